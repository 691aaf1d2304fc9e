"""Writes the console's changes into rtdkit.toml, and leaves the rest of it as its owner wrote it."""

from rtdkit.text import toml_edit

from .errors import CONFLICT, Refusal
from .settings import FILE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .drive import Drive
    from .settings import Settings


def save(settings: "Settings", drive: "Drive", leave: "tuple[str, ...]" = ()) -> None:
    """Save the unsaved changes, except those to `leave`."""
    if settings.problems:
        raise Refusal(
            CONFLICT,
            "not saved; first mend or unset "
            + " ".join(sorted(settings.problems))
            + ", or `unset file` to start afresh",
        )
    changes = {key: value for key, value in settings.unsaved.items() if key not in leave}
    if "file" in settings.unsaved:  # the old file was given up as damaged
        text = ""
        changes.update(settings.values)
    else:
        lines = (drive.read(FILE) or "").split("\n")
        for key in settings.unsaved:
            if key.startswith("line") and key[4:].isdigit() and int(key[4:]) <= len(lines):
                lines[int(key[4:]) - 1] = "# " + lines[int(key[4:]) - 1]
                changes[key] = None
        text = "\n".join(lines)
    if "version" not in settings.values:
        changes["version"] = "1"
    drive.write(FILE, toml_edit.update(text, changes))
    for key in changes:
        settings.unsaved.pop(key, None)
