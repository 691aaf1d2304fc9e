"""A connected thermometer, spoken to through its console."""

import contextlib
import json
import re
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import serial

from rtdkit import __version__
from rtdkit.text.dates import is_believable
from rtdkit_app.errors import NETWORK, NOT_A_NUMBER

from ..errors import Failure
from ..outputs import note
from . import clocks, ports

_HELLO_TRIES = 5  # opening the port can restart an ESP32
_HELLO_S = 2
_PROMPT_S = 0.5
_REPLY_S = 10
_GOODBYE_S = 2
_QUEUED_ERRORS = 16  # the most that a board holds
_AWAKE_S = 15  # a board may sleep from 20 s after its last input
_SHARED_PORT = "close any other program that has the port open"
SAMPLE_S = 0.3  # generous, for each of the samples that are averaged
# A board whose `format` setting is faulty leaves it out, and prints for a human.
_GREETING = re.compile(r'(?:(human|csv|json|plot|quiet);)?(rtdkit(?:,[^;,]*){3})((?:;1)+)(?:"})?$')
_NETWORK_ERROR = re.compile(rf'(^|;){NETWORK},"[^"]*"$')


class Disconnected(Failure):
    """The port has gone, or the board no longer answers."""


class Trouble(NamedTuple):
    code: int
    text: str


