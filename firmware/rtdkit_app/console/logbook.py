"""Commands by which `rtdkit log` fetches and erases the log. They work while logging is off, too."""

from binascii import b2a_base64

from rtdkit.text.numbers import whole

from ..errors import CONFLICT, Refusal
from ..parts.log_files import LogFiles
from .syntax import exactly

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import Console


def _files(console: "Console") -> LogFiles:
    return LogFiles(console.app.drive)


def _numbers(parameters: "list[str]", example: str) -> "list[int]":
    exactly(example.count(",") + 1, parameters, example)
    return [whole(parameter, 0, 0xFFFFFFFF, "each parameter") for parameter in parameters]


def _catalog(console: "Console", parameters: "list[str]") -> str:
    console.app.tell_parts("flush")
    numbers = _files(console).numbers()
    return f"{numbers[0]},{numbers[-1]}" if numbers else "1,0"


def _check(console: "Console", parameters: "list[str]") -> str:
    (number,) = _numbers(parameters, "LOG:CHECK? FILE")
    return f"{_files(console).size(number)},{_files(console).checksum(number)}"


def _data(console: "Console", parameters: "list[str]") -> str:
    number, offset = _numbers(parameters, "LOG:DATA? FILE,OFFSET")
    return b2a_base64(_files(console).read(number, offset, 768)).decode().strip() or "none"


def _erase(console: "Console", parameters: "list[str]") -> None:
    number, checksum = _numbers(parameters, "LOG:ERASE FILE,CRC")
    if _files(console).checksum(number) != checksum:
        raise Refusal(CONFLICT, f"log file {number} is not as it was copied; copy it again before erasing")
    _files(console).remove(number)


COMMANDS = (
    ("LOG:SEAL", lambda console, parameters: console.app.tell_parts("seal")),
    ("LOG:CATalog?", _catalog),
    ("LOG:CHECk?", _check),
    ("LOG:DATA?", _data),
    ("LOG:ERASe", _erase),
)
