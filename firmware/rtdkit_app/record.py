"""A channel's latest reading, and what is known about it. Every part sees this same object."""

from micropython import const

from rtdkit.text.numbers import decimal

from .text import rounded_up, temperature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rtdkit import Converter, RTDFault
    from rtdkit.thermometer import Reading

    from .interfaces import Stats

# The bits of Record.alarms, and their names.
HIGH = const(1)
LOW = const(2)
FAULT = const(4)
ALL_ALARMS = const(HIGH | LOW | FAULT)
ALARMS = ("high", "low", "fault")

FAULTY = const(8)  # in a condition: the reading is a fault, whether or not that raises an alarm


def alarm_names(alarms: int) -> "list[str]":
    """Return the names of the alarms whose bits are set."""
    names = []
    for position, name in enumerate(ALARMS):
        if alarms & (1 << position):
            names.append(name)
    return names


class Record:
    """It has a temperature, or a fault, or before the first reading neither."""

    def __init__(self, number: int) -> None:
        self.number = number  # of the channel, from 1
        self.name = ""
        self.taken_ms = 0
        self.slot = 0  # shared by the readings that the schedule began together; 0 for one in between
        self.retry_at_ms: int | None = None  # when another reading is wanted, however long the interval
        # The reading.
        self.microcelsius: int | None = None
        self.code: int | None = None
        self.fraction = 0  # of a code, in 1/256
        self.fault: RTDFault | None = None
        self.extrapolated = False
        self.converter: Converter | None = None
        # What others add to it.
        self.overdue = False  # the probe should have been calibrated again by now
        self.uncertainty: int | None = None  # micro-kelvin at k = 2
        self.stats: Stats | None = None
        self.alarms = 0
        self.muted = 0  # those of the alarms that leave the pin low for now
        self.causes_seen = 0  # by the status registers, which note only the causes that are new

    def fill(self, reading: "Reading | Record", converter: "Converter | None") -> None:
        """Copy a reading."""
        self.microcelsius = reading.microcelsius
        self.code = reading.code
        self.fraction = reading.fraction
        self.fault = reading.fault
        self.extrapolated = reading.extrapolated
        self.converter = converter
        self.uncertainty = None

    def empty(self, fault: "RTDFault | None" = None) -> None:
        """Forget the reading, and put a fault in its place if one is given."""
        self.microcelsius = None
        self.code = None
        self.fraction = 0
        self.fault = fault
        self.extrapolated = False
        self.converter = None
        self.uncertainty = None

    def ask_again(self, at_ms: int) -> None:
        """Ask for another reading by that time; 0 asks for it at once."""
        if self.retry_at_ms is None or at_ms < self.retry_at_ms:
            self.retry_at_ms = at_ms

    def has_reading(self) -> bool:
        """Return whether there is a temperature or a fault."""
        return self.microcelsius is not None or self.fault is not None

    def condition(self) -> int:
        """Return the alarms and FAULTY. Each change of it is an event, which every output shows."""
        if self.fault:
            return self.alarms | FAULTY
        return self.alarms

    def fault_name(self) -> str:
        """Return the name of the fault, or ""."""
        if self.fault:
            return self.fault.name
        return ""

    def nanoohms(self) -> "int | None":
        if self.fault or self.code is None or not self.converter:
            return None
        return self.converter.nanoohms(self.code, self.fraction)

    def value_text(self, unit: str, shown: int = 4) -> str:
        """Return the reading in a unit, or "" if there is none. Ohms get one decimal more than `shown`."""
        if unit == "ohms":
            nanoohms = self.nanoohms()
            if nanoohms is not None:
                return decimal(nanoohms, 9, shown + 1)
        elif self.microcelsius is not None:
            return temperature(self.microcelsius, unit, shown)
        return ""

    def margin_text(self, unit: str) -> str:
        """Return the uncertainty as a person reads it, such as "+-0.35 K", or ""."""
        if self.uncertainty is None:
            return ""
        if unit != "F":
            unit = "K"
        return "+-" + rounded_up(self.uncertainty, unit) + " " + unit

    def flags(self) -> "list[str]":
        flags = []
        if self.alarms:
            for name in alarm_names(self.alarms):
                flags.append("alarm-" + name)
        if self.extrapolated:
            flags.append("extrapolated")
        if self.overdue:
            flags.append("overdue")
        if self.stats and self.stats.stable:
            flags.append("stable")
        return flags

    def remarks(self, unit: str) -> "list[str]":
        """Return what a person is shown after the value: the uncertainty, and the flags."""
        remarks = self.flags()
        if self.uncertainty is not None:
            remarks.insert(0, self.margin_text(unit))
        return remarks
