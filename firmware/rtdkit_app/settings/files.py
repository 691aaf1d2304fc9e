"""Reads the settings from their file."""

from micropython import const

from ..errors import NO_MEMORY, SETTINGS_LOST, Refusal
from .values import FILE, LINE, PROFILE, Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    Reader = Callable[[str], str | None]
    Entries = list[tuple[int, str, str]]  # line number, key and value

_MOST_PROBLEMS = const(8)  # a file of rubbish must not fill the heap


def load_settings(read: "Reader", current: "Settings | None" = None) -> Settings:
    """Return the drive's settings. What cannot be read is one of their problems, never a silent default."""
    return next(filter(None, loading(read, current)))


def loading(read: "Reader", current: "Settings | None") -> "Iterator[Settings | None]":
    """Yield None between reading the files and checking them, and at last the settings.

    If they are to take the place of `current` ones that have no problem, any problem raises Refusal.
    """
    profile = _profile(read)
    if current and profile == current.profile:
        profile = current.profile  # so that one copy stays in RAM
    try:
        entries = _entries(read(FILE) or "")
        yield None
        settings = _checked(entries, current)
    except ValueError as error:
        settings = _unreadable(str(error), current)
    except MemoryError:
        if current:
            raise
        entries = []
        settings = _unreadable(NO_MEMORY.text, current)
    if profile is None:
        text = f"{PROFILE} is damaged; `rtdkit flash` repairs it and keeps the settings"
        _note(settings, Refusal(SETTINGS_LOST, text, "profile"))
    else:
        settings.profile = profile
    if current and settings.problems and not current.problems:
        raise Refusal(SETTINGS_LOST, "not reset: " + settings.sorted_problems()[0].located())
    yield settings


def parse_settings(text: str, profile: "dict[str, str]") -> Settings:
    """Return the settings in a file's text. Each line that cannot be used is one of their problems."""
    settings = _checked(_entries(text), None)
    settings.profile = profile
    return settings


def _profile(read: "Reader") -> "dict[str, str] | None":
    """Return the board's profile, or None if it is damaged."""
    from rtdkit.text.toml_read import loads

    try:
        return loads(read(PROFILE) or "")
    except ValueError:
        return None


def _entries(text: str) -> "Entries":
    """Return a text's entries, with only enough unreadable lines to tell that there are too many."""
    from rtdkit.text.toml_read import entries

    kept = []
    unreadable = 0
    text, headers = _without_mistyped_headers(text)
    for number, key, value in entries(text):
        if not key:
            unreadable += 1
            value = headers.get(number, value)
        if key or unreadable <= _MOST_PROBLEMS + 1:
            kept.append((number, key, value))
    return kept


def _without_mistyped_headers(text: str) -> "tuple[str, dict[int, str]]":
    """Put a lone [ in place of each line such as ch2], (ch2) or ch2:. Return what is wrong, by line, too.

    The reader refuses the keys below a [ that it cannot read. Otherwise they would pass for channel 1's.
    """
    from rtdkit.text.quoting import quoted

    lines = text.split("\n")
    headers = {}
    for index, line in enumerate(lines):
        line = line.partition("#")[0].replace("\xa0", " ").strip()
        if "=" in line or line.startswith("["):
            continue
        name = line.lower().lstrip("({<|/-*'\" ").rstrip(")}>|/-*'\" :;._0123456789")
        if "[" in line or "]" in line or name in ("ch", "channel"):
            lines[index] = "["
            headers[index + 1] = f"cannot read {quoted(line)}; a section begins like [ch2]"
    if headers:
        text = "\n".join(lines)
    return text, headers


def _checked(entries: "Entries", current: "Settings | None") -> Settings:
    """Return settings that have no profile yet. They share the outline of any `current` ones."""
    from .normalize import normalize
    from .schema import outline

    values = {}
    lines = {}
    problems: dict[str, Refusal] = {}
    first = None
    for number, key, value in entries:
        try:
            if not key:
                raise Refusal(SETTINGS_LOST, value)
            if current and value == current.values.get(key):
                values[key] = current.values[key]  # it has been checked, and one copy stays in RAM
            else:
                values[key] = normalize(key, value)
            lines[key] = number
        except Refusal as refusal:
            if len(problems) < _MOST_PROBLEMS:
                problem = Refusal(SETTINGS_LOST, refusal.text, key or LINE + str(number))
                problem.line = number
            else:
                advice = f"{FILE} has more errors or is damaged; fix it, or `unset file`"
                problem = Refusal(SETTINGS_LOST, advice, "file")
            problems[problem.setting] = problem
            first = first or problem
    settings = Settings(current.outline if current else outline(), {}, values)
    settings.lines = lines
    settings.problems = problems
    settings.flaw = first
    return settings


def _unreadable(reason: str, current: "Settings | None") -> Settings:
    settings = _checked([], current)
    _note(settings, Refusal(SETTINGS_LOST, f"{FILE}: {reason}", "file"))
    return settings


def _note(settings: Settings, problem: Refusal) -> None:
    settings.problems[problem.setting] = problem
    settings.flaw = settings.flaw or problem
