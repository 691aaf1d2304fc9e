"""Plays a story on the real firmware and commands, and notes what really happened."""

import builtins
import errno
import io
import json
import os
import random
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from datetime import UTC, datetime

import click

from rtdkit_host.cli import main
from rtdkit_sim import ds3231
from rtdkit_sim.idling import skip_idle_time
from support.cable import EPOCH, Cable, table

from .story import HIGH, LOW

_ALARM_PIN = 15
_WANDER_K = 0.3  # from one reading to the next, so that a row with a wrong date meets another temperature


@dataclass
class Run:
    """From one start to the next power cut. Times are true seconds since the story began."""

    start_s: float
    has_mistake: bool
    end_s: float = float("inf")
    clock: list = field(default_factory=list)  # each time that it was set, and by how much it was then off


@dataclass
class Reading:
    at_s: float
    channel: str
    run: Run
    celsius: float | None  # as the firmware read it; None for a fault
    true_celsius: float
    may_be_faulty: bool
    must_be_faulty: bool


@dataclass
class Download:
    at_s: float
    rows: list


@dataclass
class Truth:
    runs: list = field(default_factory=list)
    readings: list = field(default_factory=list)
    pin: list = field(default_factory=list)  # each time that it changed, and its new level
    locked: list = field(default_factory=list)  # from and until when the drive could not be written
    mistakes: list = field(default_factory=list)  # when each began, and the log's files before and after it


@dataclass
class _Probe:
    celsius: float = 5
    held: bool = False  # in an excursion
    wandering: float = 5  # where it is otherwise
    fault: str | None = None
    repaired_s: float = float("-inf")
    readings: int = 0  # that have been noted in this run


