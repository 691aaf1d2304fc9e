"""LOG: how `rtdkit log` fetches and erases the log. The commands work while logging is off, too."""

from binascii import b2a_base64

from micropython import const

from rtdkit.parsing import whole
from rtdkit.text.numbers import decimal

from ...errors import CONFLICT, Refusal
from ...parts.log.files import LogFiles
from ...storage import state
from .parameters import exactly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session

_PIECE_BYTES = const(768)  # 1024 characters in base 64
_RUN_BITS = const(0xFFFF)  # as many as the log's records keep


def _numbers(count: int, parameters: "list[str]", example: str) -> "list[int]":
    return [whole(text, 0, 0xFFFFFFFF, "each parameter") for text in exactly(count, parameters, example)]


def _seal(session: "Session", parameters: "list[str]") -> None:
    """Write what is buffered, and begin a new file, so that the others no longer change."""
    session.instrument.pipeline.flush(True)


def _catalog(session: "Session", parameters: "list[str]") -> str:
    """Return the numbers of the first file and the last."""
    session.instrument.pipeline.flush(False)
    numbers = LogFiles(session.drive).numbers()
    if not numbers:
        return "1,0"
    return f"{numbers[0]},{numbers[-1]}"


def _run(session: "Session", parameters: "list[str]") -> str:
    """Return the number of this run and the Unix time of its start. Either is 0 if there is none."""
    uptime = session.uptime
    return f"{uptime.run & _RUN_BITS},{decimal(uptime.epoch_ms or 0, 3)}"


def _check(session: "Session", parameters: "list[str]") -> str:
    (number,) = _numbers(1, parameters, "LOG:CHECK? FILE")
    files = LogFiles(session.drive)
    return f"{files.size(number)},{files.checksum(number)}"


def _data(session: "Session", parameters: "list[str]") -> str:
    number, offset = _numbers(2, parameters, "LOG:DATA? FILE,OFFSET")
    piece = LogFiles(session.drive).read(number, offset, _PIECE_BYTES)
    return b2a_base64(piece).decode().strip() or "none"


def _erase(session: "Session", parameters: "list[str]") -> None:
    """Remove a file that the host has copied. The number of the last run must outlast it."""
    number, checksum = _numbers(2, parameters, "LOG:ERASE FILE,CRC")
    files = LogFiles(session.drive)
    if files.checksum(number) != checksum:
        raise Refusal(CONFLICT, f"log file {number} is not as it was copied; copy it again before erasing")
    run = files.last_run()
    try:
        files.note_run(run)
    except Refusal:  # a full drive has room for the note only afterwards
        files.remove(number)
        if not files.numbers():
            files.note_run(run)
    else:
        files.remove(number)  # last, or a lack of memory could have the command tried again without its file


def _note_copied(session: "Session", parameters: "list[str]") -> None:
    """Remember the last file that a computer has whole, so that the next download can tell what is lost."""
    (number,) = _numbers(1, parameters, "LOG:COPIED FILE")
    if number != LogFiles(session.drive).noted(state.COPIED):
        state.remember(session.drive, state.COPIED, number)


def _copied(session: "Session", parameters: "list[str]") -> str:
    return str(LogFiles(session.drive).noted(state.COPIED))


COMMANDS: "Commands" = (
    ("LOG:SEAL", _seal),
    ("LOG:CATalog?", _catalog),
    ("LOG:RUN?", _run),
    ("LOG:CHECk?", _check),
    ("LOG:DATA?", _data),
    ("LOG:ERASe", _erase),
    ("LOG:COPied", _note_copied),
    ("LOG:COPied?", _copied),
)
