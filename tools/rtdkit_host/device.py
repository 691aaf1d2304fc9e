"""A connected thermometer, spoken to through its console."""

import contextlib
import json
import re
import time
from collections.abc import Iterator
from typing import Any

import serial

from . import ports
from .errors import Failure

_HELLO_TRIES = 5  # opening the port can restart an ESP32
_HELLO_S = 2
_REPLY_S = 10


class Disconnected(Failure):
    """The port has gone, or the board no longer answers."""


class Device:
    """Holds the console in the quiet format, or in json while rows are wanted. Use `connect`."""

    def __init__(self, link: serial.Serial) -> None:
        self.port: str = link.port
        self.identity: list[str] = []  # maker, model, serial number, version
        self.format_found = ""
        self._link = link
        self._buffer = b""
        self._rows: list[dict[str, Any]] = []
        self._streaming = False

    def hello(self) -> None:
        """Make contact, whatever the board is printing and whatever was half typed."""
        for attempt in range(1, _HELLO_TRIES + 1):
            # The number of 1s tells this reply from that to an earlier try, or to an earlier program.
            self.write("\x15format?;format quiet;*CLS;*IDN?" + ";*OPC?" * attempt)
            deadline = time.monotonic() + _HELLO_S
            while (line := self._line(deadline)) is not None:
                if found := re.search(r"(human|csv|json|plot|quiet);(rtdkit,[^;]*)((?:;1)+)$", line):
                    self.format_found = self.format_found or found[1]
                    self.identity = found[2].split(",")
                    if found[3] == ";1" * attempt:
                        return
        raise Disconnected(f"no thermometer answers on {self.port}; reset the board, or run `rtdkit flash`")

    def write(self, line: str) -> None:
        with self._guard():
            self._link.write(line.encode() + b"\n")

    def query(self, line: str, timeout_s: float = _REPLY_S) -> str:
        self.write(line)
        deadline = time.monotonic() + timeout_s
        while (reply := self._line(deadline)) is not None:
            if not self._streaming:
                return reply
            if "reply" in (message := self._sort(reply)):
                return str(message["reply"])
        raise Disconnected(f"the thermometer on {self.port} stopped answering; check the cable")

    def command(self, line: str, timeout_s: float = _REPLY_S) -> None:
        """Send commands that have no reply. Raise Failure if the board refuses one."""
        code, _, text = self.query(f"*CLS;{line};:SYST:ERR?", timeout_s).partition(",")
        if code != "0":
            raise Failure(text.strip('"'))

    def set_clock(self) -> None:
        self.command(f"SYST:TIME {time.time():.3f}")

    def stream(self, on: bool) -> None:
        """Start or stop the rows. Queries work either way."""
        self._streaming = True  # rows may come before the reply, in either direction
        self.query("format json;*OPC?")
        if not on:
            self.write("format quiet;*OPC?")
            deadline = time.monotonic() + _REPLY_S
            while self._line(deadline) not in ("1", None):
                pass
            self._streaming = False
        self._rows.clear()

    def row(self, timeout_s: float) -> dict[str, Any] | None:
        """Return the next reading with the fields of the json format, or None if none comes in time."""
        deadline = time.monotonic() + timeout_s
        while not self._rows and (line := self._line(deadline)) is not None:
            self._sort(line)
        return self._rows.pop(0) if self._rows else None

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

    def _line(self, deadline: float) -> str | None:
        while b"\n" not in self._buffer:
            if time.monotonic() > deadline:
                return None
            with self._guard():
                self._buffer = self._buffer[-8192:] + self._link.read(self._link.in_waiting or 1)
        line, _, self._buffer = self._buffer.partition(b"\n")
        return line.decode(errors="replace").strip()

    @contextlib.contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            raise Disconnected(f"lost the thermometer on {self.port}; check the cable") from None


@contextlib.contextmanager
def connect(port: str | None) -> Iterator[Device]:
    """Yield the thermometer on a port, or the only one. Afterwards it prints as it did before."""
    with ports.open_port(ports.find(port)) as link:
        device = Device(link)
        device.hello()
        try:
            yield device
        finally:
            with contextlib.suppress(Disconnected):
                device.write("\x15format " + device.format_found)
