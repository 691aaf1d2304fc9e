"""Shows a probe's calibration, and what is doubtful about it."""

from rtdkit.text.quoting import printable
from rtdkit.text.toml_edit import literal
from rtdkit.text.toml_read import loads

from ..commands.parameters import for_each_channel
from .store import VERSION_3_KEYS, probe_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Commands, Session

# Programs take each pair of CAL? for a key of a probe file of version 1, so CAL:HISTory? has the later ones.
_HISTORY_KEYS = ("trim_for",) + VERSION_3_KEYS


def _calibration(session: "Session", channel: "Channel") -> str:
    values = loads(probe_text(session, channel.plan.number))
    values.pop("version", None)
    values["gain"] = session.instrument.plan.settings.get("gain", channel.plan.number)
    return _pairs(values, [key for key in values if key not in _HISTORY_KEYS])


def _history(session: "Session", channel: "Channel") -> str:
    values = loads(probe_text(session, channel.plan.number))
    return _pairs(values, [key for key in values if key in _HISTORY_KEYS]) or "none"


def _pairs(values: "dict[str, str]", keys: "list[str]") -> str:
    return " ".join([key + "=" + literal(printable(values[key])) for key in sorted(keys)])


def _doubts(session: "Session", channel: "Channel") -> str:
    text = doubts_about(session, channel.plan.number)
    return '"' + text.replace('"', '""') + '"'


def doubts_about(session: "Session", number: int) -> str:
    """Return how a channel's probe is unlike any real one of its kind, or ""."""
    values = loads(probe_text(session, number))
    if values.get("curve", "").lower() in ("pt100", "pt1000"):
        return ""
    if not session.memory.fits(0):
        return "too little memory to check its numbers for typing errors; run `rtdkit doctor`"
    from rtdkit.curves.doubts import doubts

    return "; ".join(doubts(values))


COMMANDS: "Commands" = (
    ("CALibration?", for_each_channel(_calibration)),
    ("CALibration:HISTory?", for_each_channel(_history)),
    ("CALibration:DOUBts?", for_each_channel(_doubts)),
)