class Device:
    """Holds the console in the quiet format, or in json while rows are wanted. Use `connect`."""

    def __init__(self, link: serial.Serial) -> None:
        self.port: str = link.port
        self.identity: list[str] = []  # maker, model, serial number, version
        self.format_found = ""
        self.has_time = False  # `set_clock` has left the board's clock running
        self._link = link
        self._buffer = b""
        self._rows: list[dict[str, Any]] = []
        self._streaming = False
        self._wrote_at = time.monotonic()

    def hello(self) -> None:
        """Make contact, whatever the board is printing and whatever was half typed."""
        for attempt in range(1, _HELLO_TRIES + 1):
            # The number of 1s tells this reply from that to an earlier try. A try changes nothing, so
            # the format is known before it is left.
            self.write("\x15format?;*IDN?" + ";*OPC?" * attempt)
            deadline = time.monotonic() + _HELLO_S
            while (line := self._line(deadline, knocking=True)) is not None:
                if (found := _GREETING.search(line)) and found[3] == ";1" * attempt:
                    self.format_found = self.format_found or found[1] or "human"
                    self.identity = found[2].split(",")
                    self._switch("quiet", _REPLY_S)
                    self.query("*CLS;*OPC?")  # or the next line, which may set the clock, would wait
                    return
        if self._is_at_prompt():
            raise Disconnected(
                f"the thermometer on {self.port} was stopped, as mpremote and Thonny do, and Python's >>> "
                "prompt answers; reset the board, or run `rtdkit flash` if it has no thermometer yet"
            )
        raise Disconnected(
            f"no thermometer answers on {self.port}; if it is busy, {_SHARED_PORT}; "
            "otherwise reset the board, or run `rtdkit flash`"
        )

    def _is_at_prompt(self) -> bool:
        """Return whether Python's REPL has refused the greetings. Older ones end a line only at CR."""
        with _guard(self.port):
            self._link.write(b"\r")
        deadline = time.monotonic() + _PROMPT_S
        while self._line(deadline) is not None:
            pass
        return self._buffer.startswith(b">>>")

    def goodbye(self) -> None:
        """Give the board its format back, if it is still there."""
        if self.format_found:
            with contextlib.suppress(Disconnected):
                self._switch(self.format_found, _GOODBYE_S)  # closing a port can drop what is unsent

    def write(self, line: str) -> None:
        with _guard(self.port):
            if time.monotonic() > self._wrote_at + _AWAKE_S and "esp32" in "".join(self.identity[1:2]):
                awake_at = time.monotonic() + ports.WAKING_S
                while time.monotonic() < awake_at:
                    ports.knock(self._link)
            self._link.write(line.encode() + b"\n")
        self._wrote_at = time.monotonic()

    def query(self, line: str, timeout_s: float = _REPLY_S) -> str:
        """A line that ends in SYST:ERR? gets its own error, even if the network's trouble came between."""
        reply = self._exchange(line, timeout_s)
        for _ in range(_QUEUED_ERRORS if line.endswith("SYST:ERR?") else 0):
            if not (found := _NETWORK_ERROR.search(reply)):
                break
            reply = reply[: found.end(1)] + self._exchange("SYST:ERR?", _REPLY_S)
        return reply

    def _exchange(self, line: str, timeout_s: float) -> str:
        self.write(line)
        deadline = time.monotonic() + timeout_s
        while (reply := self._line(deadline)) is not None:
            if not self._streaming:
                return reply
            if "reply" in (message := self._sort(reply)):
                return str(message["reply"])
        raise self._silence()

    def command(self, line: str, timeout_s: float = _REPLY_S) -> None:
        """Send commands that have no reply. Raise Failure if the board refuses one."""
        code, _, text = self.query(f"*CLS;{line};:SYST:ERR?", timeout_s).partition(",")
        if code != "0":
            raise Failure(text.strip('"'))

    def query_if_known(self, question: str) -> str:
        """Return the reply, or "" from a firmware that is too old to have the query."""
        reply, _, done = self.query(f"{question};*OPC?").rpartition(";")
        if done != "1":
            raise self.garbled()
        return reply

    def troubles(self, flush: bool = False) -> list[Trouble]:
        """Return what the board says is still wrong. With `flush`, it first tries to write its log."""
        if flush:
            self.query("LOG:CAT?")
        entries = re.findall(r'(-\d+),"([^"]*)"', self.query_if_known("SYST:TROU?"))
        return [Trouble(int(code), _unescaped(text)) for code, text in entries]

    def name(self, channel: int) -> str:
        return _unescaped(self.query(f"ch{channel}.name?"))

    def now_s(self) -> float:
        """Return the Unix time by this computer's clock."""
        return time.time()

    def clock_ahead_s(self) -> float | None:
        """Return by how much the board's clock is surely ahead of this computer's. None if it is not set."""
        asked_s = time.time()
        reply = self.query_if_known("SYST:TIME?")
        answered_s = time.time()
        if reply in ("", NOT_A_NUMBER):
            self.query("*CLS;*OPC?")  # the question has left an error in the queue
            return None
        if not re.fullmatch(r"\d{10}(\.\d+)?", reply):
            raise self.garbled()
        board_s = float(reply)
        nearest_s = min(max(board_s, asked_s), answered_s)  # a slow reply is no error of the clock
        return board_s - nearest_s

    def set_clock(self) -> bool:
        """Give the board this computer's time, unless that cannot be right, and tell the user of any step.

        Return whether the step puts the log's times in doubt.
        """
        ahead_s = self.clock_ahead_s()
        if not is_believable(int(time.time())):
            self.has_time = ahead_s is not None
            note(clocks.unbelievable(time.time()) + ", so the board's clock is left as it is")
            return False
        self.command(f"SYST:TIME {time.time():.3f}")
        self.has_time = True
        if ahead_s is not None and abs(ahead_s) > clocks.NOTABLE_S:
            note(clocks.step(ahead_s, marks_rows=self.identity[3] == __version__))
        return abs(ahead_s or 0) > clocks.DOUBTFUL_S

    def garbled(self) -> Failure:
        """Return the failure for a reply that does not fit its question."""
        return Failure(
            f"the replies on {self.port} are garbled, as when the thermometer is busy with another program; "
            f"{_SHARED_PORT}, or check the cable"
        )

    def stream(self, on: bool) -> None:
        """Start or stop the rows. Queries work either way."""
        self._rows.clear()
        self._switch("json" if on else "quiet", _REPLY_S)

    def row(self, timeout_s: float) -> dict[str, Any] | None:
        """Return the next reading with the fields of the json format, or None if none comes in time."""
        deadline = time.monotonic() + timeout_s
        while not self._rows and (line := self._line(deadline)) is not None:
            self._sort(line)
        return self._rows.pop(0) if self._rows else None

    def _switch(self, format: str, timeout_s: float) -> None:
        """Change the format, and read up to the reply that shows it done."""
        self._streaming = format == "json"
        self.write(f"\x15format {format};format?")
        deadline = time.monotonic() + timeout_s
        while (line := self._line(deadline)) is not None:
            # Rows that come first are kept: only a fault's first row carries its advice.
            if (self._sort(line).get("reply") if self._streaming else line) == format:
                return
        raise self._silence()

    def _silence(self) -> Disconnected:
        return Disconnected(
            f"the thermometer on {self.port} stopped answering; check the cable, and {_SHARED_PORT}"
        )

    def _sort(self, line: str) -> dict[str, Any]:
        """Parse a line of the json format, and keep it for `row` if it is a reading."""
        try:
            message = json.loads(line)
        except ValueError:
            return {}
        if not isinstance(message, dict):
            return {}
        if {"channel", "celsius", "fault"} <= message.keys():
            self._rows.append(message)
        return message

    def _line(self, deadline: float, knocking: bool = False) -> str | None:
        while b"\n" not in self._buffer:
            if time.monotonic() > deadline:
                return None
            with _guard(self.port):
                if knocking and not self._link.in_waiting:
                    ports.knock(self._link)
                else:
                    self._buffer = self._buffer[-8192:] + self._link.read(self._link.in_waiting or 1)
        line, _, self._buffer = self._buffer.partition(b"\n")
        return line.decode(errors="replace").strip()


def _unescaped(reply: str) -> str:
    """Return the text of a reply, which is in ASCII with \\u escapes."""
    return re.sub(r"(\\u[0-9a-f]{4})+", lambda escapes: json.loads(f'"{escapes[0]}"'), reply)


@contextlib.contextmanager
def _guard(port: str) -> Iterator[None]:
    try:
        yield
    except ports.ERRORS:
        raise Disconnected(f"lost the thermometer on {port}; check the cable, and {_SHARED_PORT}") from None


@contextlib.contextmanager
def connect(port: str | None) -> Iterator[Device]:
    """Yield the thermometer on a port, or the only one. Afterwards it prints as it did before."""
    port = ports.find(port)
    with _guard(port):
        link = ports.open_port(port)
    device = Device(link)
    try:
        device.hello()
        yield device
    finally:
        try:
            device.goodbye()
        finally:
            ports.close(link)
