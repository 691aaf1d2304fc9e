"""Emulated time and the USB serial port, in lock step with the caller."""

import re

from .link import Link


class Console:
    def __init__(self, link: Link) -> None:
        self.host_reading = True  # False leaves the port open but takes no data, like a stalled terminal
        self.connected = False  # whether USB has enumerated since the last reset
        self.boots = 1  # power-ons and resets so far
        self._link = link
        self._unsent = bytearray()
        self._received = bytearray()

    def now_us(self) -> int:
        """Return emulated time, which goes on counting through resets."""
        return self._link.now_us

    def write(self, data: bytes) -> None:
        """Queue bytes, which the board takes at its own pace once it runs. A reset drops what is left."""
        self._unsent += data

    def run(self, ms: float) -> None:
        """Let emulated time pass. Output is kept for `read` and `read_until`."""
        self._advance(self.now_us() + round(ms * 1000), until_output=False)

    def read(self) -> bytes:
        """Take the output received so far."""
        return self._take(len(self._received))

    def read_until(self, pattern: bytes | re.Pattern[bytes], timeout_ms: float = 5000) -> bytes:
        """Run until the output holds these bytes or matches this compiled pattern; take it up to there."""
        regex = re.compile(re.escape(pattern)) if isinstance(pattern, bytes) else pattern
        end_us = self.now_us() + round(timeout_ms * 1000)
        while not (match := regex.search(self._received)):
            if self.now_us() >= end_us:
                tail = bytes(self._received[-500:])
                raise TimeoutError(f"no {pattern!r} within {timeout_ms} emulated ms; output ends {tail!r}")
            self._advance(end_us, until_output=True)
        return self._take(match.end())

    def _take(self, count: int) -> bytes:
        data = bytes(self._received[:count])
        del self._received[:count]
        return data

    def _advance(self, end_us: int, until_output: bool) -> None:
        data, self._unsent = self._unsent, bytearray()
        self._request("run", end_us, data.hex(), self.host_reading, until_output)

    def _request(self, *command: object) -> None:
        output, self.connected, self.boots = self._link.request(*command)
        self._received += bytes.fromhex(output)
