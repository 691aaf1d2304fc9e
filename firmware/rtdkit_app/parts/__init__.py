"""The optional parts. None is imported while it is off.

A part has any of `take(channel)` for each new reading, `poll()` for what falls due, and `close()`. Parts
are made anew when settings change, so what must outlast that is kept on the channel or the app.
"""
