"""Commands by which `rtdkit log` fetches and erases the log. They work while logging is off, too."""

from binascii import b2a_base64

from rtdkit.text.numbers import decimal, whole

from ...errors import CONFLICT, Refusal
from ...parts.log.files import LogFiles
from ..syntax import exactly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session


def _files(session: "Session") -> LogFiles:
    return LogFiles(session.drive)


def _numbers(parameters: "list[str]", example: str) -> "list[int]":
    exactly(example.count(",") + 1, parameters, example)
    return [whole(parameter, 0, 0xFFFFFFFF, "each parameter") for parameter in parameters]


def _catalog(session: "Session", parameters: "list[str]") -> str:
    session.instrument.pipeline.flush(False)
    numbers = _files(session).numbers()
    return f"{numbers[0]},{numbers[-1]}" if numbers else "1,0"


def _check(session: "Session", parameters: "list[str]") -> str:
    (number,) = _numbers(parameters, "LOG:CHECK? FILE")
    return f"{_files(session).size(number)},{_files(session).checksum(number)}"


def _data(session: "Session", parameters: "list[str]") -> str:
    number, offset = _numbers(parameters, "LOG:DATA? FILE,OFFSET")
    return b2a_base64(_files(session).read(number, offset, 768)).decode().strip() or "none"


def _erase(session: "Session", parameters: "list[str]") -> None:
    number, checksum = _numbers(parameters, "LOG:ERASE FILE,CRC")
    files = _files(session)
    if files.checksum(number) != checksum:
        raise Refusal(CONFLICT, f"log file {number} is not as it was copied; copy it again before erasing")
    run = files.last_run()
    try:
        files.note_run(run)
    except Refusal:  # a full drive has room for that only afterwards
        pass
    files.remove(number)
    if not files.numbers():
        files.note_run(run)


def _run(session: "Session", parameters: "list[str]") -> str:
    """Return the number of this run and the Unix time of its start. Either is 0 if there is none."""
    return f"{session.uptime.run & 0xFFFF},{decimal(session.uptime.epoch_ms or 0, 3)}"


COMMANDS: "Commands" = (
    ("LOG:SEAL", lambda session, parameters: session.instrument.pipeline.flush(True)),
    ("LOG:CATalog?", _catalog),
    ("LOG:RUN?", _run),
    ("LOG:CHECk?", _check),
    ("LOG:DATA?", _data),
    ("LOG:ERASe", _erase),
)
