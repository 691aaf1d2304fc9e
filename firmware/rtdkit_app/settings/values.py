"""The settings' values: those of rtdkit.toml, with the console's changes on top."""

from rtdkit.text import toml_read
from rtdkit.text.numbers import scaled

from ..errors import CONFLICT, NO_MEMORY, NOT_SET, SETTINGS_LOST, Refusal
from . import schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

FILE = "rtdkit.toml"
PROFILE = "rtdkit_board.toml"


class Settings:
    """Once a plan is made of them they stay as they are: `changed` returns others."""

    def __init__(self, text: str, profile: "dict[str, str]") -> None:
        self.profile = profile
        self.values: dict[str, str] = {}
        self.unsaved: dict[str, str | None] = {}
        self.problems: dict[str, Refusal] = {}  # by key, or "lineN" for a line that has none
        self.flaw: Refusal | None = None  # the file's first problem, mended or not, until it is saved
        self.lines: dict[str, int] = {}
        for number, key, value in toml_read.entries(text):
            try:
                if not key:
                    raise Refusal(SETTINGS_LOST, value)
                self.values[key] = schema.normalize(key, value)
                self.lines[key] = number
            except Refusal as refusal:
                if len(self.problems) < 8:  # a file of rubbish must not fill the heap
                    self.add_problem(key or "line" + str(number), refusal.text, number)
                else:
                    self.add_problem(
                        "file", f"{FILE} has more errors or is damaged; mend it, or `unset file`"
                    )

    def add_problem(self, key: str, text: str, line: int = 0) -> None:
        self.problems[key] = problem = Refusal(SETTINGS_LOST, text, key)
        problem.line = line
        self.flaw = self.flaw or problem

    def sorted_problems(self) -> "list[Refusal]":
        return sorted(self.problems.values(), key=lambda problem: problem.line)

    def get(self, name: str, channel: int = 0) -> str:
        """Return a setting's value, or "" if it has none."""
        value = self.values.get(self.key(name, channel))
        if value is not None:
            return value
        if name in ("sck", "mosi", "miso", "sda", "scl") or (name == "cs" and channel <= 1):
            return self.profile.get(name, "")
        return "ch" + str(channel or 1) if name == "name" else schema.describe(name)[0]

    def key(self, name: str, channel: int) -> str:
        """Return the key that decides a setting for a channel."""
        own = f"ch{channel}.{name}" if channel else name
        return own if own in self.values or (channel > 1 and name in schema.FIRST_ONLY) else name

    def need(self, name: str, channel: int = 0) -> str:
        value = self.get(name, channel)
        if not value:
            key = self.key(name, channel)
            raise Refusal(CONFLICT, f"{key} is not set; set it in {FILE} or on the console", key, NOT_SET)
        return value

    def number(self, name: str, channel: int = 0, places: int = 0) -> int:
        value = self.need(name, channel)
        return int(value, 10) * int(10**places) if value.isdigit() else scaled(value, places)

    def optional(self, name: str, channel: int = 0, places: int = 0) -> "int | None":
        return self.number(name, channel, places) if self.get(name, channel) else None

    def on(self, name: str, channel: int = 0) -> bool:
        return self.get(name, channel) == "true"

    def channels(self) -> "range":
        return range(1, max([1] + [int(key[2]) for key in self.values if "." in key]) + 1)

    def changed(self, changes: "dict[str, str | None]") -> "Settings":
        """Return a copy with normalized values set, or removed. That settles any problem that they had."""
        copy = Settings("", self.profile)
        copy.values, copy.unsaved, copy.lines = dict(self.values), dict(self.unsaved), dict(self.lines)
        copy.flaw = self.flaw
        if "file" not in changes:  # which gives the whole file up
            copy.problems = dict(self.problems)
        for key, value in changes.items():
            copy.problems.pop(key, None)
            copy.lines.pop(key, None)
            copy.unsaved[key] = value
            if value is None:
                copy.values.pop(key, None)
            else:
                copy.values[key] = value
        return copy

    def locate(self, problem: "Refusal | None") -> "Refusal | None":
        """Give a problem the line of the setting that is to blame."""
        if problem and problem.setting:
            problem.line = self.lines.get(problem.setting, 0)
        return problem


def load(read: "Callable[[str], str | None]") -> Settings:
    """Return the drive's settings. What cannot be read is one of their problems, never a silent default."""
    try:
        settings = Settings(read(FILE) or "", {})
    except (ValueError, MemoryError) as error:
        settings = Settings("", {})
        settings.add_problem("file", f"{FILE}: {NO_MEMORY.text if isinstance(error, MemoryError) else error}")
    try:
        settings.profile = toml_read.loads(read(PROFILE) or "")
    except ValueError:
        settings.add_problem(
            "profile", f"{PROFILE} is damaged; `rtdkit flash` mends it and keeps the settings"
        )
    return settings
