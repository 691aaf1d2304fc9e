"""Takes hold of a connected board: learns what it is, picks the way to its files, and restarts it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..errors import Failure
from ..link import ports
from . import drives
from .bytecode import compiled
from .modules import OLDEST, check_heap
from .repl import BoardError, Repl
from .stores import DriveStore, ReplStore, Store

_IDENTIFY = """
import sys
from binascii import hexlify
_about = sys.implementation
if _about.name == 'circuitpython':
 import microcontroller, storage, supervisor
 if hasattr(supervisor, 'status_bar'): supervisor.status_bar.console = False
 _uid, _locked = microcontroller.cpu.uid, storage.getmount('/').readonly
else:
 import machine
 _uid, _locked = machine.unique_id(), False
print(repr((_about.name, '%d.%d.%d' % _about.version[:3], getattr(_about, '_machine', ''),
 hexlify(_uid).decode(), _locked, 'rtdkit_app' in sys.modules, getattr(_about, '_mpy', 0) & 255)))
"""


@dataclass
class Connection:
    runtime: str
    version: str
    machine: str
    uid: str
    store: Store
    repl: Repl | None = None
    needs_reset: bool = False  # CircuitPython runs boot.py, and mounts its drive, only after a hard reset


@contextlib.contextmanager
def hold(port: str | None, drive: Path | None) -> Iterator[Connection]:
    """Yield the board with its program stopped. Afterwards it runs whatever it then holds."""
    if drive and not port:
        version, machine, uid = drives.describe(drive)
        _check_version("circuitpython", version)
        yield Connection("circuitpython", version, machine, uid, DriveStore(drive))
        return
    with contextlib.closing(Repl(_find(port))) as repl:
        repl.enter()
        try:
            board = _meet(repl, drive)
            yield board
        except BaseException:
            with contextlib.suppress(Failure):
                repl.resume()
            raise
        if board.needs_reset:
            repl.hard_reset(board.runtime)
        else:
            repl.resume()


def _find(port: str | None) -> str:
    try:
        return ports.find(port)
    except Failure:
        if drives.boot_loader_waits():
            raise Failure(
                "a board waits in its boot loader; first copy MicroPython's or CircuitPython's .uf2 "
                "to its drive, or one from `rtdkit build --uf2`"
            ) from None
        raise


def _meet(repl: Repl, drive: Path | None) -> Connection:
    try:
        runtime, version, machine, uid, locked, ran_rtdkit, bytecode = repl.run(_IDENTIFY)
    except BoardError as error:
        raise Failure(f"{repl.port} is not a board that rtdkit knows ({error}); check the port") from None
    _check_version(runtime, version)
    if runtime == "micropython" and bytecode != compiled("empty.py", "")[1]:
        raise Failure(f"MicroPython {version} cannot load what mpy-cross writes; install matching versions")
    if drive and (runtime != "circuitpython" or drives.describe(drive)[2] not in (uid, "")):
        raise Failure(f"{drive} is not the drive of the board on {repl.port}; leave out --drive or --port")
    if runtime == "micropython":
        if ran_rtdkit:  # it may have armed the watchdog, which only a hard reset stops
            repl.hard_reset(runtime)
            repl.enter()
        repl.soft_reset()
        if version.startswith("1.20."):  # later ones have a heap that grows
            check_heap(repl.run("import gc; print(gc.mem_free() + gc.mem_alloc())") // 1024)
    if locked and (drive := drive or drives.circuitpy(uid)):
        return Connection(runtime, version, machine, uid, DriveStore(drive), repl)
    if locked:
        try:
            repl.run("storage.remount('/', readonly=False)")
        except BoardError:
            raise Failure("the CIRCUITPY drive was not found; mount it, or name it with --drive") from None
    repl.run("import os; os.chdir('/')")
    return Connection(runtime, version, machine, uid, ReplStore(repl), repl, runtime == "circuitpython")


def _check_version(runtime: str, version: str) -> None:
    if runtime not in OLDEST:
        raise Failure(f"the board runs {runtime}; install MicroPython or CircuitPython")
    if tuple(map(int, version.split(".")[:2])) < OLDEST[runtime]:
        oldest = ".".join(map(str, OLDEST[runtime]))
        raise Failure(f"the board runs {runtime} {version}; install {oldest} or later")
