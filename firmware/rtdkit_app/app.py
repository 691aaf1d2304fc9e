"""The loop: starts readings on schedule, hands them on, and serves the console in between."""

from micropython import const

from rtdkit.port import TICKS_MASK

from . import settings
from .errors import INTERNAL, SETTINGS_LOST, STORAGE, Refusal
from .memory import unload_occasional_code
from .output import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .channel import Channel
    from .console import Console
    from .drive import Drive
    from .port.interfaces import Platform

_WATCHDOG_S = const(8)
_PARTS_MS = const(20)  # often enough for a button
_GRACE_MS = const(20_000)  # no watchdog for this long after a start, and no sleep after console input
_RETRY_MS = const(2000)  # however long the interval, a repair is noticed soon
_TIDY_MS = const(30_000)  # of silence on the console; loading a command again takes 0.1 s
_REPEAT_MS = const(600_000)  # a trouble that lasts is reported again after this long


def _unexpected(error: Exception) -> str:
    return f"unexpected {type(error).__name__}: {error}; measuring goes on"


class App:
    def __init__(self, platform: "Platform", drive: "Drive") -> None:
        self.platform = platform
        self.drive = drive
        self.output = Output(platform.serial)
        self.channels: list[Channel] = []
        self.parts: list[object] = []
        self.now_ms = 0  # since the start; never wraps
        self.epoch_ms: int | None = None  # Unix time at the start, once the host has told us
        self.run_number = 0  # as the log counts starts
        self.finished = self.pins_work = False
        self._ticks = platform.clock.ticks_ms()
        self.console: Console | None = None
        self._feed: Callable[[], None] | None = None
        self._awake_until_ms = _GRACE_MS
        self._reported: dict[str, int] = {}
        self._tidy_at_ms = 1
        self._interval_ms = self._parts_due_ms = 0
        self.settings = settings.load(drive)
        self.adopt(True)
        for problem in sorted(self.settings.problems.values())[1:]:  # the first is each channel's fault
            self.report(SETTINGS_LOST, problem)
        if self.settings.problems:
            self.output.errors.insert(0, (SETTINGS_LOST, min(self.settings.problems.values())))
        self.check_drive()

    def check_drive(self) -> None:
        name, self.drive.unfinished = self.drive.unfinished, ""
        if name:
            self.report(STORAGE, f"a save was cut short, so {name}.new is in force; rename it {name}")

    def adopt(self, rebuild: bool) -> None:
        """Act on changed settings. Only format, unit, interval and count need no `rebuild`."""
        values = self.settings
        if values.get("format") != self.output.format:
            for channel in self.channels:
                channel.announced = []  # whoever reads the new format has not heard yet
        self.output.choose(values.get("format"), values.get("unit"))
        if rebuild:
            try:
                from .setup import configure

                configure(self)
            except Exception as error:
                self.report_exception(error)
        interval_ms = values.number("interval", 0, 3)
        if interval_ms != self._interval_ms:
            self._interval_ms = interval_ms
            for channel in self.channels:
                channel.due_ms = self.now_ms
        self._count = values.number("count")
        self._sleep = values.on("sleep")
        self._wants_watchdog = values.on("watchdog")

    def run(self) -> None:
        """Measure until Ctrl-C, or until `count` readings are out. Leave every chip with its bias off."""
        try:
            while not self.finished:
                try:
                    self.step()
                except Exception as error:
                    self.report_exception(error)
                    self.platform.clock.sleep_ms(100)
            while self.output.backlog:
                self.output.pump()
                self.platform.clock.sleep_ms(1)
        finally:
            self.attempt(self.platform.shut_down)
            for channel in self.channels:
                self.attempt(channel.stop)
            self.tell_parts("close")

    def step(self) -> None:
        ticks = self.platform.clock.ticks_ms()
        self.now_ms = now_ms = self.now_ms + (ticks - self._ticks & TICKS_MASK)
        self._ticks = ticks
        pause_ms = 1000
        for channel in self.channels:
            try:
                if now_ms >= channel.due_ms and not channel.owed:
                    channel.begin(now_ms, self._interval_ms)
                elif not channel.busy and channel.reading.fault and now_ms - channel.taken_ms > _RETRY_MS:
                    channel.refresh()
                fresh = channel.busy and channel.poll()
            except Exception as error:
                fresh = self._recover(channel, error)
            if fresh:
                self._publish(channel)
            if channel.busy:
                pause_ms = min(pause_ms, 0 if channel.continuous else 1)
            else:
                pause_ms = min(pause_ms, channel.due_ms - now_ms)
        if self.parts and now_ms >= self._parts_due_ms:
            self._parts_due_ms = now_ms + _PARTS_MS
            self.tell_parts("poll")
        if self.output.backlog:
            self.output.pump()
        if self._serve_console():
            self.stay_awake()
            self._tidy_at_ms = now_ms + _TIDY_MS
            pause_ms = min(pause_ms, 1)
        elif self._tidy_at_ms and now_ms >= self._tidy_at_ms:
            self._tidy_at_ms = 0
            unload_occasional_code()
        if self._feed:
            self._feed()
        elif self._wants_watchdog and now_ms > _GRACE_MS:
            self._wants_watchdog = False
            self._feed = self.platform.watchdog(_WATCHDOG_S)
        if self._sleep and pause_ms > 100 and now_ms > self._awake_until_ms:
            self.platform.light_sleep(pause_ms - 20)
        else:
            self.platform.clock.sleep_ms(max(0, min(pause_ms, 1 if self.output.backlog else 10)))

    def stay_awake(self) -> None:
        """Someone is at the console or the button, and light sleep would miss their next move."""
        self._awake_until_ms = self.now_ms + _GRACE_MS

    def attempt(self, action: "Callable[..., Any]", *arguments: "Any") -> None:
        """Do something whose failure must be reported, but must not stop the measuring."""
        try:
            action(*arguments)
        except Exception as error:
            self.report_exception(error)

    def tell_parts(self, method: str, *arguments: "Any") -> None:
        """Call a method on the parts that have it."""
        for part in self.parts:
            if hasattr(part, method):
                self.attempt(getattr(part, method), *arguments)

    def report(self, code: int, text: str) -> None:
        """Report a trouble, unless it was reported lately."""
        if self.now_ms - self._reported.get(text, -_REPEAT_MS) >= _REPEAT_MS:
            if len(self._reported) >= 8:
                self._reported.popitem()
            self._reported[text] = self.now_ms
            self.output.notice(code, text)

    def report_exception(self, error: Exception) -> None:
        if isinstance(error, Refusal):
            self.report(error.code, error.text)
        else:
            self.report(INTERNAL, _unexpected(error))

    def _recover(self, channel: "Channel", error: Exception) -> bool:
        self.attempt(channel.stop)
        channel.fail("software-error", _unexpected(error))
        channel.due_ms = max(channel.due_ms, self.now_ms + 100)
        return True

    def _publish(self, channel: "Channel") -> None:
        channel.taken += 1
        channel.taken_ms = self.now_ms
        self.tell_parts("take", channel)
        self._parts_due_ms = 0
        faulty = bool(channel.reading.fault)
        # Between scheduled rows, the start and the end of a fault are worth one of their own.
        if channel.owed or faulty != bool(channel.faults):
            channel.owed = False
            channel.rows += 1
            if not self._count or channel.rows <= self._count:
                self.output.row(channel, self.channels)
            if self._count and min([each.rows for each in self.channels]) >= self._count:
                self.finished = True
        channel.faults = channel.faults + 1 if faulty else 0

    def _serve_console(self) -> bool:
        if self.console:
            return self.console.poll(-1)
        byte = self.platform.serial.read()
        if byte < 0:
            return False
        from .console import Console  # not before it is needed, so that the first reading comes sooner

        self.console = Console(self)
        return self.console.poll(byte)
