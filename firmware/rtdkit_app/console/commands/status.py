"""The error queue, the troubles, and the status registers as IEEE 488.2 and SCPI prescribe them."""

from micropython import const

from rtdkit.text.numbers import divide

from ...errors import ILLEGAL_VALUE, OUT_OF_RANGE, SETTINGS_LOST, Refusal
from ...status import MEASURING, OPERATION, QUESTIONABLE, STANDARD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Handler, Session

_SERVICE = const(3)  # the place of the status byte's mask, after those of the three registers
_OPERATION_COMPLETE = const(1)  # a bit of the standard register
_SIGN_BIT = const(0x8000)  # SCPI's registers never use it

# The bits of the status byte.
_HAS_ERROR = const(4)
_HAS_QUESTIONABLE = const(8)
_HAS_REPLY = const(16)
_HAS_STANDARD = const(32)
_WANTS_SERVICE = const(64)
_HAS_OPERATION = const(128)


def _entry(code: int, text: str) -> str:
    text = text.replace(",", ";").replace('"', "'")  # clients split at commas
    return f'{code},"{text}"'


def _next_error(session: "Session", parameters: "list[str]") -> str:
    queue = session.troubles.queue
    if not queue:
        return _entry(0, "No error")
    code, text = queue[0]
    reply = _entry(code, text)
    queue.pop(0)  # last, so that a lack of memory loses no error
    return reply


def _troubles(session: "Session", parameters: "list[str]") -> str:
    """List what is still wrong, which unlike the error queue no reading or *CLS takes away."""
    entries = []
    settings = session.instrument.plan.settings
    if settings.flaw:
        text = settings.flaw.located()
        if not settings.problems:
            text += "; your fix lasts only until a restart, so send *SAV"
        entries.append(_entry(SETTINGS_LOST, text))
    for trouble in session.troubles.standing():
        entries.append(_entry(trouble.code, trouble.text))
    return ",".join(entries) or _entry(0, "No trouble")


def _clear(session: "Session", parameters: "list[str]") -> None:
    session.troubles.queue.clear()
    for register in (STANDARD, QUESTIONABLE, OPERATION):
        session.troubles.status.events[register] = 0


def _complete(session: "Session", parameters: "list[str]") -> None:
    session.troubles.status.events[STANDARD] |= _OPERATION_COMPLETE


def _preset(session: "Session", parameters: "list[str]") -> None:
    session.troubles.status.masks[QUESTIONABLE] = 0
    session.troubles.status.masks[OPERATION] = 0


def _update(session: "Session") -> int:
    """Return what is questionable now, and note its events: a change can raise an alarm between readings."""
    bits = 0
    for channel in session.instrument.channels:
        bits |= session.troubles.status.take(channel.record)
    return bits


def _operation(session: "Session", parameters: "list[str]") -> str:
    for channel in session.instrument.channels:
        if channel.busy:
            return str(MEASURING)
    return "0"


def _status_byte(session: "Session", parameters: "list[str]") -> str:
    _update(session)
    status = session.troubles.status
    byte = 0
    if session.troubles.queue:
        byte |= _HAS_ERROR
    if session.replies:
        byte |= _HAS_REPLY
    summaries = (QUESTIONABLE, _HAS_QUESTIONABLE), (STANDARD, _HAS_STANDARD), (OPERATION, _HAS_OPERATION)
    for register, bit in summaries:
        if status.events[register] & status.masks[register]:
            byte |= bit
    if byte & status.masks[_SERVICE]:
        byte |= _WANTS_SERVICE
    return str(byte)


def _events(register: int) -> "Handler":
    """Return the handler that reads a register's events, which clears them."""

    def handler(session: "Session", parameters: "list[str]") -> str:
        _update(session)
        events = session.troubles.status.events
        reply = str(events[register])
        events[register] = 0
        return reply

    return handler


def _mask_commands(header: str, register: int, most: int, unused: int) -> "Commands":
    """Return the commands that set and read a mask. Its `unused` bits always read as 0."""

    def setter(session: "Session", parameters: "list[str]") -> None:
        from rtdkit.parsing import scaled

        from .parameters import exactly

        text = exactly(1, parameters, header + " 16")[0].lower()
        base = {"#h": 16, "#q": 8, "#b": 2}.get(text[:2])
        try:
            mask = int(text[2:], base) if base else divide(scaled(text, 1), 10)  # a fraction is rounded
        except ValueError:
            raise Refusal(ILLEGAL_VALUE, f"{header} takes a number, such as 16 or #H10") from None
        if not 0 <= mask <= most:
            raise Refusal(OUT_OF_RANGE, f"{header} takes a number from 0 to {most}")
        session.troubles.status.masks[register] = mask & ~unused

    def getter(session: "Session", parameters: "list[str]") -> str:
        return str(session.troubles.status.masks[register])

    return (header, setter), (header + "?", getter)


COMMANDS: "Commands" = (
    ("SYSTem:ERRor?", _next_error),
    ("SYSTem:ERRor:NEXT?", _next_error),
    ("SYSTem:TROUble?", _troubles),
    # Commands run in order, so all before these three are done.
    ("*OPC?", lambda session, parameters: "1"),
    ("*OPC", _complete),
    ("*WAI", lambda session, parameters: None),
    ("*CLS", _clear),
    ("*STB?", _status_byte),
    ("*ESR?", _events(STANDARD)),
    ("STATus:PRESet", _preset),
    ("STATus:QUEStionable?", _events(QUESTIONABLE)),
    ("STATus:QUEStionable:EVENt?", _events(QUESTIONABLE)),
    ("STATus:QUEStionable:CONDition?", lambda session, parameters: str(_update(session))),
    ("STATus:OPERation?", _events(OPERATION)),
    ("STATus:OPERation:EVENt?", _events(OPERATION)),
    ("STATus:OPERation:CONDition?", _operation),
)
COMMANDS += _mask_commands("*ESE", STANDARD, 255, 0)
COMMANDS += _mask_commands("*SRE", _SERVICE, 255, _WANTS_SERVICE)
COMMANDS += _mask_commands("STATus:QUEStionable:ENABle", QUESTIONABLE, 65535, _SIGN_BIT)
COMMANDS += _mask_commands("STATus:OPERation:ENABle", OPERATION, 65535, _SIGN_BIT)
