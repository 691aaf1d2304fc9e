"""The settings' values: those of rtdkit.toml, with the console's changes on top."""

from ..errors import CONFLICT, NOT_SET, Refusal

FILE = "rtdkit.toml"
PROFILE = "rtdkit_board.toml"
LINE = "line"  # with its number, the key of a problem in a line that has no key


def is_file(probe: str) -> bool:
    return probe.lower().endswith(".toml")


class Outline:
    """What is kept of the schema, which is too large to stay loaded. The lists hold names of settings."""

    def __init__(self) -> None:
        self.defaults: dict[str, str] = {}  # of every setting; "" where it has none
        self.from_profile: list[str] = []  # the board's profile has their default
        self.first_only: list[str] = []  # without chN. they mean channel 1, and not every channel
        self.presentation: list[str] = []  # they change how readings are shown, and nothing else
        self.pins: list[str] = []  # the pins that belong to no channel


class Settings:
    """`values` has normalized text, by keys such as `wires` and `ch2.wires`. It is never altered."""

    def __init__(self, outline: Outline, profile: "dict[str, str]", values: "dict[str, str]") -> None:
        self.outline = outline
        self.defaults = outline.defaults
        self.profile = profile
        self.values = values
        self.unsaved: dict[str, str | None] = {}  # None for a key that was removed
        self.problems: dict[str, Refusal] = {}  # by key, or "lineN" for a line that has none
        self.flaw: Refusal | None = None  # the file's first problem, mended or not, until it is saved
        self.lines: dict[str, int] = {}  # where each key stands in the file
        # Each channel's own values, by name. To spell a key for every look-up would be slow on a board.
        self._own: dict[int, dict[str, str]] = {}
        for key in values:
            if "." in key:
                self._own.setdefault(int(key[2]), {})[key[4:]] = values[key]

    def get(self, name: str, channel: int = 0) -> str:
        """Return a setting's value, or "" if it has none."""
        own = self._own.get(channel)
        if own and name in own:
            return own[name]
        if channel <= 1 or name not in self.outline.first_only:
            if name in self.values:
                return self.values[name]
            if name in self.outline.from_profile:
                return self.profile.get(name, "")
        if name == "name":
            return "ch" + str(channel or 1)
        return self.defaults[name]

    def key(self, name: str, channel: int) -> str:
        """Return the key that decides a setting for a channel."""
        if name in self._own.get(channel, ()) or (channel > 1 and name in self.outline.first_only):
            return f"ch{channel}.{name}"
        return name

    def need(self, name: str, channel: int = 0) -> str:
        """Return a setting's value, or raise Refusal if it has none."""
        value = self.get(name, channel)
        if not value:
            key = self.key(name, channel)
            raise Refusal(CONFLICT, f"{key} is not set; set it in {FILE} or on the console", key, NOT_SET)
        return value

    def number(self, name: str, channel: int = 0, places: int = 0) -> int:
        """Return a setting's value times 10^places, or raise Refusal if it has none."""
        value = self.need(name, channel)
        units, _, decimals = value.partition(".")
        if len(decimals) > places:
            from rtdkit.parsing import scaled

            return scaled(value, places)  # which rounds, and takes ten times as long
        return int(units + decimals, 10) * int(10 ** (places - len(decimals)))

    def optional(self, name: str, channel: int = 0, places: int = 0) -> "int | None":
        """Return the same as `number`, or None if the setting has no value."""
        if self.get(name, channel):
            return self.number(name, channel, places)
        return None

    def on(self, name: str, channel: int = 0) -> bool:
        return self.get(name, channel) == "true"

    def channels(self) -> "range":
        """Return the channels' numbers, up to the highest that a key names, even one with a problem."""
        numbers = [1] + list(self._own)
        for key in self.problems:
            if key.startswith("ch") and key[3:4] == "." and "1" <= key[2] <= "8":
                numbers.append(int(key[2]))
        return range(1, max(numbers) + 1)

    def sorted_problems(self) -> "list[Refusal]":
        """Return the problems in the order of the file's lines."""
        return sorted(self.problems.values(), key=lambda problem: problem.line)