class World(Cable):
    """The fridge, the mains, the drive and the computer at the other end of the cable."""

    def __init__(self, story, folder, patch):
        self.story = story
        self.folder = folder
        self.drive = folder / "board"
        self.truth = Truth()
        self.downloads = []
        self.pick = random.Random(story.seed)
        self.probes = [_Probe() for _ in range(story.channels)]
        self.rtc_error_s = story.rtc_error_s
        self.computer_error_s = 0
        self.is_on = True
        self.is_locked = False
        self.is_connected = False
        self.right_settings = None  # while the file has a mistake
        patch.setattr(click, "get_app_dir", lambda name: str(folder / name))
        self._guard_drive(patch)
        super().__init__(patch, self.drive, story.settings(), [5] * story.channels, prepare=self._wire)
        self._begin_run()

    def play(self):
        """Return the truth, each download, and the summary of all downloads joined."""
        for event in self.story.events:
            self._run_until(event.at_s)
            getattr(self, event.verb)(*event.arguments)
        self.truth.runs[-1].end_s = self.downloads[-1].at_s
        texts = [path.read_text() for path in sorted(self.folder.glob("download-*.csv"))]
        joined = self.folder / "joined.csv"
        joined.write_text(texts[0] + "".join(text.partition("\n")[2] for text in texts[1:]))
        summary = self._rtdkit("summary", joined, "--low", LOW, "--high", HIGH, "--json")
        return self.truth, self.downloads, json.loads(summary)

    # What a story's events do.

    def hold(self, channel, celsius):
        probe = self.probes[channel]
        probe.held = celsius is not None
        probe.celsius = celsius if probe.held else probe.wandering
        self.bench.chips[channel].set_celsius(probe.celsius)

    def set_fault(self, channel, fault):
        self.probes[channel].fault = fault
        self.probes[channel].repaired_s = self.monotonic()
        self.bench.chips[channel].play(fault)

    def power_off(self):
        self.is_on = False
        self.truth.runs[-1].end_s = self.monotonic()
        self.bench.board.write_pin(_ALARM_PIN, 0)
        for chip in self.bench.chips:
            chip.reset()

    def power_on(self):
        self.is_on = True
        self.bench.restart()
        self._begin_run()

    def stop_rtc(self):
        self.rtc_error_s = None
        self.bench.board.i2c[ds3231.ADDRESS].lose_power()

    def mistype(self, right, wrong):
        self.right_settings = (self.drive / "rtdkit.toml").read_text()
        self.bench.put("rtdkit.toml", self.right_settings.replace(right, wrong))
        self.truth.mistakes.append([self.monotonic(), self._log_files()])

    def mend(self):
        self.bench.put("rtdkit.toml", self.right_settings)
        self.right_settings = None
        self.truth.mistakes[-1].append(self._log_files())

    def lock(self, is_locked):
        self.is_locked = is_locked
        if is_locked:
            self.truth.locked.append([self.monotonic()])
        else:
            self.truth.locked[-1].append(self.monotonic())

    def clear(self):
        self.bench.line.incoming += b"ALARM:CLEAR\n"
        while self.bench.busy():
            self._step()

    def download(self, error_s, erases):
        at_s = self.monotonic()
        self.truth.runs[-1].clock.append((at_s, error_s))
        self.computer_error_s = error_s
        if self.story.rtc_error_s is not None:
            self.rtc_error_s = error_s
        path = self.folder / f"download-{len(self.downloads):03}.csv"
        self.is_connected = True
        self._rtdkit("log", "-o", path, *["--erase"] * erases)
        self.is_connected = False
        self.downloads.append(Download(at_s, table(path.read_text())))

    # What the commands see of the cable, besides what it has itself.

    def time(self):
        return EPOCH + self.monotonic() + self.computer_error_s

    def _step(self):
        self.bench.loop.step()
        for index, channel in enumerate(self.bench.instrument.channels):
            if channel.taken != self.probes[index].readings:
                self.probes[index].readings = channel.taken
                self._note_reading(index, channel.record.microcelsius)

    # The rest is the world's own.

    def _wire(self, bench):
        bench.board.watchers[_ALARM_PIN] = lambda level: self.truth.pin.append(
            (bench.clock.now_us() / 1e6, level)
        )
        if self.rtc_error_s is not None:
            rtc = bench.board.i2c[ds3231.ADDRESS] = ds3231.DS3231(bench.clock)
            shown = datetime.fromtimestamp(EPOCH + self.rtc_error_s, UTC)
            rtc.write(bytes.fromhex(f"00 {shown:%S %M %H 0%u %d %m %y}"))
            rtc.write(b"\x0f\0")  # it has not stopped

    def _guard_drive(self, patch):
        def guarded(function, writes):
            def call(path, *arguments, **options):
                if self.is_locked and str(path).startswith(str(self.drive)) and writes(*arguments):
                    raise OSError(errno.EROFS, "Read-only file system")
                return function(path, *arguments, **options)

            return call

        patch.setattr(builtins, "open", guarded(open, lambda mode="r", *_: "r" not in mode))
        patch.setattr(os, "remove", guarded(os.remove, lambda *_: True))
        patch.setattr(os, "mkdir", guarded(os.mkdir, lambda *_: True))

    def _begin_run(self):
        run = Run(self.monotonic(), self.right_settings is not None)
        if self.rtc_error_s is not None:
            run.clock.append((run.start_s, self.rtc_error_s))
        self.truth.runs.append(run)
        for probe in self.probes:
            probe.readings = 0
        skip_idle_time(self.bench.loop, self.bench.board, lambda: self.is_connected)

    def _run_until(self, until_s):
        """A reading that is under way is finished, so that each sees one state of the world."""
        clock = self.bench.clock
        until_us = int(1e6 * until_s)
        if not self.is_on:
            clock.spend_us(max(0, until_us - clock.now_us()))
            return
        channels = self.bench.instrument.channels
        while clock.now_us() < until_us or any(channel.busy or channel.fresh for channel in channels):
            self._step()

    def _note_reading(self, index, microcelsius):
        probe = self.probes[index]
        now_s = self.monotonic()
        run = self.truth.runs[-1]
        is_faulty = bool(probe.fault) or run.has_mistake
        # A fault stays until three samples are good, and a chip that has lost its supply is noticed later.
        is_recent = now_s < probe.repaired_s + self.story.interval_s + 10
        celsius = None if microcelsius is None else microcelsius / 1e6
        self.truth.readings.append(
            Reading(now_s, f"ch{index + 1}", run, celsius, probe.celsius, is_faulty or is_recent, is_faulty)
        )
        probe.wandering += self.pick.uniform(-_WANDER_K, _WANDER_K)
        probe.wandering = min(max(probe.wandering, LOW + 1), HIGH - 1)
        if not probe.held:
            self.hold(index, None)

    def _log_files(self):
        return {path.name: path.read_bytes() for path in self.drive.glob("log/*")}

    def _rtdkit(self, *arguments):
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            status = main([str(argument) for argument in arguments])
        assert status == 0, f"{self.story.told()}\nrtdkit {arguments[0]} failed: {err.getvalue()}"
        return out.getvalue()
