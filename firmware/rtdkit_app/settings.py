"""The settings in force: those of rtdkit.toml, with the console's changes on top."""

from rtdkit import flat
from rtdkit.text.numbers import scaled

from . import schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .drive import Drive

FILE = "rtdkit.toml"
PROFILE = "rtdkit_board.toml"


class Settings:
    """`problems` maps a key, or "lineN" for a line that has none, to what is wrong with it in the file."""

    def __init__(self, text: str, profile: "dict[str, str]") -> None:
        self.profile = profile
        self.values: dict[str, str] = {}
        self.problems: dict[str, str] = {}
        self.unsaved: dict[str, str | None] = {}
        self._lines: dict[str, int] = {}
        for number, key, value in flat.entries(text):
            try:
                if not key:
                    raise ValueError(value)
                self._lines[key] = number
                self.values[key] = schema.normalize(key, value)
            except ValueError as error:
                if len(self.problems) < 8:  # a file of rubbish must not fill the heap
                    self.problems[key or "line" + str(number)] = f"{FILE} line {number}: {error}"
                else:
                    self.problems["file"] = f"{FILE} has more errors or is damaged; mend it, or `unset file`"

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

    def number(self, name: str, channel: int = 0, places: int = 0) -> int:
        value = self.get(name, channel)
        if not value:
            raise ValueError(f"{self.key(name, channel)} is not set; set it in {FILE} or on the console")
        return scaled(value, places)

    def on(self, name: str, channel: int = 0) -> bool:
        return self.get(name, channel) == "true"

    def channels(self) -> "range":
        return range(1, max([1] + [int(key[2]) for key in self.values if "." in key]) + 1)

    def set(self, key: str, value: "str | None") -> None:
        """Change a setting to a normalized value, or remove it. That settles any problem that it had."""
        if key == "file":  # give the whole file up
            self.problems = {}
        self.problems.pop(key, None)
        self._lines.pop(key, None)
        self.unsaved[key] = value
        if value is None:
            self.values.pop(key, None)
        else:
            self.values[key] = value

    def snapshot(self) -> "tuple[Any, ...]":
        return dict(self.values), dict(self.unsaved), dict(self._lines), dict(self.problems)

    def restore(self, snapshot: "tuple[Any, ...]") -> None:
        self.values, self.unsaved, self._lines, self.problems = snapshot

    def locate(self, message: str, channel: int = 0) -> str:
        """Put the line of the first setting that a message names before it."""
        for word in message.split():
            key = self.key(word, channel)
            if key in self._lines:
                return f"{FILE} line {self._lines[key]}: {message}"
        return message


def load(drive: "Drive") -> Settings:
    """Return the drive's settings. What cannot be read is one of their problems, never a silent default."""
    try:
        settings = Settings(drive.read(FILE) or "", {})
    except ValueError as error:
        settings = Settings("", {})
        settings.problems["file"] = f"{FILE}: {error}"
    try:
        settings.profile = flat.loads(drive.read(PROFILE) or "")
    except ValueError:
        settings.problems["profile"] = f"{PROFILE} is damaged; `rtdkit flash` mends it and keeps the settings"
    return settings
