"""The schedule: when readings begin, and when the slow work of the parts and the console is done.

Slow work would leave a bias on and warm the probe. So it waits until the samples under way are finished,
and holds back new ones. After each piece of it, the readings that are due go first.
"""

from micropython import const

from .settings.change import Change

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from .channel import Channel
    from .console.console import Console
    from .instrument import Instrument
    from .memory import Memory
    from .parts.pipeline import Parts

_WATCHDOG_S = const(8)
_PARTS_MS = const(20)  # between two polls of the parts: often enough for a button
_BIASED_MS = const(20)  # polling the parts waits this much longer while a probe's current is on
_HOLD_MS = const(600)  # slow work waits this long for a sample; one with a jump to confirm can take 4 s
_TURN_MS = const(20)  # the console may go on from one command to the next for this long
_GRACE_MS = const(20_000)  # no watchdog for this long after a start, and no sleep after console input
_QUIET_MS = const(30_000)  # visiting code leaves after this much silence on the console
_RESTART_MS = const(10_000)  # between two tries to start a channel or a part that failed to
_UNHURRIED_MS = const(500)  # from this interval on, there is time to spare
_ROW_WAIT_MS = const(50)  # a row waits this long for the other channels to switch their bias off
_LONGEST_PAUSE_MS = const(1000)
_DRIVE_CHECK_MS = const(1000)
_RADIO_CHECK_MS = const(60_000)
_SHORTEST_SLEEP_MS = const(100)
_WAKING_MS = const(20)  # a sleep ends this much early


