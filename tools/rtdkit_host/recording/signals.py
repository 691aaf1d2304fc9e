"""Lets a command tidy up when the system, and not the keyboard, ends it."""

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def as_interrupts() -> Iterator[None]:
    """Treat a request to end, or a closed terminal, as Ctrl-C. What nohup ignores stays ignored."""
    with ExitStack() as stack:
        for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, signal.default_int_handler)
                stack.callback(signal.signal, number, signal.SIG_DFL)
        yield
