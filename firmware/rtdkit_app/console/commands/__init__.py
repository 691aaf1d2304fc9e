"""The commands, by SCPI subsystem. A module lists its headers and their handlers in COMMANDS.

lookup.py has the table that leads a header to its module. A handler takes the session and the parameters,
and returns the reply or None. One that needs time is a generator: it yields None to let the channels run,
or a function to wait until that is true.

To make a change, a handler returns `session.ask(...)`. It does not yield from it, so that its own code can
leave RAM before the change is planned.
"""
