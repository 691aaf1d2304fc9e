"""The commands. A module lists its headers and their handlers in COMMANDS, and is loaded at first use.

A handler takes the session and the parameters, and returns the reply or None. One that needs time is a
generator: it yields None to let the channels run, a function to wait until that is true, or a Change.
It may return another generator to go on with, so that its own code can leave RAM before a change is planned.
"""
