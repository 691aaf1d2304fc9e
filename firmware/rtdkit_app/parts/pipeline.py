"""The parts that are on, and the alarm pin. A reading flows through them one way, whichever of them fails."""

from ..errors import NO_MEMORY
from ..record import FAULT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..port.interfaces import Platform
    from ..record import Record
    from ..troubles import Troubles
    from .part import Part
    from .rows import Rows

    Parts = list[tuple[str, Part]]  # each with its kind


class Lineup:
    """The parts for one plan. table.py fills it in."""

    def __init__(self) -> None:
        self.kinds: list[str] = []  # all that the plan asks for
        self.parts: Parts = []  # those that could be made, in the order in which a reading passes
        self.retired: Parts = []  # the parts of earlier plans that are yet to be switched off
        self.uses_radio = False


class AlarmPin:
    """It is no part, so that it still works when the alarms do not."""

    def __init__(self, platform: "Platform") -> None:
        self.platform = platform
        self.gpio: int | None = None
        self.set_level: Callable[[int], object] | None = None
        self.level = 0

    def move(self, gpio: "int | None") -> None:
        """Leave the old pin low. The next `drive` takes the new one."""
        if gpio == self.gpio:
            return
        set_old_level = self.set_level
        self.set_level = None
        self.gpio = gpio
        if set_old_level:
            set_old_level(0)

    def drive(self, level: int) -> None:
        if self.set_level:
            if level != self.level:
                self.set_level(level)
        elif self.gpio is not None:
            self.set_level = self.platform.switch(self.gpio, level)
        self.level = level


class Pipeline:
    def __init__(self, platform: "Platform", troubles: "Troubles", rows: "Rows") -> None:
        self.troubles = troubles
        self.rows = rows
        self.pin = AlarmPin(platform)
        self.lineup = Lineup()
        self.parts: Parts = []  # those of the lineup
        self.records: list[Record] = []
        self.alarms_untrusted = False  # they cannot judge the readings, so the alarm is on

    def publish(self, record: "Record") -> None:
        """Pass a new reading on: to the statistics, the alarms, and then every output."""
        if self.alarms_untrusted:
            self._raise_fault_alarm(record)
        for kind, part in self.parts:
            try:
                if not (self.alarms_untrusted and kind == "alarms"):
                    part.take(record)
            except Exception as error:
                self.troubles.set_trouble(kind, error)
                if kind == "alarms":
                    self._raise_fault_alarm(record)
            if kind == "alarms":
                self.drive_pin()

    def acknowledge(self, record: "Record", mutes: bool = True) -> None:
        """The user has seen this channel's alarms. With `mutes`, any that stay may release the pin."""
        for _, part in self.parts:
            part.acknowledge(record, mutes)
        self.drive_pin()

    def poll(self) -> "Parts | None":
        """Return the parts that have slow work to do."""
        waiting: Parts | None = None  # no list until one is needed: this is called 50 times a second
        for kind, part in self.parts:
            try:
                if part.poll():
                    waiting = (waiting or []) + [(kind, part)]
            except Exception as error:
                self.troubles.set_trouble(kind, error)
        self.drive_pin()
        return waiting

    def work(self, kind: str, part: "Part") -> None:
        """Let a part do its slow work."""
        try:
            part.work()
            self.troubles.clear_trouble(kind)
        except MemoryError:
            self.troubles.memory.ran_out = True
            self.troubles.set_trouble(kind, NO_MEMORY)  # which stands until the work has been done
        except Exception as error:
            self.troubles.set_trouble(kind, error)

    def flush(self, seal: bool) -> None:
        """Have the parts write what they hold, for the host to read, and with `seal` to erase."""
        for kind, part in self.parts:
            if part.flush(seal):
                self.work(kind, part)

    def fail_loud(self) -> None:
        """Raise the alarm on every channel, until a reading has been judged again. Never raises."""
        for record in self.records:
            self._raise_fault_alarm(record)
            record.ask_again(0)
        self.drive_pin()

    def close(self) -> None:
        for kind, part in self.parts:
            try:
                part.close()
            except Exception as error:
                self.troubles.set_trouble(kind, error)
        self.alarms_untrusted = True
        self.drive_pin()

    def drive_pin(self) -> None:
        level = int(self.alarms_untrusted)
        for record in self.records:
            if record.alarms & ~record.muted:
                level = 1
        try:
            self.pin.drive(level)
        except Exception as error:
            self.troubles.set_trouble("alarms", error)

    def _raise_fault_alarm(self, record: "Record") -> None:
        if "alarms" in self.lineup.kinds:
            record.alarms |= FAULT
            record.muted = 0
