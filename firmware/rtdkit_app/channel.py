"""One channel: its thermometer, its schedule and its latest reading."""

from rtdkit import RTDFault
from rtdkit.thermometer import Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rtdkit.thermometer import Thermometer

    from .parts.stats import Stats

ALARMS = ("alarm-high", "alarm-low", "alarm-fault")  # bits 0 to 2 of Channel.alarms


class Channel:
    """A channel without a thermometer has a `problem`, which is then its every reading."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.name = ""
        self.sensor: Thermometer | None = None
        self.recipe = ""
        self.problem = ""
        self.continuous = False
        self.busy = False
        self.reading = Reading()
        self.taken = 0  # readings so far
        self.taken_ms = 0
        self.due_ms = 0
        self.owed = False  # the schedule wants the next reading printed
        self.rows = 0
        self.announced: list[str] = []  # the faults named since the last good row
        self.faults = 0  # readings in a row, before the latest
        self.stats: Stats | None = None
        self.alarms = 0

    def replace(self, sensor: "Thermometer | None", problem: str) -> None:
        """Measure by another thermometer. What the old one gave no longer counts."""
        self.sensor = sensor
        self.problem = problem
        self.busy = self.owed = False
        self.reading = Reading()
        self.announced = []

    def stop(self) -> None:
        self.busy = False
        if self.sensor:
            self.sensor.stop()

    def refresh(self) -> None:
        """Make the next reading one that begins now."""
        self.busy = True
        if self.sensor:
            self.sensor.restart()

    def begin(self, now_ms: int, interval_ms: int) -> None:
        """Start the reading that is due. Slots lie on a fixed grid, so the schedule does not drift."""
        interval_ms = interval_ms if self.sensor else interval_ms or 100
        self.due_ms += ((now_ms - self.due_ms) // interval_ms + 1) * interval_ms if interval_ms else 0
        self.owed = self.busy = True
        if self.sensor:
            self.sensor.start()

    def poll(self) -> bool:
        """Return whether `reading` is new."""
        if not self.sensor:
            self.fail("settings", self.problem)
        elif self.sensor.poll():
            self.reading = self.sensor.reading
            self.busy = self.continuous
        else:
            return False
        return True

    def fail(self, name: str, message: str) -> None:
        self.busy = False
        self.reading = Reading()
        self.reading.fault = RTDFault(name, message)

    def nanoohms(self) -> "int | None":
        reading = self.reading
        if not self.sensor or reading.code is None or reading.fault:
            return None
        return self.sensor.converter.nanoohms(reading.code, reading.fraction)

    def flags(self) -> "list[str]":
        flags = [name for bit, name in enumerate(ALARMS) if self.alarms >> bit & 1]
        if self.reading.extrapolated:
            flags.append("extrapolated")
        if self.stats and self.stats.stable:
            flags.append("stable")
        return flags
