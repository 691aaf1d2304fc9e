"""A board on stdin and stdout, for CPython: a raw REPL, and after Ctrl-D the files in the current folder.

    python pretend_board.py RUNTIME [drive] [unplugged] [future] [asleep] [small]

The firmware that it starts is the checkout's, with the board's settings and a simulated chip.
"""

import builtins
import contextlib
import io
import os
import select
import sys
import time
from types import SimpleNamespace

from rtdkit_app.start import start
from rtdkit_app.storage.drive import Drive
from rtdkit_sim import Board, Chip, Probe, VirtualClock
from rtdkit_sim.runtime import Runtime

RUNTIME = sys.argv[1]
BANNER = b"raw REPL; CTRL-B to exit\r\n>"
keys = open(0, "rb", buffering=0)  # noqa: SIM115


class Reset(BaseException):
    pass


def send(data):
    while data:
        data = data[os.write(1, data) :]


def reset():
    raise Reset


def remount(path, readonly):
    if "drive" in sys.argv:
        raise RuntimeError("Cannot remount path when visible via USB.")


def new_scope(modules):
    about = SimpleNamespace(
        name=RUNTIME,
        version=(1, 20, 0) if "small" in sys.argv else (10, 2, 1),
        _machine="Raspberry Pi Pico with RP2040",
    )
    about._mpy = 7 if "future" in sys.argv else 6
    files = {name: getattr(os, name) for name in ("stat", "listdir", "mkdir", "rmdir", "remove", "statvfs")}
    own = {
        "sys": SimpleNamespace(implementation=about, modules=modules),
        "os": SimpleNamespace(chdir=lambda _: None, **files),
        "machine": SimpleNamespace(unique_id=lambda: b"\xab\x12", reset=reset),
        "microcontroller": SimpleNamespace(cpu=SimpleNamespace(uid=b"\xab\x12"), reset=reset),
        "storage": SimpleNamespace(getmount=lambda _: SimpleNamespace(readonly=True), remount=remount),
        "gc": SimpleNamespace(mem_free=lambda: 109_168, mem_alloc=lambda: 2000),
        "supervisor": SimpleNamespace(),
        "binascii": __import__("binascii"),
    }
    return {"__builtins__": {**vars(builtins), "__import__": lambda name, *_: own[name]}}


class Serial:
    newline = "\r\n"

    def read(self):
        key = keys.read(1) if select.select([0], [], [], 0.0005)[0] else b""
        if key == b"\x03":
            raise KeyboardInterrupt
        return key[0] if key else -1

    def write(self, data):
        send(data)
        return len(data)


def boot():
    """Run the firmware until Ctrl-C, if it is there. Return the modules that are then loaded."""
    if not os.path.exists("main.py" if RUNTIME == "micropython" else "code.py"):
        return {}
    clock = VirtualClock()
    board = Board(clock)
    if "unplugged" not in sys.argv:
        board.add_chip(Chip(clock, Probe(21.5), wires=3), 17)
    with contextlib.suppress(KeyboardInterrupt):
        start(Runtime(board, Serial()).open_platform(), Drive("")).run()
    return {"rtdkit_app": None}


def execute(source, scope):
    output, error = io.StringIO(), ""
    try:
        with contextlib.redirect_stdout(output):
            exec(source, scope)
    except Exception as problem:
        error = f"{type(problem).__name__}: {problem}"
    send(f"{output.getvalue()}\x04{error}\x04>".encode())


def repl(scope):
    raw, line = False, b""
    while key := keys.read(1):
        if key == b"\x01" and line == b"\x05A":
            send(b"R\x01\xff\xff")  # raw paste, with a window that never fills
            source = b"".join(iter(lambda: keys.read(1), b"\x04"))
            send(b"\x04")
            execute(source, scope)
        elif key in b"\x01\x02":
            raw = key == b"\x01"
            send(BANNER if raw else b"\r\n>>> ")
        elif key == b"\x04" and raw and line:
            send(b"OK")
            execute(line, scope)
        elif key == b"\x04":
            send(b"soft reboot\r\n")
            if not raw:
                return
            scope = new_scope({})
            send(BANNER)
        line = b"" if key in b"\x01\x02\x03\x04" else line + key
    sys.exit()


def sleep():
    """Hear nothing but for 20 ms in each second, as an ESP32 does, until a key comes then."""
    while True:
        deaf_until = time.monotonic() + 0.98
        while time.monotonic() < deaf_until or select.select([0], [], [], 0)[0]:
            if select.select([0], [], [], 0.005)[0]:
                keys.read(1)
        if select.select([0], [], [], 0.02)[0]:
            return


if "asleep" in sys.argv:
    sleep()
while True:
    with contextlib.suppress(Reset):
        repl(new_scope(boot()))
