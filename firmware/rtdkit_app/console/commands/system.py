"""The clock, the memory, and the settings as a whole."""

from rtdkit.text.numbers import decimal, scaled

from ...errors import OUT_OF_RANGE, STALE, Refusal
from ..syntax import exactly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session


def _set_time(session: "Session", parameters: "list[str]") -> None:
    ms = scaled(exactly(1, parameters, "SYST:TIME 1800000000")[0], 3, "the time")
    if not 10**12 <= ms < 4 * 10**12:
        raise Refusal(OUT_OF_RANGE, "the time must be in seconds since 1970, such as 1800000000")
    session.uptime.epoch_ms = ms - session.notes.line_received_ms


def _time(session: "Session", parameters: "list[str]") -> str:
    if session.uptime.epoch_ms is None:
        raise Refusal(STALE, "the clock is not set; `rtdkit monitor` and `rtdkit log` set it")
    return decimal(session.uptime.epoch_ms + session.uptime.now_ms, 3, 3)


def _memory(session: "Session", parameters: "list[str]") -> str:
    return str(session.memory.free())


def _sleep(session: "Session", parameters: "list[str]") -> str:
    plan = session.instrument.plan
    return (session.instrument.why_awake() or "on") if plan.sleep else "off"


def _network(session: "Session", parameters: "list[str]") -> str:
    return ",".join(filter(None, [part.state() for _, part in session.instrument.pipeline.parts])) or "off"


def _settings(session: "Session", parameters: "list[str]") -> "str | None":
    from rtdkit.text.toml_edit import literal

    settings = session.instrument.plan.settings
    pairs = [key + " = " + literal(settings.values[key]) for key in sorted(settings.values)]
    if not session.human:
        return ", ".join(pairs)
    for line in pairs + [
        f"{each.located()} (or `unset {each.setting}`)" for each in settings.sorted_problems()
    ]:
        session.confirm(line)
    return "not saved yet: " + " ".join(sorted(settings.unsaved)) if settings.unsaved else None


COMMANDS: "Commands" = (
    ("SYSTem:CHANnels?", lambda session, parameters: str(len(session.instrument.channels))),
    ("SYSTem:TIME", _set_time),
    ("SYSTem:TIME?", _time),
    ("SYSTem:MEMory?", _memory),
    ("SYSTem:SLEep?", _sleep),
    ("SYSTem:NETwork?", _network),
    ("SYSTem:VERSion?", lambda session, parameters: "1999.0"),  # of SCPI
    ("SETTings?", _settings),
)
