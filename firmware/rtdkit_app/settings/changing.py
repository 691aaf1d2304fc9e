"""The settings after a change, and whether it needs planning."""

from .values import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .change import Change


def changed(old: Settings, changes: "dict[str, str | None]") -> Settings:
    """Return a copy with normalized values set, or removed. That settles any problem that they had."""
    values = dict(old.values)
    for key, value in changes.items():
        if value is None:
            values.pop(key, None)
        else:
            values[key] = value
    settings = Settings(old.outline, old.profile, values)
    settings.flaw = old.flaw
    settings.unsaved = dict(old.unsaved)
    settings.unsaved.update(changes)
    settings.lines = dict(old.lines)
    if "file" not in changes:  # `unset file` gives the whole file up
        settings.problems = dict(old.problems)
    for key in changes:
        settings.lines.pop(key, None)
        settings.problems.pop(key, None)
    return settings


def needs_planning(old: Settings, change: "Change") -> bool:
    """Return whether a change touches more than how readings are shown."""
    for key in change.settings:
        if key not in old.outline.presentation or key in old.problems:
            return True
    return change.replan
