"""Sets the clock from a time server, each hour (RFC 4330)."""

import os
import struct

from micropython import const

from rtdkit.text.dates import is_believable, iso_time

from ...errors import NETWORK, Refusal
from .dns import exchange, resolve
from .task import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .task import Steps

_EVERY_MS = const(3_600_000)
_SLOWEST_MS = const(2000)  # of a round trip, half of which is how wrong the time may be


class Ntp(Task):
    keys = "ntp"
    first_wait_ms = 16_000  # a server must not be asked again within 15 s
    longest_wait_ms = 256_000

    def _server(self) -> "tuple[str, int]":
        from ...settings.addresses import server

        return server(self.plan.settings.get("ntp"), 123)

    def run(self) -> "Steps":
        uptime = self.uptime
        host, port = self._server()
        while True:
            yield from self.online()
            address = yield from resolve(self.radio, uptime, host)
            token = os.urandom(8)  # in place of our time, which the server sends back
            sent_ms = uptime.tick()
            answer = yield from exchange(
                self.radio, uptime, (address, port), b"\x23" + bytes(39) + token, token
            )
            now_ms = uptime.tick()
            if len(answer) < 48 or answer[24:32] != token or now_ms - sent_ms > _SLOWEST_MS:
                raise Refusal(NETWORK, f"the time server {host} does not answer; check ntp", "", "no-answer")
            received_ms, replied_ms = _unix_ms(answer[32:40]), _unix_ms(answer[40:48])
            unsure = answer[0] >> 6 == 3 or answer[0] & 7 != 4 or not 0 < answer[1] < 16
            if (
                unsure
                or not is_believable(replied_ms // 1000)
                or not 0 <= replied_ms - received_ms <= _SLOWEST_MS
            ):
                raise Refusal(NETWORK, f"the time server {host} does not know the time; set ntp to another")
            uptime.epoch_ms = (received_ms - sent_ms + replied_ms - now_ms) // 2
            self.succeed("set", "the clock is set to " + iso_time(replied_ms // 1000))
            yield _EVERY_MS


def _unix_ms(stamp: bytes) -> int:
    """A stamp counts from 1900, and wraps in 2036. All zeros means that there is none."""
    seconds, fraction = struct.unpack(">II", stamp)
    return int(seconds and (seconds - 2_208_988_800) % 0x1_0000_0000 * 1000 + (fraction * 1000 >> 32))
