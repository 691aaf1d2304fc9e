"""Plans the pins."""

from ..errors import Refusal
from .plan import Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .values import Settings


def in_use(settings: "Settings") -> "dict[str, int]":
    """Return the GPIO number for each key of a pin that these settings use."""
    names = [(name, 0) for name in ("sck", "mosi", "miso", "alarm_pin", "button")]
    if settings.on("display") or settings.on("rtc"):
        names += [("sda", 0), ("scl", 0)]
    for channel in settings.channels():
        names += [("adc", channel)] if settings.get("adc", channel) else [("cs", channel), ("drdy", channel)]
    return {settings.key(*name): settings.number(*name) for name in names if settings.get(*name)}


def plan_wiring(settings: "Settings", earlier: "Wiring | None") -> Wiring:
    wiring = Wiring()
    profile = settings.profile
    wiring.alarm_pin = settings.optional("alarm_pin")
    wiring.used = used = in_use(settings)
    try:
        if earlier and not earlier.problem and earlier.used == used:
            wiring.warnings = earlier.warnings
        elif [key for key in used if str(used[key]) != profile.get(key)]:  # the profile's own need no check
            from .pins import check

            wiring.warnings = check(profile, used)
        if settings.on("display") or settings.on("rtc"):
            pins = settings.number("sda"), settings.number("scl")
            wiring.display = pins if settings.on("display") else None
        wiring.button = settings.optional("button")
    except Refusal as refusal:
        from .pins import objection

        wiring.problem = refusal
        refusal.line = settings.lines.get(refusal.setting, 0)
        gpio = wiring.alarm_pin  # if it can work by itself, the alarm for this very mistake still gets out
        if gpio is not None and (
            list(used.values()).count(gpio) > 1 or objection(profile, "alarm_pin", gpio)
        ):
            wiring.alarm_pin = None
    return wiring
