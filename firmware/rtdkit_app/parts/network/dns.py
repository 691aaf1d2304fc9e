"""Finds a name's address without waiting. The runtimes' own lookup can outlast the watchdog."""

import os

from ...errors import NETWORK, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from ...port.interfaces import Radio
    from ...uptime import Uptime


def exchange(
    radio: "Radio", uptime: "Uptime", place: "tuple[str, int]", question: bytes, token: bytes
) -> "Generator[int, None, bytes]":
    """Send a datagram, and return the answer that has the token in it, or nothing after two seconds."""
    socket = radio.open(True)
    try:
        socket.raw.sendto(question, place)
        until_ms = uptime.tick() + 2000
        while uptime.now_ms < until_ms:
            yield 0
            answer = socket.receive()
            if answer and token in answer:
                return answer
    except OSError:
        pass  # there is no way there
    finally:
        socket.close()
    return b""


def resolve(radio: "Radio", uptime: "Uptime", host: str) -> "Generator[int, None, str]":
    if host == "localhost":
        return "127.0.0.1"
    if not host.strip("0123456789."):
        return host
    name = b"".join([bytes([len(word)]) + word.encode() for word in host.split(".")])
    # For .local, ask everyone on the network first (RFC 6762, 6.7).
    for place in [("224.0.0.251", 5353)] * 2 * host.endswith(".local") + [(radio.name_server(), 53)] * 2:
        token = os.urandom(2)
        question = token + b"\1\0\0\1\0\0\0\0\0\0" + name + b"\0\0\1\0\1"
        answer = yield from exchange(radio, uptime, place, question, token)
        try:
            if answer[:2] == token:
                return _address(answer)
        except IndexError:
            pass  # it has none
    raise Refusal(NETWORK, f"cannot find {host}; check the name, or give its address", "", "not-found")


def _address(answer: bytes) -> str:
    """Return the first IPv4 address in an answer (RFC 1035, 4.1). Aliases may come before it."""
    at = 12
    for index in range(answer[5] + answer[7]):
        while 0 < answer[at] < 192:
            at += answer[at] + 1
        at += 2 if answer[at] else 1
        if index < answer[5]:
            at += 4
        elif answer[at : at + 2] == b"\0\1" and answer[at + 9] == 4:
            return ".".join([str(answer[at + 10 + each]) for each in range(4)])
        else:
            at += 10 + (answer[at + 8] << 8) + answer[at + 9]
    raise IndexError
