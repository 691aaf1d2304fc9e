"""What `rtdkit doctor --chip` asks. The board only notes what its chip does, and the host judges it."""

import sys
import time

from micropython import const

from rtdkit.chip.registers import MAX31865
from rtdkit.port import TICKS_MASK, level_reader, open_bus
from rtdkit.text.numbers import whole

from ...errors import CONFLICT, SYNTAX, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..session import Commands, Session

_CONVERTED = const(0xC0)  # in the status
_MOST_CHANGES = const(6)  # in a step; a floating line never rests


def _steps(session: "Session", parameters: "list[str]") -> str:
    """Write each configuration, and watch for so many milliseconds or until a conversion has ended."""
    if not 4 <= len(parameters) <= 14 or len(parameters) % 2:
        raise Refusal(SYNTAX, "write DIAG:CHIP? channel,mains and then up to 6 times configuration,ms")
    channel = session.channels(parameters[:1])[0]
    numbers = [whole(each, 0, 255, "each parameter") for each in parameters[1:]]
    bus, cs, drdy, _ = channel.plan.pins
    if channel.plan.problem or cs is None:
        raise Refusal(CONFLICT, f"{channel.plan.name} has no MAX31865 that is set up")
    platform = session.platform
    wires = session.instrument.plan.settings.number("wires", channel.plan.number)
    chip = MAX31865(open_bus(platform.spi(*bus), platform.output(cs, 1)), wires, numbers[0])
    ready = bool if drdy is None else level_reader(platform.input(drdy))
    try:
        channel.stop()
        if not chip.bus.acquire():
            return "bus-busy"
        try:
            return _trial(chip, ready, platform.clock, numbers[1:])
        finally:
            chip.halt()
            chip.bus.release()
    finally:
        channel.refresh()


def _trial(chip: MAX31865, ready: "Callable[[], int]", clock: "Any", steps: "list[int]") -> str:
    """Return the trouble with the chip, or else each step's changes and then DRDY after a read."""
    problem = chip.set_up()
    if problem:
        return problem
    ticks_us = getattr(clock, "ticks_us", None) or (lambda: time.monotonic_ns() // 1000)
    origin = ticks_us()
    seen = [
        _watch(chip, ready, lambda: ticks_us() - origin & TICKS_MASK, steps[at], steps[at + 1])
        for at in range(0, len(steps), 2)
    ]
    chip.registers()
    return "/".join(seen + [str(int(ready()))])


def _watch(
    chip: MAX31865, ready: "Callable[[], int]", now_us: "Callable[[], int]", bits: int, ms: int
) -> str:
    """Return the write's time as after:before, and each new state as that and :configuration:status:drdy."""
    out, status = bytearray(b"\x07\x00"), bytearray(2)
    after = now_us()
    chip.command(bits)
    seen: list[tuple[int, ...]] = [(after, now_us())]
    ends = seen[0][1] + 1000 * ms
    while after <= ends and len(seen) <= _MOST_CHANGES:
        now = now_us()
        chip.bus.transfer(out, status)
        state = chip.configuration(), status[1], int(ready())
        if state != seen[-1][2:]:
            seen.append((after, now_us()) + state)
            if state[1] & _CONVERTED and not seen[1][3] & _CONVERTED:
                ends = min(ends, now)  # after one more look
        after = now
    return " ".join([":".join(map(str, each)) for each in seen])


def _turn(session: "Session", parameters: "list[str]") -> str:
    longest_ms, session.uptime.longest_ms = session.uptime.longest_ms, 0
    return str(longest_ms)


def _version(session: "Session", parameters: "list[str]") -> str:
    about = sys.implementation
    return " ".join([about.name, ".".join(map(str, about.version[:3])), getattr(about, "_machine", "")])


COMMANDS: "Commands" = (
    ("DIAGnostic:CHIP?", _steps),
    ("DIAGnostic:TURN?", _turn),
    ("DIAGnostic:VERSion?", _version),
)
