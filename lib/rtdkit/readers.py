"""Lets a program wait for readings, from as many tasks, threads and timers as it likes.

Whoever waits also does the work, for all who wait. So nobody depends on a reader that cannot run.
"""

import sys

from micropython import const

from .port import TICKS_MASK
from .thermometer import Reading, RTDFault, Thermometer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .port.interfaces import Clock, Sampler, Setup

_LOCK_TRIES = const(250)  # a millisecond apart
_NEWS_MS = const(1000)  # for this long, a reading that another reader finished still answers `poll`
_MAX_MISSED = const(2)  # such readings may grow old in a row, before that is a fault

# One lock for all thermometers, since they may share a bus. Nobody blocks on it: a timer's callback may have
# interrupted its holder. `_release[held]()` releases the lock if it is held, and else calls `int`, which does
# nothing. An `if` in its place could leave the lock held, because MicroPython acts on Ctrl-C at jumps.
try:
    from _thread import allocate_lock

    _lock = allocate_lock()
    _acquire: "Any" = _lock.acquire
    _release: "Any" = (int, _lock.release)
except ImportError:  # CircuitPython, where nothing interrupts a program
    _acquire = lambda _: True  # noqa: E731
    _release = (int, int)


def _locked(work: "Callable[[Any], bool]", argument: "Any") -> "bool | None":
    """Do the work with the lock held and return its result, or None if someone else has the lock."""
    held = False
    try:
        held = _acquire(False)
        return work(argument) if held else None
    finally:
        _release[held]()


class Ticket(Reading):
    """The reading that one reader waits for."""

    begun = False  # a reading has begun since this ticket was drawn
    done = False
    refusals = 0  # of the lock, in a row


class Readers:
    """Those who wait with a ticket, and the one who uses `start` and `poll`."""

    def __init__(self, setup: "Setup", sampler: "Sampler", clock: "Clock") -> None:
        self.thermometer = Thermometer(setup, sampler, clock)
        self.due = sampler.due
        self.asked = False  # by `start`, and `poll` has not answered
        self.owed = False  # `poll` has work, even if the sampler has none
        self.clock = clock
        self.continuous = setup.continuous
        self._missed = 0  # readings of others that had grown old by the next `poll`
        self._tickets: list[Ticket] = []
        self._unseen_since: int | None = None  # when another reader finished what was asked for

    def start(self) -> None:
        self.asked = True
        self.owed = True
        _locked(Readers._start, self)

    def poll(self) -> bool:
        held = False
        try:  # as in `_locked`, which would cost each step two more calls
            held = _acquire(False)
            if not held or not ((self.owed and self._catch_up()) or self._advance()):
                return False
            self.asked = self.continuous
            self._missed = 0
            return True
        finally:
            _release[held]()

    def stop(self) -> None:
        self.asked = False
        self._unseen_since = None
        self.leave(None)

    def read(self) -> Reading:
        ticket = Ticket()
        try:
            while not self.serve(ticket):
                self.clock.sleep_ms(1)
        except BaseException:
            self.leave(ticket)
            raise
        return ticket

    def serve(self, ticket: Ticket) -> bool:
        """Take one step for a reader, and return whether its ticket is filled in."""
        if _locked(self._serve, ticket):
            ticket.refusals = 0
        else:
            ticket.refusals += 1
        if ticket.refusals > _LOCK_TRIES and not ticket.done:
            ticket.done = True
            ticket.fault = RTDFault("bus-busy", "this reading has interrupted another; try again")
        return ticket.done

    def leave(self, ticket: "Ticket | None") -> None:
        """Give a ticket up, and switch the bias off if nobody else has one."""
        if ticket:
            ticket.done = True
        for _ in range(_LOCK_TRIES):
            if _locked(Readers._stop_if_unwanted, self):
                return
            self.clock.sleep_ms(1)

    # The rest runs with the lock held.

    def _start(self) -> bool:
        self.thermometer.start()
        self.owed = self._unseen_since is not None
        return True

    def _catch_up(self) -> bool:
        """Return whether another reader has just finished what was asked for. If not, see that it begins."""
        since = self._unseen_since
        self._unseen_since = None
        if since is not None:
            if ((self.clock.ticks_ms() - since) & TICKS_MASK) <= _NEWS_MS:
                return True
            self._missed += 1
            if self._missed > _MAX_MISSED:
                text = (
                    "other readers take each reading before poll() comes; call it more often, or use read()"
                )
                self.thermometer.publish(None, 0, RTDFault("slow-poll", text))
                return True
        if self.asked:
            self.thermometer.start()
        return False

    def _serve(self, ticket: Ticket) -> bool:
        """Queue the ticket, begin a reading for all in the queue unless one is under way, and take a step."""
        tickets = self._tickets
        if not ticket.done:
            if ticket not in tickets:
                tickets.append(ticket)
            if not [each for each in tickets if each.begun and not each.done]:
                self.thermometer.restart()
                for each in tickets:
                    each.begun = True
            if self._advance() and self.asked:
                self._unseen_since = self.clock.ticks_ms()
            self.owed = self.owed or self.asked
        return True

    def _advance(self) -> bool:
        """Poll the thermometer, and return whether that finished a reading."""
        thermometer = self.thermometer
        done = thermometer.poll()
        self.owed = thermometer.fitting is not None
        if done:
            if self._tickets:
                self._hand_out(thermometer.reading)
            notice = thermometer.notice()
            if notice:
                print("rtdkit: " + notice, file=sys.stderr)
        return done

    def _hand_out(self, reading: Reading) -> None:
        for ticket in self._tickets:
            if ticket.begun and not ticket.done:
                ticket.microcelsius = reading.microcelsius
                ticket.code = reading.code
                ticket.fraction = reading.fraction
                ticket.fault = reading.fault
                ticket.extrapolated = reading.extrapolated
                ticket.done = True
        self._tickets = [each for each in self._tickets if not each.done]

    def _stop_if_unwanted(self) -> bool:
        self._tickets = [each for each in self._tickets if not each.done]
        if not self._tickets:
            self.thermometer.stop()
            self.owed = self.asked
        return True
