"""Reads the settings from their file."""

from rtdkit.text import toml_read

from ..errors import NO_MEMORY, SETTINGS_LOST, Refusal
from .schema import table
from .spelling import normalize
from .values import FILE, PROFILE, Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def load(read: "Callable[[str], str | None]", current: "Settings | None" = None) -> Settings:
    """Return the drive's settings, to follow any `current` ones.

    What cannot be read is one of their problems, never a silent default.
    """
    try:
        settings = parse(read(FILE) or "", {})
    except (ValueError, MemoryError) as error:
        if current and isinstance(error, MemoryError):
            raise
        settings = parse("", {})
        _note(settings, "file", f"{FILE}: {NO_MEMORY.text if isinstance(error, MemoryError) else error}")
    try:
        settings.profile = toml_read.loads(read(PROFILE) or "")
    except ValueError:
        _note(settings, "profile", f"{PROFILE} is damaged; `rtdkit flash` repairs it and keeps the settings")
    return _in_place_of(current, settings) if current else settings


def parse(text: str, profile: "dict[str, str]") -> Settings:
    settings = Settings({}, profile)
    for per_channel in (True, False):
        settings.defaults.update({name: entry[0] for name, entry in table(per_channel).items()})
    for number, key, value in toml_read.entries(text):
        try:
            if not key:
                raise Refusal(SETTINGS_LOST, value)
            settings.values[key] = normalize(key, value)
            settings.lines[key] = number
        except Refusal as refusal:
            if len(settings.problems) < 8:  # a file of rubbish must not fill the heap
                _note(settings, key or "line" + str(number), refusal.text, number)
            else:
                _note(settings, "file", f"{FILE} has more errors or is damaged; fix it, or `unset file`")
    return settings


def _in_place_of(current: Settings, saved: Settings) -> Settings:
    if saved.problems and not current.problems:
        raise Refusal(SETTINGS_LOST, "not reset: " + saved.sorted_problems()[0].located())
    saved.defaults = current.defaults  # the same, and already in a good place on the heap
    if saved.profile == current.profile:
        saved.profile = current.profile
    if saved.get("format") == current.get("format"):
        return saved
    return saved.changed({"format": current.get("format")})  # or a program would lose its quiet line


def _note(settings: Settings, key: str, text: str, line: int = 0) -> None:
    settings.problems[key] = problem = Refusal(SETTINGS_LOST, text, key)
    problem.line = line
    settings.flaw = settings.flaw or problem
