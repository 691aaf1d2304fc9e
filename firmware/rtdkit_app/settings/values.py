"""The settings' values: those of rtdkit.toml, with the console's changes on top."""

from rtdkit.text.numbers import scaled

from ..errors import CONFLICT, NOT_SET, Refusal

FILE = "rtdkit.toml"
PROFILE = "rtdkit_board.toml"

# These change how readings are shown, and nothing about the readings.
PRESENTATION = ("format", "unit", "interval", "count")

# Without chN. these mean channel 1; the others then mean every channel.
FIRST_ONLY = ("name", "cs", "drdy", "adc", "gain", "gain_for")


def is_file(probe: str) -> bool:
    return probe.lower().endswith(".toml")


class Settings:
    """loading.py makes them. Once they are planned they stay as they are: `changed` returns others."""

    def __init__(self, defaults: "dict[str, str]", profile: "dict[str, str]") -> None:
        self.defaults = defaults  # from the schema, which is large and so does not stay loaded
        self.profile = profile
        self.values: dict[str, str] = {}
        self.unsaved: dict[str, str | None] = {}
        self.problems: dict[str, Refusal] = {}  # by key, or "lineN" for a line that has none
        self.flaw: Refusal | None = None  # the file's first problem, mended or not, until it is saved
        self.lines: dict[str, int] = {}

    def sorted_problems(self) -> "list[Refusal]":
        return sorted(self.problems.values(), key=lambda problem: problem.line)

    def get(self, name: str, channel: int = 0) -> str:
        """Return a setting's value, or "" if it has none."""
        value = self.values.get(self.key(name, channel))
        if value is not None:
            return value
        if name in ("sck", "mosi", "miso", "sda", "scl") or (name == "cs" and channel <= 1):
            return self.profile.get(name, "")
        return "ch" + str(channel or 1) if name == "name" else self.defaults[name]

    def key(self, name: str, channel: int) -> str:
        """Return the key that decides a setting for a channel."""
        own = f"ch{channel}.{name}" if channel else name
        return own if own in self.values or (channel > 1 and name in FIRST_ONLY) else name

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
        keys = [key[:4] for key in list(self.values) + list(self.problems)]
        return range(1, max([1] + [number for number in range(2, 9) if f"ch{number}." in keys]) + 1)

    def changed(self, changes: "dict[str, str | None]") -> "Settings":
        """Return a copy with normalized values set, or removed. That settles any problem that they had."""
        copy = Settings(self.defaults, self.profile)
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
