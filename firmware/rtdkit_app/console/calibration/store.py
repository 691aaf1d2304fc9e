"""Reads and stores calibrations: a probe's in its probe file, the front end's as `gain`."""

from binascii import crc32

from micropython import const

from rtdkit.text.toml_edit import update
from rtdkit.text.toml_read import loads

from ...settings.change import Change
from ...settings.conditions import trim_conditions
from ...settings.values import is_file
from ..notes import UndoStep

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Session, Steps

# Keys of a probe file. Version 2 of the format brought `trim_for`.
TRIM_KEYS = ("trim_gain", "trim_ohms", "trim_for", "trim_at", "trim_date")
VERSION_3_KEYS = ("uncertainty", "due", "trim_at", "trim_date")

_UNDO_STEPS = const(8)


def probe_text(session: "Session", number: int) -> str:
    """Return the channel's probe file, or one that stands for its named probe."""
    probe = session.instrument.plan.settings.get("probe", number)
    if is_file(probe):
        return session.drive.read(probe) or ""
    return update("version = 1", {"curve": probe})


def is_trimmed(session: "Session", number: int) -> bool:
    values = loads(probe_text(session, number))
    return any([key in values for key in TRIM_KEYS])


def store_probe(session: "Session", number: int, done: str, text: str, is_new: bool = False) -> "Steps":
    """Give the channel this probe file: in place of its own, unless the probe `is_new` or shares its file."""
    name = session.instrument.plan.settings.get("probe", number)
    old_text = ""
    if not is_new and _owns_file(session, number, name):
        old_text = probe_text(session, number)
    else:
        name = _unused_name(session)
    return store(session, number, done, {"probe": name}, (name, text), old_text)


def _owns_file(session: "Session", number: int, name: str) -> bool:
    """Return whether a probe's name is that of a file which serves this channel alone."""
    settings = session.instrument.plan.settings
    is_inherited = number > 1 and settings.key("probe", number) == "probe"
    if not is_file(name) or is_inherited:
        return False
    for other in settings.channels():
        if other != number and settings.get("probe", other).lower() == name.lower():
            return False
    conditions = loads(probe_text(session, number)).get("trim_for", "").split()
    return not conditions or conditions[0] == f"ch{number}"


def _unused_name(session: "Session") -> str:
    """Return a name that no file has, and no setting either, since its file may only be lost for now."""
    settings = session.instrument.plan.settings
    named = [settings.get("probe", number).lower() for number in settings.channels()]
    count = 1
    while True:
        name = f"probe{count}.toml"
        if name not in named and session.drive.read(name) is None:
            return name
        count += 1


def store(
    session: "Session",
    number: int,
    done: str,
    values: "dict[str, str | None]",
    probe: "tuple[str, str] | None" = None,
    old_text: str = "",
) -> "Steps":
    """Set and save a channel's own settings and its probe file, and note how to undo that.

    `done` tells a person what has happened to the channel. `old_text` is that of a file that is overwritten.
    """
    plan = session.instrument.plan
    step = UndoStep()
    step.number = number
    step.conditions = trim_conditions(plan.settings, number)
    step.after = {f"ch{number}.{name}": value for name, value in values.items()}
    step.before = {key: plan.settings.values.get(key) or None for key in step.after}
    step.probe = None
    if probe and old_text:
        name, text = probe
        step.probe = (name, old_text)
        step.checksum = crc32(text.encode())
    undo = session.notes.undo + [step]
    confirmation = f"{plan.channels[number - 1].name} {done} and saved; CAL:UNDO takes it back"
    return save_step(session, step.after, probe, confirmation, undo[-_UNDO_STEPS:])


def save_step(
    session: "Session",
    changes: "dict[str, str | None]",
    probe: "tuple[str, str] | None",
    confirmation: str,
    undo: "list[UndoStep]",
) -> "Steps":
    """Save a step, and the other changed settings too, since a calibration holds only with those.

    The confirmation names the others: one may have been meant only for the bath, like an alarm's removal.
    """
    settings = session.instrument.plan.settings
    others = []
    for key in sorted(settings.unsaved):
        if key in changes or key in settings.outline.presentation:
            continue
        value = settings.unsaved[key]
        if value is None:
            others.append(f"`unset {key}`")
        else:
            others.append(f"`{key} {value}`")
    if others:
        confirmation += "; this also saved " + ", ".join(others)
    return session.ask(Change(changes, save=True, leave_presentation=True, probe=probe), confirmation, undo)
