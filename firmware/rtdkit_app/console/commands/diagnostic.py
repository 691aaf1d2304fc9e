"""DIAGnostic: what `rtdkit doctor --chip` asks. The board notes what its chip does; the host judges it."""

import sys
import time

from micropython import const

from rtdkit.chip.registers import MAX31865
from rtdkit.parsing import whole
from rtdkit.port import TICKS_MASK, level_reader, open_bus

from ...errors import CONFLICT, SYNTAX, Refusal
from .parameters import addressed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from rtdkit.port.interfaces import Clock

    from ..session import Commands, Session

_READ_STATUS = b"\x07\x00"
_CONVERTED = const(0xC0)  # the status's threshold bits, one of which the end of a conversion sets
_MOST_STEPS = const(6)
_MOST_CHANGES = const(6)  # in a step; a floating line never rests


def _chip(session: "Session", parameters: "list[str]") -> str:
    """Write each configuration, and watch for so many milliseconds or until a conversion has ended."""
    if not 4 <= len(parameters) <= 2 + 2 * _MOST_STEPS or len(parameters) % 2:
        raise Refusal(SYNTAX, "write DIAG:CHIP? channel,mains and then up to 6 times configuration,ms")
    channel = addressed(session, parameters[:1])[0]
    mains, *steps = [whole(text, 0, 255, "each parameter") for text in parameters[1:]]
    bus, cs, drdy, _ = channel.plan.pins
    if channel.plan.problem or cs is None:
        raise Refusal(CONFLICT, f"{channel.plan.name} has no MAX31865 that is set up")
    platform = session.instrument.platform
    wires = session.instrument.plan.settings.number("wires", channel.plan.number)
    chip = MAX31865(open_bus(platform.spi(*bus), platform.output(cs, 1)), wires, mains)
    ready: Callable[[], int] = int  # always 0
    if drdy is not None:
        ready = level_reader(platform.input(drdy))
    try:
        channel.stop()
        if not chip.bus.acquire():
            return "bus-busy"
        try:
            return _trial(chip, ready, platform.clock, steps)
        finally:
            chip.halt()
            chip.bus.release()
    finally:
        channel.refresh()


def _trial(chip: MAX31865, ready: "Callable[[], int]", clock: "Clock", steps: "list[int]") -> str:
    """Return the trouble with the chip, or else each step's changes and then DRDY after a read."""
    problem = chip.set_up()
    if problem:
        return problem
    ticks_us: Callable[[], int] = getattr(clock, "ticks_us", lambda: time.monotonic_ns() // 1000)
    origin_us = ticks_us()

    def now_us() -> int:
        return (ticks_us() - origin_us) & TICKS_MASK

    reports = []
    for at in range(0, len(steps), 2):
        configuration, ms = steps[at : at + 2]
        reports.append(_watch(chip, ready, now_us, configuration, ms))
    chip.registers()
    reports.append(str(int(ready())))
    return "/".join(reports)


def _watch(
    chip: MAX31865, ready: "Callable[[], int]", now_us: "Callable[[], int]", configuration: int, ms: int
) -> str:
    """Write a configuration, and return what happened, with the two times between which each thing did.

    The write is earliest:latest, and each new state is earliest:latest:configuration:status:drdy.
    """
    request = bytearray(_READ_STATUS)
    response = bytearray(2)
    earliest_us = now_us()
    chip.command(configuration)
    written_us = now_us()
    events: list[tuple[int, ...]] = [(earliest_us, written_us)]
    end_us = written_us + 1000 * ms
    last_state = None
    was_converted = False  # at the first look, and so not by this step
    while earliest_us <= end_us and len(events) <= _MOST_CHANGES:
        look_us = now_us()
        chip.bus.transfer(request, response)
        status = response[1]
        state = (chip.configuration(), status, int(ready()))
        if state != last_state:
            events.append((earliest_us, now_us()) + state)
            if last_state is None:
                was_converted = bool(status & _CONVERTED)
            if (status & _CONVERTED) and not was_converted:
                end_us = min(end_us, look_us)  # after one more look
            last_state = state
        earliest_us = look_us
    return " ".join([":".join(map(str, event)) for event in events])


def _turn(session: "Session", parameters: "list[str]") -> str:
    """Return the longest turn of the loop since this was last asked."""
    reply = str(session.uptime.longest_ms)
    session.uptime.longest_ms = 0
    return reply


def _version(session: "Session", parameters: "list[str]") -> str:
    runtime = sys.implementation
    version = ".".join(map(str, runtime.version[:3]))
    return " ".join([runtime.name, version, getattr(runtime, "_machine", "")])


COMMANDS: "Commands" = (
    ("DIAGnostic:CHIP?", _chip),
    ("DIAGnostic:TURN?", _turn),
    ("DIAGnostic:VERSion?", _version),
)
