"""Runs the firmware through a history, on a virtual clock."""

import re
import sys
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from rtdkit_app.errors import Refusal
from rtdkit_app.loop import Loop
from rtdkit_app.parts.table import network_kinds
from rtdkit_app.settings.files import load_settings
from rtdkit_app.settings.normalize import normalize
from rtdkit_app.start import start
from rtdkit_app.storage.drive import Drive
from rtdkit_sim import VirtualClock, blinka, faults
from rtdkit_sim import scenario as scenarios
from rtdkit_sim.idling import skip_idle_time
from rtdkit_sim.runtime import Runtime

from .. import board_settings
from ..errors import Failure
from ..outputs import note
from ..summary.times import length
from .events import Events
from .history import History

# The chip's fault that gives each of the firmware's. Any other is played as an open probe.
_CAUSES = {
    "no-chip": "unplugged",
    "bus-error": "mosi-low",
    "chip-reset": "brown-out",
    "over-voltage": "over-voltage",
    "lead-open": "force-plus-loose",
    "lead-grounded": "rtd-minus-low",
    "probe-short": "short",
    "above-range": "probe-too-large",
    "below-range": "probe-too-small",
}
_LAST_READING_S = 5  # a reading that is due as the play stops may take this long
_PRESS_MARGIN_S = 1.1  # more than a leap of the clock
_PROGRESS_STEPS = 200


def suggested_settings(history: History, keeps_drive: bool) -> dict[str, str]:
    """Return the settings that suit a history, for where the user has chosen none."""
    settings = {"interval": normalize("interval", f"{history.usual_interval_s():g}")}
    if keeps_drive:
        settings["log"] = "true"
    for number, probe in enumerate(history.probes, 1):
        key = "name" if number == 1 else f"ch{number}.name"
        if probe.name and not re.fullmatch(r"(?i)(ch)*\d*(ch)*", probe.name):  # that would be an address
            with suppress(Refusal):
                settings[key] = normalize(key, probe.name)
    return settings


def check(history: History, scenario: dict[str, Any], prepared: Path) -> None:
    """Refuse settings under which a play would mean nothing, and tell of channels that go by other names."""
    files = {path.name: path.read_bytes() for path in prepared.iterdir()}
    if problem := board_settings.first_problem(board_settings.plan(files, scenario["runtime"])):
        raise Failure(problem.located())
    settings = load_settings(Drive(f"{prepared}/").read)
    if kinds := network_kinds(settings):
        flags = " ".join(f"--set {kind}={'off' if settings.on(kind) else ''}" for kind in kinds)
        raise click.UsageError(f"--play cannot use the network, which keeps real time; give {flags}")
    if len(scenario["channels"]) > len(history.probes):
        raise Failure(
            f"the settings have {len(scenario['channels'])} channels, and the file only {len(history.probes)}"
        )
    for number, (probe, channel) in enumerate(zip(history.probes, scenario["channels"]), 1):
        name = settings.get("name", number)
        if probe.name not in ("", name):
            note(f"the file's {probe.name} is played on {name}")
        for celsius in (min(probe.celsius, default=0), max(probe.celsius, default=0)):
            try:
                scenarios.ohms_at(channel)(celsius)
            except ValueError:
                raise Failure(f"the probe of {name} has no resistance for the file's {celsius:g} C") from None


def play(history: History, scenario: dict[str, Any], drive: Path) -> None:
    """Print what the alarms did. If a format was chosen, its rows are the result, and this goes beside."""
    settings = load_settings(Drive(f"{drive}/").read)
    shows_rows = settings.values.get("format", "quiet") != "quiet"
    player = _Player(history, scenario, drive, shows_rows)
    hidden = not sys.stderr.isatty() or (shows_rows and sys.stdout.isatty())
    try:
        with click.progressbar(
            length=_PROGRESS_STEPS, label="Playing", file=sys.stderr, hidden=hidden
        ) as bar:
            player.run(lambda share: bar.update(int(share * _PROGRESS_STEPS) - bar.pos))
    finally:  # after Ctrl-C too
        player.stop()
        sys.stdout.flush()
        for line in player.report():
            click.echo(line, err=shows_rows)


class _Line:
    """The far end of the serial line. Nobody types."""

    newline = "\n"

    def __init__(self, shows_rows: bool) -> None:
        self.shows_rows = shows_rows

    def read(self) -> int:
        return -1

    def write(self, data: bytes) -> int:
        if self.shows_rows:
            try:
                sys.stdout.buffer.write(data)
            except BrokenPipeError:
                raise SystemExit from None  # the firmware would take an Exception for a trouble of its own
        return len(data)


