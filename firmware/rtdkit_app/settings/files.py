"""Reads the settings from their file, and edits that file while leaving the rest as its owner wrote it."""

from micropython import const

from rtdkit.text.toml_read import entries, loads

from ..errors import CONFLICT, NO_MEMORY, SETTINGS_LOST, Refusal
from .values import FILE, PROFILE, Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container

    Reader = Callable[[str], str | None]

_MOST_PROBLEMS = const(8)  # a file of rubbish must not fill the heap
_LINE = "line"  # with its number, the key of a problem in a line that has no key


def load_settings(read: "Reader", current: "Settings | None" = None) -> Settings:
    """Return the drive's settings. What cannot be read is one of their problems, never a silent default.

    If they are to take the place of `current` ones that have no problem, any problem raises Refusal.
    """
    try:
        settings = parse_settings(read(FILE) or "", {})
    except ValueError as error:
        settings = _unreadable(str(error))
    except MemoryError:
        if current:
            raise
        settings = _unreadable(NO_MEMORY.text)
    try:
        settings.profile = loads(read(PROFILE) or "")
    except ValueError:
        text = f"{PROFILE} is damaged; `rtdkit flash` repairs it and keeps the settings"
        _note(settings, Refusal(SETTINGS_LOST, text, "profile"))
    if current:
        if settings.problems and not current.problems:
            raise Refusal(SETTINGS_LOST, "not reset: " + settings.sorted_problems()[0].located())
        # Share what is the same, so that one copy stays in RAM.
        settings.outline = current.outline
        settings.defaults = current.defaults
        if settings.profile == current.profile:
            settings.profile = current.profile
    return settings


def parse_settings(text: str, profile: "dict[str, str]") -> Settings:
    """Return the settings in a file's text. Each line that cannot be used is one of their problems."""
    from .normalize import normalize
    from .schema import outline

    values = {}
    lines = {}
    problems: dict[str, Refusal] = {}
    first = None
    for number, key, value in entries(text):
        try:
            if not key:
                raise Refusal(SETTINGS_LOST, value)
            values[key] = normalize(key, value)
            lines[key] = number
        except Refusal as refusal:
            if len(problems) < _MOST_PROBLEMS:
                problem = Refusal(SETTINGS_LOST, refusal.text, key or _LINE + str(number))
                problem.line = number
            else:
                advice = f"{FILE} has more errors or is damaged; fix it, or `unset file`"
                problem = Refusal(SETTINGS_LOST, advice, "file")
            problems[problem.setting] = problem
            first = first or problem
    settings = Settings(outline(), profile, values)
    settings.lines = lines
    settings.problems = problems
    settings.flaw = first
    return settings


def _unreadable(reason: str) -> Settings:
    settings = parse_settings("", {})
    _note(settings, Refusal(SETTINGS_LOST, f"{FILE}: {reason}", "file"))
    return settings


def _note(settings: Settings, problem: Refusal) -> None:
    settings.problems[problem.setting] = problem
    settings.flaw = settings.flaw or problem


def text_to_save(settings: Settings, read: "Reader", leave: "Container[str]") -> str:
    """Return the file's text with the unsaved changes, apart from the keys in `leave`. Or raise Refusal."""
    from rtdkit.text.toml_edit import update

    if settings.problems:
        keys = " ".join(sorted(settings.problems))
        raise Refusal(CONFLICT, f"not saved; first fix or unset {keys}, or `unset file` to start afresh")
    changes = {key: value for key, value in settings.unsaved.items() if key not in leave}
    text = None
    if "file" not in settings.unsaved:  # `unset file` gives the old file up as damaged
        text = read(FILE)
    if text is None:
        text = ""
        changes.update(settings.values)
    if "version" not in settings.values:
        changes["version"] = settings.defaults["version"]
    lines = text.split("\n")
    for key in settings.unsaved:  # `unset line7` turns that line into a comment
        number = key[len(_LINE) :]
        if key.startswith(_LINE) and number.isdigit() and int(number) <= len(lines):
            index = int(number) - 1
            lines[index] = "# " + lines[index]
    return update("\n".join(lines), changes)
