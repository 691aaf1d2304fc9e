"""Keeps the top of MicroPython's heap in one piece, on a board that uses the network.

MicroPython collects only when its heap is full, so what lasts would end up all over it. In the end not even
the 1.1 KB that an open file needs would be left in one piece.
"""

import gc
import os

from micropython import const

from ..memory import collect, loaded, recover

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_gc: "Any" = gc
_SECRETS, _AUTHORITY = "rtdkit_secrets.txt", "rtdkit_ca.pem"
_START_BYTES = const(4096)  # between collections
_RUNNING_BYTES = const(10_240)  # with fewer, collections fall within samples and keep the bias on
_ROOMY_BYTES = const(64_000)


def open() -> None:
    if hasattr(gc, "threshold") and {_SECRETS, _AUTHORITY} & set(os.listdir()):
        _gc.threshold(_START_BYTES)


def close() -> None:
    if hasattr(gc, "threshold"):
        files = os.listdir()  # TLS allocates so often that its handshake could not afford the collections
        tight = _SECRETS in files and _AUTHORITY not in files and collect() < _ROOMY_BYTES
        _gc.threshold(_RUNNING_BYTES if tight else -1)
    recover([name for name in loaded() if name != __name__])  # this module has done its work too
