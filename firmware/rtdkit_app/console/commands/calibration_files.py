"""Stores calibrations: a probe's in its probe file, the front end's as `gain`."""

from binascii import crc32

from rtdkit.text import toml_edit, toml_read

from ...settings.change import Change
from ...settings.conditions import trim_conditions
from ...settings.values import is_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Session, Steps

LATER = ("trim_for", "uncertainty", "due", "trim_at", "trim_date")  # the key of version 2, and those of 3
NO_TRIM: "dict[str, str | None]" = {"trim_" + key: None for key in ("gain", "ohms", "for", "at", "date")}


def probe_text(session: "Session", number: int) -> str:
    """Return the channel's probe file, or one that stands for its named probe."""
    probe = session.instrument.plan.settings.get("probe", number)
    if is_file(probe):
        return session.drive.read(probe) or ""
    return toml_edit.update("version = 1", {"curve": probe})


def is_trimmed(session: "Session", number: int) -> bool:
    return any([key in NO_TRIM for key in toml_read.loads(probe_text(session, number))])


def store_probe(session: "Session", number: int, done: str, text: str, new: bool) -> "Steps":
    """Give the channel this probe file: in place of its own, unless it is `new` or that one is shared."""
    settings = session.instrument.plan.settings
    name = settings.get("probe", number)
    old = None if new or not _is_its_own(session, number, name) else probe_text(session, number)
    if old is None:
        count = 1
        named = [settings.get("probe", each).lower() for each in settings.channels()]  # its file may be lost
        while f"probe{count}.toml" in named or session.drive.read(f"probe{count}.toml") is not None:
            count += 1
        name = f"probe{count}.toml"
    return store(session, number, done, {"probe": name}, (name, text), old)


def _is_its_own(session: "Session", number: int, name: str) -> bool:
    settings = session.instrument.plan.settings
    if not is_file(name) or (number > 1 and settings.key("probe", number) == "probe"):
        return False
    for other in settings.channels():
        if other != number and settings.get("probe", other).lower() == name.lower():
            return False
    owner = toml_read.loads(probe_text(session, number)).get("trim_for", "").split()[:1]
    return owner in ([], [f"ch{number}"])


def store(
    session: "Session",
    number: int,
    done: str,
    values: "dict[str, str | None]",
    probe: "tuple[str, str] | None" = None,
    old_text: "str | None" = None,
) -> "Steps":
    """Set and save, and remember how to undo that. Only the channel's own keys, which none inherits."""
    settings = session.instrument.plan.settings
    changes = {f"ch{number}.{name}": value for name, value in values.items()}
    words = [str(number), trim_conditions(settings, number)]
    words += [probe[0], str(crc32(probe[1].encode()))] if probe and old_text else ["", ""]
    for key, value in changes.items():
        words += [key, value or "", settings.values.get(key, "")]
    # One string, made on a tidy heap: a dozen small things that last would cut it up. undo.py reads it.
    undo = session.notes.undo[-7:] + ["\t".join(words) + "\n" + (old_text or "")]
    name = session.instrument.plan.channels[number - 1].name
    return session.ask(saved(changes, probe), f"{name} {done} and saved; CAL:UNDO takes it back", undo)


def saved(changes: "dict[str, str | None]", probe: "tuple[str, str] | None") -> Change:
    # The other changed settings are saved too: a calibration holds only with those it was made under.
    return Change(changes, save=True, leave_presentation=True, probe=probe)
