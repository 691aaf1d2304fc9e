"""Saves the settings, and leaves the rest of their file as its owner wrote it."""

from ..errors import CONFLICT, Refusal
from .values import FILE, LINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..storage.drive import Drive
    from .change import Change
    from .values import Settings


def text_to_keep(settings: "Settings", drive: "Drive") -> "str | None":
    """Return the file's text, or None if a save begins afresh. Or raise Refusal."""
    if settings.problems:
        keys = " ".join(sorted(settings.problems))
        raise Refusal(CONFLICT, f"not saved; first fix or unset {keys}, or `unset file` to start afresh")
    if "file" in settings.unsaved:  # `unset file` gives the old file up as damaged
        return None
    return drive.read(FILE)


def text_to_save(settings: "Settings", text: "str | None", change: "Change") -> str:
    """Return the text to keep, with the unsaved changes that are to be saved."""
    from rtdkit.text.toml_edit import update

    leave = _left_unsaved(settings, change)
    changes = {key: value for key, value in settings.unsaved.items() if key not in leave}
    if text is None:
        text = ""
        changes.update(settings.values)
    if "version" not in settings.values:
        changes["version"] = settings.defaults["version"]
    lines = text.split("\n")
    for key in settings.unsaved:  # `unset line7` turns that line into a comment
        number = key[len(LINE) :]
        if key.startswith(LINE) and number.isdigit() and int(number) <= len(lines):
            index = int(number) - 1
            lines[index] = "# " + lines[index]
    return update("\n".join(lines), changes)


def save(settings: "Settings", drive: "Drive", change: "Change", text: str) -> None:
    """Write the settings' text and any probe file, and mark the settings as saved."""
    from ..storage.writing import write, write_both

    left = _left_unsaved(settings, change)
    if change.probe:
        write_both(drive, (FILE, text), change.probe)
    else:
        write(drive, FILE, text)
    settings.unsaved = left
    if settings.flaw and settings.flaw.setting not in left:
        settings.flaw = None


def _left_unsaved(settings: "Settings", change: "Change") -> "dict[str, str | None]":
    if not change.leave_presentation:
        return {}
    return {key: value for key, value in settings.unsaved.items() if key in settings.outline.presentation}
