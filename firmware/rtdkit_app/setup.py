"""Brings channels and optional parts in line with the settings, touching only what has changed."""

from . import sensors
from .channel import Channel
from .errors import CONFLICT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .app import App

_PIN_NAMES = ("sck", "mosi", "miso", "cs", "drdy", "adc", "sda", "scl", "button", "alarm_pin")


def configure(app: "App") -> None:
    """Apply the settings. A channel that they do not allow to measure gets a `problem` instead."""
    settings = app.settings
    app.tell_parts("close")
    app.parts = []
    pin_problem = _check_pins(app)
    problem = min(settings.problems.values()) if settings.problems else pin_problem
    numbers = settings.channels()
    while len(app.channels) > len(numbers):
        app.attempt(app.channels.pop().stop)
    app.channels += [Channel(number) for number in numbers[len(app.channels) :]]
    # First stop all that change: a new bus would leave their chips out of reach, with the bias on.
    for channel, recipe in [(channel, _retire(app, channel, problem)) for channel in app.channels]:
        if recipe:
            try:
                channel.replace(sensors.build(settings, channel.number, app.platform, app.drive), "")
            except (ValueError, RuntimeError, OSError) as error:  # runtimes refuse pins with any of these
                channel.replace(None, settings.locate(str(error), channel.number))
                continue
            if recipe != channel.recipe:  # a refused change comes back to the same, and costs nothing
                channel.recipe, channel.stats = recipe, None
    app.parts = _parts(app, not pin_problem)


def _retire(app: "App", channel: "Channel", problem: str) -> str:
    """Stop the channel if its settings changed. Return the recipe if it needs a new thermometer."""
    settings = app.settings
    channel.name = settings.get("name", channel.number)
    channel.continuous = settings.get("mode", channel.number) == "continuous"
    channel.continuous = channel.continuous and not settings.get("adc", channel.number)
    if channel.name in [other.name for other in app.channels[: channel.number - 1]]:
        problem = problem or f"two channels have the name {channel.name}; give each its own"
    try:
        recipe = sensors.recipe(settings, channel.number, app.drive)
    except ValueError as error:
        recipe, problem = "", problem or f"{settings.get('probe', channel.number)}: {error}"
    if channel.sensor and recipe == channel.recipe and not problem:
        return ""
    app.attempt(channel.stop)
    channel.replace(None, problem)
    channel.due_ms = app.now_ms
    return "" if problem else recipe


def _check_pins(app: "App") -> str:
    settings = app.settings
    if not [key for key in settings.values if key.rpartition(".")[2] in _PIN_NAMES]:
        return ""  # the profile's own pins need no check
    from . import pins

    try:
        for warning in pins.check(settings.profile, pins.in_use(settings)):
            app.report(CONFLICT, warning)
    except ValueError as error:
        return settings.locate(str(error))
    return ""


def _parts(app: "App", pins_work: bool) -> "list[object]":
    """Return the parts that are on, in the order in which a reading passes through them."""
    settings = app.settings
    parts: list[object] = []
    if settings.on("stats") or settings.on("display"):
        from .parts.stats import Statistics

        parts.append(Statistics(app))
    else:
        for channel in app.channels:
            channel.stats = None
    if [key for key in settings.values if key.endswith("alarm_high") or key.endswith("alarm_low")] or (
        settings.get("alarm_pin")
    ):
        from .parts.alarms import Alarms

        parts.append(Alarms(app, pins_work))
    else:
        for channel in app.channels:
            channel.alarms = 0
    if settings.on("log"):
        from .parts.log import Log

        parts.append(Log(app))
    if settings.on("display") and pins_work:
        from .parts.display import Display

        parts.append(Display(app))
    return parts