class _Player:
    def __init__(self, history: History, scenario: dict[str, Any], drive: Path, shows_rows: bool) -> None:
        self.history = history
        self.scenario = scenario
        self.drive = drive
        self.line = _Line(shows_rows)
        self.events = Events(history)
        self.troubles: set[str] = set()  # those that have been told
        self.clock = VirtualClock()
        for channel, probe in zip(scenario["channels"], history.probes):
            channel["surroundings"] = probe.celsius_at
        self.board = scenarios.make_board(scenario, self.clock)
        self.bridges = dict(self.board.analog)  # as they are without a fault
        changes = [
            (seconds, index, fault)
            for index, probe in enumerate(history.probes)
            for seconds, fault in probe.faults
        ]
        self.fault_changes = deque(sorted(changes, key=lambda change: change[0]))
        if scenario["alarm_pin"] is not None:
            self.board.watchers[scenario["alarm_pin"]] = self._note_pin
        if scenario["runtime"] == "circuitpython":
            blinka.install(self.board)
        self.loop = self._start()

    def run(self, show_progress: Callable[[float], None]) -> None:
        """Play to the history's end, or until `count` readings are out."""
        for from_s, until_s in self.history.power_cuts:
            self._run_until(from_s, show_progress)
            if self._has_enough():
                return
            self._cut_power(from_s, until_s)
        self._run_until(self.history.length_s, show_progress)
        show_progress(1)

    def stop(self) -> None:
        """End as Ctrl-C ends the firmware, which writes what the log still holds."""
        self.board.watchers.clear()  # the alarm pin goes high at a stop
        while self.loop.console.send():
            self.clock.sleep_ms(1)
        self.loop.platform.shut_down()
        self.loop.instrument.close()
        self.loop.troubles.announce(self.loop.uptime.now_ms)
        self._tell_troubles()

    def report(self) -> list[str]:
        played_s = min(self._now_s(), self.history.length_s)
        self.events.end(played_s)
        plan = self.loop.instrument.plan
        if not plan.has_alarms:
            verdict = "no alarm is set; give a limit, such as --set alarm_high=8"
        elif self.events.alarms == 1:
            verdict = "1 alarm"
        else:
            verdict = f"{self.events.alarms or 'no'} alarms"
        interval = length(plan.interval_ms / 1000)
        return [*self.events.lines, f"Played {length(played_s)} at an interval of {interval}: {verdict}"]

    def _now_s(self) -> float:
        return self.clock.now_us() / 1e6

    def _has_enough(self) -> bool:
        return self.loop.instrument.pipeline.rows.finished

    def _start(self) -> Loop:
        loop = start(Runtime(self.board, self.line).open_platform(), Drive(f"{self.drive}/"))
        unix_start_s = self.history.unix_start_s()
        if unix_start_s is not None and loop.uptime.epoch_ms is None:
            loop.uptime.epoch_ms = round(1000 * (unix_start_s + self._now_s())) - loop.uptime.tick()
        skip_idle_time(loop, self.board, self._is_near_a_press)
        self.taken = [0] * len(loop.instrument.channels)  # how many readings of each have been looked at
        return loop

    def _is_near_a_press(self) -> bool:
        for at_s, held_s in self.scenario["presses"]:
            if at_s - _PRESS_MARGIN_S < self._now_s() < at_s + held_s + _PRESS_MARGIN_S:
                return True
        return False

    def _cut_power(self, from_s: float, until_s: float) -> None:
        self.events.add(from_s, f"the record has a gap, so the board is off for {length(until_s - from_s)}")
        if self.scenario["alarm_pin"] is not None:
            self.board.write_pin(self.scenario["alarm_pin"], 0)
        for chip in self.board.chips.values():
            chip.reset()
        self.clock.spend_us(max(0, round(1e6 * until_s) - self.clock.now_us()))
        printed = self.loop.instrument.pipeline.rows.channels
        self.loop = self._start()
        for story, before in zip(self.loop.instrument.pipeline.rows.channels, printed):
            story.rows = before.rows  # `count` is for the whole play

    def _run_until(self, end_s: float, show_progress: Callable[[float], None]) -> None:
        """Run until that time, and finish the readings that are due by then."""
        shown_s = 0.0
        while not self._has_enough():
            now_s = self._now_s()
            if now_s - shown_s > self.history.length_s / _PROGRESS_STEPS and now_s < end_s:
                shown_s = now_s
                show_progress(now_s / self.history.length_s)
            if now_s > end_s and (now_s > end_s + _LAST_READING_S or not self._owes_a_reading(now_s - end_s)):
                return
            while self.fault_changes and self.fault_changes[0][0] <= now_s:
                _, index, fault = self.fault_changes.popleft()
                self._play_fault(self.scenario["channels"][index], fault)
            self.loop.step()
            self._look(now_s)

    def _owes_a_reading(self, late_s: float) -> bool:
        """Return whether a reading that was due so long ago is still to come."""
        end_ms = self.loop.uptime.tick() - int(1000 * late_s)
        for channel in self.loop.instrument.channels:
            is_under_way = channel.slot and channel.record.taken_ms <= end_ms
            if channel.fresh or is_under_way or 0 < channel.due_ms <= end_ms or not channel.taken:
                return True
        return False

    def _play_fault(self, channel: dict[str, Any], fault: str) -> None:
        """Give a channel the cause of a fault, or repair it if `fault` is ""."""
        gpio = channel["adc"]
        if gpio is not None:
            self.board.analog[gpio] = (lambda: 1.0) if fault else self.bridges[gpio]
        elif not fault:
            self.board.chips[channel["cs"]].repair()
        elif _CAUSES.get(fault) in faults.names(channel["wires"]):
            self.board.chips[channel["cs"]].play(_CAUSES[fault])
        else:
            self.board.chips[channel["cs"]].play("open")

    def _look(self, now_s: float) -> None:
        """Note the news of the loop's last turn."""
        instrument = self.loop.instrument
        for index, channel in enumerate(instrument.channels):
            if channel.taken != self.taken[index]:
                self.taken[index] = channel.taken
                self.events.take(now_s, channel.record, instrument.plan.unit)
        if self.loop.troubles.queue:
            self._tell_troubles()

    def _tell_troubles(self) -> None:
        queue = self.loop.troubles.queue
        for _, text in queue:
            if text not in self.troubles:
                self.troubles.add(text)
                self.events.add(self._now_s(), "the board reports: " + text)
        queue.clear()

    def _note_pin(self, level: int) -> None:
        self.events.add(self._now_s(), "the alarm pin goes " + ("high" if level else "low"))