class Loop:
    def __init__(self, instrument: "Instrument", console: "Console", memory: "Memory") -> None:
        self.instrument = instrument
        self.console = console
        self.memory = memory
        self.platform = instrument.platform
        self.uptime = instrument.uptime
        self.troubles = instrument.troubles
        self.feed_watchdog: Callable[[], None] | None = None
        self.waiting: Parts | None = None  # the parts that have slow work
        self.change: Change | None = None  # the change that is being committed
        self._steps: Iterator[None] | None = None  # what is left of committing it
        self.hold = False  # slow work is waiting, so no sample may begin
        self.biased = False  # a sample is under way, for which slow work must wait
        self.slot = 0  # the number of the latest round of scheduled readings
        self.grid_start_ms = 0  # readings are due at whole intervals from this moment
        self.retry_at_ms = 0  # when to try again what could not be started
        self._parts_due_ms = 0
        self._drive_check_at_ms = 0
        self._radio_check_at_ms = _RADIO_CHECK_MS
        self._radio_was_fed = False
        self._drop_code_at_ms = 1  # 0 once the visiting code has gone

    def run(self) -> None:
        """Measure until Ctrl-C, or until `count` readings are out."""
        try:
            while not self.instrument.pipeline.rows.finished:
                self.step()
            while self.console.send():
                self.platform.clock.sleep_ms(1)
        finally:
            try:
                self.platform.shut_down()
            finally:
                self.instrument.close()

    def step(self) -> None:
        """Take one turn. Never raises an Exception."""
        try:
            now_ms = self.uptime.tick()
            pause_ms = self._measure(now_ms)
            if self._poll(now_ms):
                pause_ms = min(pause_ms, 1)
            if self.hold and not (self.biased or self.platform.serial.flowing):
                self.hold = False
                for _ in self._slow_work():
                    if self.uptime.tick() - now_ms >= _TURN_MS:
                        break
                self._after_slow_work(now_ms)
                pause_ms = 0
            else:
                self.uptime.longest_ms = max(self.uptime.longest_ms, self.uptime.tick() - now_ms)
            if self.console.send():
                pause_ms = min(pause_ms, 1)
            self._keep_house(now_ms)
            self._wait(now_ms, pause_ms)
        except Exception as error:
            self.hold = False
            self.troubles.set_trouble("loop", error)
            self.instrument.pipeline.fail_loud()
            self.memory.make_room()
            self.troubles.announce(self.uptime.now_ms)
            self.platform.clock.sleep_ms(10)

    def _measure(self, now_ms: int) -> int:
        """Serve the channels, and return for how long they can be left alone."""
        pause_ms = _LONGEST_PAUSE_MS
        self.biased = False
        fresh = None  # the first channel with a new reading
        row_can_wait = self.instrument.plan.interval_ms >= _UNHURRIED_MS
        for channel in self.instrument.channels:
            if not channel.slot and now_ms >= channel.due_ms:
                self._schedule(channel, now_ms)
            try:
                pause_ms = channel.serve(now_ms, self.hold, pause_ms)
            except Exception as error:
                channel.crash(now_ms, error)
            if channel.fresh:
                fresh = fresh or channel
                row_can_wait = row_can_wait and not channel.plan.continuous
            elif channel.sampling and not channel.plan.continuous:
                waited_enough = 0 < channel.held_since_ms < now_ms - _HOLD_MS
                self.biased = self.biased or not waited_enough
        if not fresh:
            return pause_ms
        if row_can_wait and self.biased and now_ms - fresh.record.taken_ms < _ROW_WAIT_MS:
            return pause_ms
        # One a turn, since a row takes milliseconds and the other channels are waiting to finish.
        self.instrument.publish(fresh)
        self._parts_due_ms = 0
        return 0

    def _schedule(self, channel: "Channel", now_ms: int) -> None:
        """Ask a channel for the reading that is due. The next round opens once no channel owes one."""
        channels = self.instrument.channels
        if not [each for each in channels if each.slot]:
            self.slot = self.slot % 1_000_000 + 1
            if not [each for each in channels if each.sampling and not each.plan.continuous]:
                self._collect_before_sampling()
        channel.slot = self.slot
        channel.busy = True
        interval_ms = self.instrument.plan.interval_ms
        if interval_ms:  # on a fixed grid, so that the schedule does not drift
            channel.due_ms = now_ms + interval_ms - (now_ms - self.grid_start_ms) % interval_ms

    def _collect_before_sampling(self) -> None:
        if self.instrument.plan.interval_ms >= _UNHURRIED_MS:
            self.memory.collect_if_low()

    def _poll(self, now_ms: int) -> bool:
        """Find out whether there is slow work, and set `hold`. Return whether anyone is at the console."""
        if now_ms >= self._parts_due_ms + (_BIASED_MS if self.biased else 0):
            self._parts_due_ms = now_ms + _PARTS_MS
            self.waiting = self.instrument.pipeline.poll()
        if self.troubles.unannounced:
            self.troubles.announce(now_ms)
        heard = self.console.listen()
        if heard:
            self.uptime.touched_ms = now_ms
            self._drop_code_at_ms = now_ms + _QUIET_MS
        if (
            not (self.instrument.all_started or self.change or self.console.busy)
            and now_ms >= self.retry_at_ms
        ):
            self.retry_at_ms = now_ms + _RESTART_MS
            self.change = Change({}, replan=True)
        self.hold = bool(self.waiting or self.change or self.console.ready or self.memory.ran_out)
        return heard

    def _slow_work(self) -> "Iterator[None]":
        """Yield after each piece of slow work. A generator's frame is not on CircuitPython's small stack."""
        instrument = self.instrument
        for channel in instrument.channels:
            if channel.fresh:
                instrument.publish(channel)
        if self.waiting and not self.change:  # a board may not have room for the code of both
            waiting = self.waiting
            self.waiting = None
            for kind, part in waiting:
                self.memory.make_room()
                instrument.pipeline.work(kind, part)
        while self.change or self.console.ready:
            self.memory.make_room()
            if self.change:
                yield from self._commit_step(self.change)
            else:
                self.change = self.console.advance()
                yield None

    def _commit_step(self, change: Change) -> "Iterator[None]":
        """Take one step of committing a change, and then yield."""
        interval_ms = self.instrument.plan.interval_ms
        steps = self._steps
        self._steps = None
        try:
            steps = steps or self.commit(change)
            next(steps)
            self._steps = steps
        except StopIteration:
            pass
        except Exception as error:
            change.error = error
            self.memory.ran_out |= isinstance(error, MemoryError)
        if not self._steps:
            self.change = self.waiting = steps = None
            self._after_change(interval_ms)
        yield None

    def commit(self, change: Change) -> "Iterator[None]":
        from .commit import commit

        return commit(self.instrument, change, self.memory)

    def _after_change(self, interval_ms: int) -> None:
        """Follow a change that is committed or refused. `interval_ms` is the one before it."""
        instrument = self.instrument
        self._parts_due_ms = 0
        self.memory.newcomers.clear()
        if instrument.plan.interval_ms != interval_ms:
            self.grid_start_ms = self.uptime.tick()
            for channel in instrument.channels:
                channel.due_ms = 0
        self.memory.make_room()
        for channel in instrument.channels:
            channel.prepare(self.uptime.now_ms)

    def _after_slow_work(self, now_ms: int) -> None:
        if self.memory.ran_out:
            self.memory.make_room()
        if self.troubles.unannounced:
            self.troubles.announce(now_ms)
        if not (self.change or self.console.busy):
            self.memory.after_work()
        if [channel for channel in self.instrument.channels if channel.busy and not channel.sampling]:
            self._collect_before_sampling()

    def _keep_house(self, now_ms: int) -> None:
        """Drop code that nobody uses, feed the watchdog, and see whether a computer has changed our files."""
        platform = self.platform
        if 0 < self._drop_code_at_ms <= now_ms and not (self.biased or self.change):
            self._drop_code_at_ms = 0
            self.console.interpreter = None
            self.memory.drop_visitors()
        if 0 < self.troubles.recovered_at_ms <= now_ms:
            self.troubles.recover()
        if now_ms >= self._radio_check_at_ms and not (self.biased or self.change or self.console.busy):
            self._check_radio(now_ms)
        if self.feed_watchdog:
            self.feed_watchdog()
        elif self.instrument.plan.watchdog and now_ms > _GRACE_MS:
            self.feed_watchdog = platform.watchdog(_WATCHDOG_S)
        if platform.look_at_drive and now_ms >= self._drive_check_at_ms:
            self._drive_check_at_ms = now_ms + _DRIVE_CHECK_MS
            platform.look_at_drive()

    def _check_radio(self, now_ms: int) -> None:
        """Restart for a starved radio, unless it has been starved from the start, as it would be again."""
        self._radio_check_at_ms = now_ms + _RADIO_CHECK_MS
        if not self.platform.heap.radio_starved():
            self._radio_was_fed = True
        elif self._radio_was_fed or self.uptime.touched_ms:
            from .restart import restart_if_harmless

            restart_if_harmless(self.instrument)

    def _wait(self, now_ms: int, pause_ms: int) -> None:
        """Idle or sleep for what is left of a pause that began at `now_ms`."""
        instrument = self.instrument
        serial = self.platform.serial
        pause_ms = max(0, now_ms + pause_ms - self.uptime.tick())
        may_sleep = (
            instrument.plan.sleep
            and not instrument.pipeline.lineup.uses_radio
            and pause_ms > _SHORTEST_SLEEP_MS
            and now_ms > self.uptime.touched_ms + _GRACE_MS
        )
        if not may_sleep:
            serial.wait(min(pause_ms, _PARTS_MS))
        elif not instrument.why_awake():
            self.platform.light_sleep(pause_ms - _WAKING_MS)
        elif instrument.plan.wiring.button is None:
            serial.wait(pause_ms - _WAKING_MS)
        else:
            serial.wait(_PARTS_MS)
