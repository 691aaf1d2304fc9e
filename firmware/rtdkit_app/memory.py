"""Gives back the RAM of code that is needed only now and then. The next import loads it again."""

import sys

# They hold no state, and nothing that stays loaded refers to them.
_OCCASIONAL = (
    "rtdkit.chip.advice",
    "rtdkit.text.wording",
    "rtdkit.text.toml_edit",
    "rtdkit.probefile",
    "rtdkit_app.setup",
    "rtdkit_app.sensors",
    "rtdkit_app.pins",
    "rtdkit_app.saving",
    "rtdkit_app.console.system",
    "rtdkit_app.console.measure",
    "rtdkit_app.console.calculate",
    "rtdkit_app.console.calibrate",
    "rtdkit_app.console.calibration_files",
    "rtdkit_app.console.logbook",
    "rtdkit_app.console.manual",
)


def unload_occasional_code() -> None:
    for name in _OCCASIONAL:
        if sys.modules.pop(name, None):
            package, _, module = name.rpartition(".")
            delattr(sys.modules[package], module)
