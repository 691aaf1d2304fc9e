"""Writes a change to the drive, and leaves the rest of rtdkit.toml as its owner wrote it."""

from rtdkit.text import toml_edit

from ..errors import CONFLICT, Refusal
from ..storage.writing import remove, write
from .values import FILE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.drive import Drive
    from .change import Change
    from .values import Settings


def save(settings: "Settings", drive: "Drive", change: "Change") -> None:
    """Save settings that are about to come into force. Of two files, the second makes the change count."""
    if settings.problems:
        keys = " ".join(sorted(settings.problems))
        raise Refusal(CONFLICT, f"not saved; first fix or unset {keys}, or `unset file` to start afresh")
    left = {key: value for key, value in settings.unsaved.items() if key in change.leave}
    # `unset file` gives the old file up as damaged.
    text = _text(settings, None if "file" in settings.unsaved else drive.read(FILE), left)
    if not change.probe:
        write(drive, FILE, text)
    elif drive.raw(change.probe[0]) is not None:
        write(drive, FILE, text)
        write(drive, *change.probe)
    else:
        write(drive, *change.probe)
        try:
            write(drive, FILE, text)
        except Exception:
            remove(drive, change.probe[0])
            raise
    settings.unsaved = left
    if not (settings.flaw and settings.flaw.setting in left):
        settings.flaw = None


def _text(settings: "Settings", old: "str | None", left: "dict[str, str | None]") -> str:
    changes = {key: value for key, value in settings.unsaved.items() if key not in left}
    if old is None:
        changes.update(settings.values)
    lines = (old or "").split("\n")
    for key in settings.unsaved:
        if key.startswith("line") and key[4:].isdigit() and int(key[4:]) <= len(lines):
            lines[int(key[4:]) - 1] = "# " + lines[int(key[4:]) - 1]
    if "version" not in settings.values:
        changes["version"] = "1"
    return toml_edit.update("\n".join(lines), changes)
