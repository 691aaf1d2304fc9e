"""Gives back the RAM of code that is needed only now and then. The next import loads it again."""

import gc
import sys

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from rtdkit.curves.base import Curve

# Free bytes. CircuitPython needs six times a module's size to compile it.
_ROOMY_BYTES = const(200_000)
_AMPLE_BYTES = const(40_000)
_LEAST_BYTES = const(22_000)
_GROWTH_BYTES = const(20_000)  # with the old instrument and the new side by side

# They hold no state, and nothing that stays loaded refers to them.
_OCCASIONAL = (
    ("rtdkit.", "arguments chip.advice probefile text.toml_edit text.toml_read text.wording"),
    ("rtdkit.curves.", "names platinum two_point"),
    (
        "rtdkit_app.",
        "settings.planner start state parts.canvas parts.log_files parts.log_writer parts.screen",
    ),
    (
        "rtdkit_app.settings.",
        "conditions loading objections pins probes saving setups schema spelling wiring",
    ),
)
_COMMANDS = "rtdkit_app.console.commands."
_FAMILIES = ("its90", "ntc", "ratio")  # of curves, which share fixed.py and checks.py
_idle_curves = [""]
_short = [False]

# Compiling needs a few large pieces. These are kept for a second try, since other things would cut them up.
_reserve: "list[bytearray | None]" = [None] * 3


def keep_curves(curves: "list[Curve]") -> None:
    """Note which curves are in use. The code of other kinds is occasional."""
    used = []
    for curve in curves:
        while hasattr(curve, "untrimmed"):
            curve = curve.untrimmed
        used.append(type(curve).__module__.rpartition(".")[2])
    idle = [name for name in _FAMILIES if name not in used]
    _idle_curves[0] = " ".join(idle + ["fixed", "checks"] * (len(idle) == len(_FAMILIES)))


def unload_occasional_code() -> None:
    """Never raises: it is the answer to a full heap."""
    try:
        for package, names in _OCCASIONAL + (("rtdkit.curves.", _idle_curves[0]),):
            for name in names.split():
                _unload(package + name)
        for name in loaded():
            if name.startswith(_COMMANDS):
                _unload(name)
    except MemoryError:
        pass  # what has gone so far makes room for the next try
    _hold_reserve()


def _hold_reserve() -> None:
    try:
        while None in _reserve:
            _reserve[_reserve.index(None)] = bytearray(1000)
    except MemoryError:
        pass


def collect() -> int:
    """Return the free bytes, after collecting. What is made next then fills the lowest holes.

    Nothing on the heap ever moves. A few dozen small things that were made amid garbage, and last, would
    leave no piece large enough to compile a module in.
    """
    if not hasattr(gc, "mem_free"):
        return _ROOMY_BYTES
    gc.collect()
    free: int = gc.mem_free()
    _short[0] = free < _ROOMY_BYTES
    return free


def tidy() -> None:
    """Collect, unless RAM is so plentiful that this is slow. It also keeps MicroPython's allocator quick."""
    if _short[0]:
        collect()


def make_room() -> None:
    """Prepare for work that loads several modules."""
    if collect() < _AMPLE_BYTES:
        unload_occasional_code()
        collect()


def check_headroom(grows: bool) -> None:
    """Raise MemoryError unless there are the small pieces that compiling a command takes.

    A change that passed without them could leave a console that answers nothing. One that `grows` the
    instrument must leave a margin too; any other may be the one that makes room.
    """
    make_room()
    if grows and collect() < _GROWTH_BYTES:
        raise MemoryError
    [bytearray(128) for _ in range(64 if grows else 32)]


def load(name: str) -> "Any":
    """Import an occasional module, in place of the others if need be. Do not hold on to it."""
    name = "rtdkit_app." + name
    if name not in sys.modules:
        if collect() < _LEAST_BYTES:
            make_room()
        before = loaded()
        try:
            __import__(name)
        except MemoryError:
            recover(before)
            _reserve[0] = _reserve[1] = _reserve[2] = None
            collect()
            __import__(name)
        tidy()
        _hold_reserve()
    return sys.modules[name]


def loaded() -> "tuple[str, ...]":
    return tuple(sys.modules)


def recover(before: "tuple[str, ...]") -> None:
    """Free RAM after a failure, and drop the modules since `before`: MicroPython 1.20 keeps half of one."""
    unload_occasional_code()
    if before:
        for name in loaded():
            if name not in before:
                _unload(name)


def _unload(name: str) -> None:
    if sys.modules.pop(name, None):
        try:
            package, _, module = name.rpartition(".")
            delattr(sys.modules[package], module)
        except (AttributeError, KeyError, MemoryError):
            pass
