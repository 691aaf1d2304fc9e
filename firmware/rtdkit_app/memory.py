"""Gives back the RAM of code that is needed only now and then. The next import loads it again."""

import gc
import sys

from micropython import const

_SHORT_BYTES = const(40_000)  # CircuitPython needs about half of that, in pieces, to compile a module

# They hold no state, and nothing that stays loaded refers to them.
_OCCASIONAL = (
    "rtdkit.chip.advice",
    "rtdkit.probefile",
    "rtdkit.text.toml_edit",
    "rtdkit.text.wording",
    "rtdkit_app.console.commands.calculate",
    "rtdkit_app.console.commands.calibrate",
    "rtdkit_app.console.commands.calibration_files",
    "rtdkit_app.console.commands.logbook",
    "rtdkit_app.console.commands.manual",
    "rtdkit_app.console.commands.measure",
    "rtdkit_app.console.commands.system",
    "rtdkit_app.settings.objections",
    "rtdkit_app.settings.pins",
    "rtdkit_app.settings.planner",
    "rtdkit_app.settings.probes",
    "rtdkit_app.settings.saving",
)


def unload_occasional_code() -> None:
    """Never raises: it is the answer to a full heap."""
    for name in _OCCASIONAL:
        _unload(name)


def make_room(module: str) -> None:
    """Prepare for the import of a module, if RAM is short."""
    if module not in sys.modules and hasattr(gc, "mem_free"):
        gc.collect()
        if gc.mem_free() < _SHORT_BYTES:
            unload_occasional_code()
            gc.collect()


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
