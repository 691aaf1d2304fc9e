"""The two questions that go by UDP: what address a name has (DNS), and what time it is (NTP)."""

import os
import struct

from micropython import const

from ...errors import NETWORK, Refusal
from ...uptime import LARGE_STEP_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from .session import Session
    from .task import Steps, Task

_ANSWER_MS = const(2000)  # for a round trip, half of which is how wrong the time may be
_AGREEING_MS = const(5000)  # two answers that differ by no more say the same
_EVERY_MS = const(3_600_000)  # the clock is set this often

# RFC 1035, 4.1
_DNS_HEADER_BYTES = const(12)
_DNS_POINTER = const(0xC0)  # from this value on, a label's length begins a pointer to an earlier name
_DNS_IPV4 = const(1)  # the type of a record

# RFC 4330, 4
_NTP_BYTES = const(48)
_NTP_SERVER = const(4)  # a mode
_NTP_UNSYNCHRONIZED = const(3)  # a leap indicator


def resolve(part: "Task", host: str) -> "Generator[int, None, str]":
    """Return a host's IPv4 address. The runtimes' own lookup waits, and can outlast the watchdog."""
    if host == "localhost":
        return "127.0.0.1"
    if not host.strip("0123456789."):
        return host
    places = [(part.radio.connector().name_server(), 53)] * 2
    if host.endswith(".local"):  # ask everyone on the network first (RFC 6762, 6.7)
        places = [("224.0.0.251", 5353)] * 2 + places
    question = b"\1\0\0\1\0\0\0\0\0\0"  # recursion is desired, and there is one question
    for label in host.split("."):
        question += bytes([len(label)]) + label.encode()
    question += b"\0\0\1\0\1"  # the end of the name; an IPv4 address; on the Internet
    for place in places:
        token = os.urandom(2)
        answer = yield from _exchange(part, place, token + question, token)
        if answer.startswith(token):
            try:
                return _address(answer)
            except IndexError:
                pass  # the next place may know more
    raise Refusal(NETWORK, f"cannot find {host}; check the name, or give its address", "", "not-found")


def find_broker(part: "Task", session: "Session") -> "Steps":
    """Give a session the address of the broker that the settings name."""
    from ...settings.addresses import broker

    _, host, _, _ = broker(part.plan.settings.get("mqtt"))
    del broker  # so that its code can go during the wait
    session.address = yield from resolve(part, host)


def _address(answer: bytes) -> str:
    """Return the first IPv4 address in an answer, or raise IndexError. Aliases may come before it."""
    question_count = answer[5]
    record_count = answer[7]
    at = _DNS_HEADER_BYTES
    for _ in range(question_count):
        at = _after_name(answer, at) + 4  # its type and class
    for _ in range(record_count):
        at = _after_name(answer, at)
        kind = (answer[at] << 8) | answer[at + 1]
        size = (answer[at + 8] << 8) | answer[at + 9]
        at += 10  # its type, class, time to live and size
        if kind == _DNS_IPV4 and size == 4:
            return "%d.%d.%d.%d" % (answer[at], answer[at + 1], answer[at + 2], answer[at + 3])
        at += size
    raise IndexError


def _after_name(answer: bytes, at: int) -> int:
    """Return where a name ends. It is labels, each after its length, and then a zero or a pointer."""
    while 0 < answer[at] < _DNS_POINTER:
        at += 1 + answer[at]
    if answer[at]:
        return at + 2
    return at + 1


def set_clock(part: "Task", answers: "list[int]") -> "Generator[int, None, int]":
    """Ask the time server once, and set the clock or refuse. Return the wait until the next time.

    `answers` keeps the latest answer from one call to the next, as the Unix time of the start in ms.
    """
    from rtdkit.text.dates import is_believable, iso_time

    from ...settings.addresses import server

    uptime = part.uptime
    host, port = server(part.plan.settings.get("ntp"), 123)
    address = yield from resolve(part, host)
    token = os.urandom(8)  # in place of our time, which the server sends back
    question = b"\x23" + bytes(39) + token  # version 4, from a client
    sent_ms = uptime.tick()
    answer = yield from _exchange(part, (address, port), question, token)
    now_ms = uptime.tick()
    if len(answer) < _NTP_BYTES or answer[24:32] != token or now_ms - sent_ms > _ANSWER_MS:
        raise Refusal(NETWORK, f"the time server {host} does not answer; check ntp", "", "no-answer")
    leap = answer[0] >> 6
    mode = answer[0] & 7
    stratum = answer[1]
    received_ms = _unix_ms(answer[32:40])
    replied_ms = _unix_ms(answer[40:48])
    is_sure = leap != _NTP_UNSYNCHRONIZED and mode == _NTP_SERVER and 0 < stratum < 16
    is_plausible = is_believable(replied_ms // 1000) and 0 <= replied_ms - received_ms <= _ANSWER_MS
    if not (is_sure and is_plausible):
        raise Refusal(NETWORK, f"the time server {host} does not know the time; set ntp to another")
    epoch_ms = ((received_ms - sent_ms) + (replied_ms - now_ms)) // 2
    answers.append(epoch_ms)
    _follow(part, host, epoch_ms, answers.pop(0))
    part.succeed("set", "the clock is set to " + iso_time(replied_ms // 1000))
    return _EVERY_MS


def _follow(part: "Task", host: str, epoch_ms: int, earlier_ms: int) -> None:
    """Set the clock by an answer. Refuse a large step, unless the answer before it asked for the same."""
    uptime = part.uptime
    step_ms = epoch_ms - (uptime.epoch_ms or epoch_ms)
    if abs(step_ms) > LARGE_STEP_MS:
        text = f"the time server {host} is {step_ms // 1000:+d} s from the board's clock"
        if abs(epoch_ms - earlier_ms) > _AGREEING_MS:
            raise Refusal(NETWORK, text + "; asking again before following it", "", "in-doubt")
        part.troubles.print_notice(text + ", and has said so twice; following it", True)
    uptime.set_clock(epoch_ms)


def _unix_ms(data: bytes) -> int:
    """Return a time stamp as Unix time, or 0 if it is empty. It counts from 1900, and wraps in 2036."""
    seconds, fraction = struct.unpack(">II", data)
    if not seconds:
        return 0
    unix_s = (seconds - 2_208_988_800) % 0x1_0000_0000
    return int(1000 * unix_s + ((1000 * fraction) >> 32))


def _exchange(
    part: "Task", place: "tuple[str, int]", data: bytes, token: bytes
) -> "Generator[int, None, bytes]":
    """Send a datagram. Return the answer that has the token in it, or no bytes if none comes in time."""
    socket = part.radio.connector().open(True)
    try:
        socket.raw.sendto(data, place)
        until_ms = part.uptime.tick() + _ANSWER_MS
        while part.uptime.now_ms < until_ms:
            yield 0
            answer = socket.receive()
            if answer and token in answer:
                return answer
    except OSError:
        pass  # there is no route to that place
    finally:
        socket.close()
    return b""
