"""Runs the firmware's main.py on a board that `rtdkit sim` describes in plain data."""

import math
import sys

from rtdkit_app import port

from . import ds3231, heap, oled
from .board import Board
from .chip import Chip
from .clock import RealClock
from .machine_api import Reset
from .probe import Probe, platinum
from .runtime import Runtime
from .traits import Traits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .interfaces import Line, SpendableTime

_SWING_PERIOD_S = 20


class _StandardStreams:
    """The far end of the serial line under MicroPython. It is not the firmware's, whose RAM is counted."""

    newline = "\n"

    def __init__(self) -> None:
        import select as select_module

        select: Any = select_module  # MicroPython's, which has `poll` on every system
        self._byte = bytearray(1)
        self._input: Any = select.poll()
        self._input.register(sys.stdin, select.POLLIN)
        self._output = select.poll()
        self._output.register(sys.stdout, select.POLLOUT)

    def read(self) -> int:
        for _ in self._input.ipoll(0):
            if sys.stdin.buffer.readinto(self._byte):  # type: ignore[union-attr]
                return self._byte[0]
        return -1

    def write(self, data: bytes) -> int:
        if not self._output.poll(0):
            return 0
        try:
            return sys.stdout.buffer.write(data) or 0
        except OSError:
            raise SystemExit from None  # the reader of a pipe has left


def run(scenario: "dict[str, Any]") -> None:
    """Run until the firmware ends or Ctrl-C. The current folder is the board's drive."""
    board = make_board(scenario, RealClock())
    line: Line
    if sys.implementation.name == "micropython":
        line = _StandardStreams()
    else:
        from rtdkit_app.port.cpython_serial import CPythonSerial

        from . import blinka

        line = CPythonSerial()
        blinka.install(board)
    line.newline = scenario["newline"]
    port.open_platform = Runtime(board, line).open_platform  # type: ignore[assignment]
    if "heap_taken" in scenario:
        from . import radio, sockets, tls  # noqa: F401  (they take nothing of a board's heap)

        heap.limit(board, scenario["heap_taken"])
    with open(scenario["main"]) as file:
        source = file.read()
    try:
        exec(compile(source, "main.py", "exec"), {"__name__": "__main__"})
    except (KeyboardInterrupt, SystemExit):
        pass
    except Reset:
        print("rtdkit: the firmware restarts the board, which ends the simulation", file=sys.stderr)
    for chip in board.chips.values():
        for violation in chip.violations + (["bias left on"] if chip.bias else []):
            print("rtdkit: the simulated chip objects: " + violation, file=sys.stderr)


def make_board(scenario: "dict[str, Any]", time: "SpendableTime") -> Board:
    """A channel may have `surroundings`, a function of seconds, in place of a temperature that swings."""
    board = Board(time, Traits(scenario["chip"], scenario["runtime"], tuple(scenario["version"])))
    board.serial_number = bytes(scenario["serial"])
    for index, channel in enumerate(scenario["channels"]):
        surroundings = channel.get("surroundings") or _swinging(channel["celsius"], scenario["swing"])
        probe = Probe(surroundings, ohms_at(channel), scenario["self_heating"], scenario["response"])
        if channel["adc"] is None:
            chip = Chip(
                board.clock,
                probe,
                channel["rref"],
                channel["wires"],
                noise=scenario["noise"],
                seed=index,
                quirks=tuple(scenario["quirks"]),
            )
            board.add_chip(chip, channel["cs"], channel["drdy"])
            if scenario["fault"] and not board.before_transfer:
                board.before_transfer = _fault_timer(board, chip, *scenario["fault"])
        else:
            board.analog[channel["adc"]] = _half_bridge(board, probe, channel["rref"])

    def keep(frame: bytes) -> None:
        if scenario["frame"] and any(frame):  # the firmware blanks the screen as it stops
            with open(scenario["frame"], "wb") as file:
                file.write(frame)

    def explain() -> None:
        board.network.on_outside = None
        print("rtdkit: the simulator's network ends at this computer; use localhost", file=sys.stderr)

    _attach_button_and_alarm(board, scenario)
    board.network.on_outside = explain
    board.i2c[oled.ADDRESS] = oled.Oled(keep)
    board.i2c[ds3231.ADDRESS] = clock = ds3231.DS3231(board.clock)
    clock.write(bytes([0] + [int(str(number), 16) for number in scenario["date"]]))
    clock.write(b"\x0f\0")
    return board


def _attach_button_and_alarm(board: Board, scenario: "dict[str, Any]") -> None:
    def button() -> int:
        seconds = board.clock.now_us() / 1e6
        return 0 if [at for at, length in scenario["presses"] if at <= seconds < at + length] else 1

    def alarm(level: int) -> None:
        print("rtdkit: the alarm pin goes " + ("high" if level else "low"), file=sys.stderr)

    if scenario["button"] is not None:
        board.inputs[scenario["button"]] = button
    if scenario["alarm_pin"] is not None:
        board.watchers[scenario["alarm_pin"]] = alarm


def _swinging(celsius: float, swing: float) -> "Callable[[float], float]":
    return lambda seconds: celsius + swing * math.sin(2 * math.pi * seconds / _SWING_PERIOD_S)


def ohms_at(channel: "dict[str, Any]") -> "Callable[[float], float]":
    if channel["ohms"] is not None:
        return lambda celsius: channel["ohms"]
    if channel["r0"]:
        return platinum(channel["r0"])
    from rtdkit.probefile import curve_from

    curve = curve_from(channel["curve"])  # only IEC platinum has arithmetic of its own here
    return lambda celsius: curve.forward(round(celsius * 1e6)) / 1e9


def _half_bridge(board: Board, probe: Probe, fixed_ohms: float) -> "Callable[[], float]":
    def share() -> float:
        probe.advance(0, board.clock.now_us() / 1e6, 0)
        return probe.ohms / (probe.ohms + fixed_ohms)

    return share


def _fault_timer(board: Board, chip: Chip, name: str, from_s: float, to_s: float) -> "Callable[[], None]":
    def update() -> None:
        seconds = board.clock.now_us() / 1e6
        wanted = name if from_s <= seconds and (not to_s or seconds < to_s) else None
        if wanted != chip.fault:
            chip.play(wanted)

    return update
