"""Stores calibrations and takes them back: a probe's in its probe file, the front end's as `gain`.

These are generators so that the channels run between the slow steps, and because a generator's frame is
not on CircuitPython's stack, which has room for about twenty calls.
"""

from rtdkit import flat
from rtdkit.probefile import curve_from
from rtdkit.text import toml_edit

from ..errors import CONFLICT, Refusal
from ..saving import save
from ..schema import PRESENTATION, is_file
from . import changes
from .syntax import channels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..channel import Channel
    from . import Console


def probe_text(console: "Console", channel: "Channel") -> str:
    """Return the channel's probe file, or one that stands for its named probe."""
    probe = console.app.settings.get("probe", channel.number)
    if is_file(probe):
        return console.app.drive.read(probe) or ""
    return toml_edit.update("version = 1", {"curve": probe})


def store_probe(console: "Console", channel: "Channel", text: str, new: bool) -> "Iterator[None]":
    """Give the channel this probe file: in place of its own, unless it is `new` or that one is shared."""
    app = console.app
    curve_from(flat.loads(text))
    name = app.settings.get("probe", channel.number)
    users = [other for other in app.channels if app.settings.get("probe", other.number) == name]
    old = None
    if new or not is_file(name) or len(users) > 1:
        count = 1
        while app.drive.raw(f"probe{count}.toml") is not None:
            count += 1
        name = f"probe{count}.toml"
    else:
        old = app.drive.read(name)
    app.drive.write(name, text)
    try:
        yield from store(console, channel, "probe", name, old)
    except Refusal:
        if old is None:
            app.drive.remove(name)
        else:
            app.drive.write(name, old)
            app.adopt(True)
        raise


def store(
    console: "Console", channel: "Channel", name: str, value: str, old: "str | None"
) -> "Iterator[None]":
    """Set and save a channel's setting, and remember how to undo that. `old` is a probe file's old text."""
    settings = console.app.settings
    key = f"ch{channel.number}.{name}" if len(console.app.channels) > 1 else settings.key(name, 1)
    earlier = settings.values.get(key)
    yield from _set_and_save(console, key, value)
    console.undo = console.undo[-7:] + [(channel.number, key, earlier, value, old)]
    console.confirm(channel.name + " calibrated and saved; CAL:UNDO takes it back")


def undo(console: "Console", parameters: "list[str]") -> "Iterator[None]":
    if not console.undo:
        raise Refusal(
            CONFLICT, "nothing to undo since the start; CAL:CLEAR and CAL:REF:CLEAR remove older ones"
        )
    number, key, earlier, value, text = console.undo[-1]
    if parameters and [each.number for each in channels(console.app.channels, parameters)] != [number]:
        raise Refusal(CONFLICT, f"not undone: the last step was on channel {number}; undo that first")
    if console.app.settings.values.get(key) != value:
        raise Refusal(CONFLICT, f"not undone: {key} has changed since; set it to {value} first")
    if text is not None:
        console.app.drive.write(value, text)
    yield from _set_and_save(console, key, earlier)
    console.undo.pop()
    console.confirm("undone")


def _set_and_save(console: "Console", key: str, value: "str | None") -> "Iterator[None]":
    app = console.app
    yield None
    before = app.settings.snapshot()
    changes.apply(app, {key: value})
    try:
        save(
            app.settings, app.drive, PRESENTATION
        )  # a calibration holds only with the settings it was made under
    except Refusal:
        app.settings.restore(before)
        app.adopt(True)
        raise
