"""Brings channels and optional parts in line with the settings, touching only what has changed."""

from rtdkit.text.numbers import scaled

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
    app.pins_work = not pin_problem
    for module, name in _wanted_parts(app):
        try:
            app.parts.append(
                getattr(__import__("rtdkit_app.parts." + module, None, None, (name,)), name)(app)
            )
        except Exception as error:  # one part's failure must not take the others
            app.report_exception(error)


def _retire(app: "App", channel: "Channel", problem: str) -> str:
    """Stop the channel if its settings changed. Return the recipe if it needs a new thermometer."""
    settings = app.settings
    channel.name = settings.get("name", channel.number)
    channel.continuous = settings.get("mode", channel.number) == "continuous"
    channel.continuous = channel.continuous and not settings.get("adc", channel.number)
    problem = problem or _conflict(app, channel)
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


def _conflict(app: "App", channel: "Channel") -> str:
    """Return what is wrong between settings that are each valid, and that the library never sees."""
    if channel.name in [other.name for other in app.channels[: channel.number - 1]]:
        return f"two channels have the name {channel.name}; give each its own"
    address = channel.name.lower().replace("ch", "")
    if len(address) == 1 and "1" <= address <= "8" and int(address) != channel.number:
        return f"the name {channel.name} would address another channel; choose another"
    settings = app.settings
    high, low = settings.get("alarm_high", channel.number), settings.get("alarm_low", channel.number)
    if high and low and scaled(high, 6) <= scaled(low, 6):
        return settings.locate("alarm_high must be above alarm_low", channel.number)
    return ""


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


def _wanted_parts(app: "App") -> "list[tuple[str, str]]":
    """Return module and class of the parts that are on, in the order in which a reading passes them."""
    settings = app.settings
    stats = settings.on("stats") or settings.on("display")
    alarms = [key for key in settings.values if key.rpartition("alarm_")[2] in ("high", "low", "pin")]
    for channel in app.channels:
        channel.stats = channel.stats if stats else None
        channel.alarms = channel.alarms if alarms else 0
    parts = (
        ("stats", "Statistics", stats),
        ("alarms", "Alarms", alarms),
        ("log", "Log", settings.on("log")),
        ("display", "Display", settings.on("display") and app.pins_work),
    )
    return [(module, name) for module, name, wanted in parts if wanted]
