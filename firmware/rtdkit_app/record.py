"""A channel's latest reading, and what is known about it. Every part sees this same object."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rtdkit import Converter, RTDFault
    from rtdkit.thermometer import Reading

    from .figures import Figures

# The bits of Record.alarms, and their names.
HIGH = const(1)
LOW = const(2)
FAULT = const(4)
ALARMS = ("high", "low", "fault")

FAULTY = const(8)  # in a condition: the reading is a fault, whether or not that raises an alarm


def alarm_names(alarms: int) -> "list[str]":
    return [name for bit, name in enumerate(ALARMS) if alarms >> bit & 1]


class Record:
    """It has a temperature, or a fault, or before the first reading neither."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.name = ""
        self.taken_ms = 0
        self.slot = 0  # shared by the readings that the schedule began together; 0 for one in between
        self.retry_at_ms: int | None = None  # when another reading is wanted, however long the interval
        self.stats: Figures | None = None  # from the statistics
        self.alarms = 0  # from the alarms
        self.uncertainty: int | None = None  # micro-kelvin at k = 2, from the part of that name
        self.overdue = False  # the probe's calibration
        self.noticed = 0  # by the status registers
        self.microcelsius: int | None = None
        self.code: int | None = None
        self.fraction = 0
        self.fault: RTDFault | None = None
        self.extrapolated = False
        self.converter: Converter | None = None

    def fill(self, reading: "Reading | Record", converter: "Converter | None") -> None:
        self.microcelsius = reading.microcelsius
        self.code = reading.code
        self.fraction = reading.fraction
        self.fault = reading.fault
        self.extrapolated = reading.extrapolated
        self.converter = converter
        self.uncertainty = None

    def empty(self, fault: "RTDFault | None" = None) -> None:
        self.microcelsius = self.code = self.converter = self.uncertainty = None
        self.fraction = 0
        self.fault = fault
        self.extrapolated = False

    def ask_again(self, at_ms: int) -> None:
        if self.retry_at_ms is None or at_ms < self.retry_at_ms:
            self.retry_at_ms = at_ms

    def condition(self) -> int:
        """Return the alarms and FAULTY. Each change of it is an event, which every output shows."""
        return self.alarms | FAULTY if self.fault else self.alarms

    def nanoohms(self) -> "int | None":
        if self.fault or self.code is None or not self.converter:
            return None
        return self.converter.nanoohms(self.code, self.fraction)

    def flags(self) -> "list[str]":
        flags = ["alarm-" + name for name in alarm_names(self.alarms)]
        if self.extrapolated:
            flags.append("extrapolated")
        if self.overdue:
            flags.append("overdue")
        if self.stats and self.stats.stable:
            flags.append("stable")
        return flags
