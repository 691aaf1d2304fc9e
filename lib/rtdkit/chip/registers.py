"""The MAX31865's registers, with every transfer verified. Page numbers are the datasheet's (Rev 3).

The configuration is always written whole from what we know, so a corrupted read cannot become lasting.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.interfaces import Bus, Clock

# Commands for the configuration register, page 13. The first two also clear the status.
OFF = const(0x02)
BIAS_AND_CLEAR = const(0x82)
ONE_SHOT = const(0xA0)
CONTINUOUS = const(0xC0)
AUTOMATIC = const(0x84)  # the whole fault cycle
OPEN_FORCE = const(0x88)  # first step of the manual fault cycle
_CLOSE_FORCE = const(0x8C)  # its second step
BIASED = const(0x80)  # what is left once a one-shot or a fault cycle is over

# Single fields of the configuration.
CYCLE_BITS = const(0x0C)
_START_BIT = const(0x20)
_THREE_WIRE = const(0x10)
_CLEAR_BIT = const(0x02)
_NOTCH_50 = const(0x01)

# Bits of the status register, page 16.
HIGH_FLAG = const(0x80)
LOW_FLAG = const(0x40)
THRESHOLD_FLAGS = const(0xC0)
OVER_VOLTAGE = const(0x04)

# The ends of the scale stand for anything beyond them, so only these codes can be a temperature.
LEAST_CODE = const(2)
GREATEST_CODE = const(32765)

# The high threshold is below the low one, so every result trips one. That flag proves a conversion, whatever
# the chip's speed. No dead bus and no fresh chip has these values.
_HIGH_THRESHOLD = const(0x2A54)
_LOW_THRESHOLD = const(0x55AA)
_FRESH_HIGH_THRESHOLD = const(0xFFFE)

# The first byte of a transfer: the address of the configuration, from which the other registers follow.
_READ = const(0x00)
_WRITE = const(0x80)

# Where each register is in a transfer. Those of two bytes have the high byte first.
_AT_CONFIGURATION = const(1)
_AT_RESULT = const(2)
_AT_HIGH = const(4)
_AT_LOW = const(6)
_AT_STATUS = const(8)

# All chips share these buffers, since only one is spoken to at a time.
_pair = bytearray(2)
_answer = bytearray(2)
_write_all = bytearray(
    (
        _WRITE,
        0,
        0,
        0,
        _HIGH_THRESHOLD >> 8,
        _HIGH_THRESHOLD & 0xFF,
        _LOW_THRESHOLD >> 8,
        _LOW_THRESHOLD & 0xFF,
    )
)
_write_off = bytearray((_WRITE, 0, 0, 0, 0xFF, 0xFC, 0, 2))  # leaves thresholds that suit any other driver
_ignored = bytearray(8)
_read_all = bytearray(9)
_found = bytearray(9)
_earlier = bytearray(9)


class MAX31865:
    """After a successful `snapshot`, `code` and `status` hold the result and the fault bits."""

    def __init__(self, bus: "Bus", wires: int, mains: int) -> None:
        self.bus = bus
        self.code = 0
        self.status = 0
        self.biased = 0
        self.read_at = 0  # ticks just before the result was read, if `snapshot` was given a clock
        self.disturbed = False  # set when a read had to be repeated
        self.base = 0  # the bits of the configuration that every command keeps
        if wires == 3:
            self.base |= _THREE_WIRE
        if mains == 50:
            self.base |= _NOTCH_50
        self._ours = False  # whether the chip has taken a configuration from us

    def halt(self) -> None:
        """Switch conversions and bias off, from whatever state the chip is in."""
        found = self.transfer(_READ, 0)
        bits = self.base
        if not self._ours:  # keep an earlier program's notch: it must not change while the chip converts
            bits = (bits & _THREE_WIRE) | (found & _NOTCH_50)
        if (found & CYCLE_BITS) == (OPEN_FORCE & CYCLE_BITS):
            self.transfer(_WRITE, bits | _CLOSE_FORCE)
        _write_off[_AT_CONFIGURATION] = bits | OFF
        self.bus.transfer(_write_off, _ignored)

    def command(self, bits: int) -> int:
        """Write the configuration, and return the bits that read back otherwise.

        A command that switches the bias on brings the thresholds along: the chip may have been without power.
        """
        bus = self.bus
        value = bits | self.base
        _pair[_AT_CONFIGURATION] = value
        if bits & _CLEAR_BIT:
            out = _write_all if bits & BIASED else _write_off
            out[_AT_CONFIGURATION] = value
            bus.transfer(out, _ignored)
        else:
            _pair[0] = _WRITE
            bus.transfer(_pair, _answer)
        _pair[0] = _READ  # should noise turn this into a write, it writes the same value
        bus.transfer(_pair, _answer)
        wrong = _answer[_AT_CONFIGURATION] ^ value
        if bits & BIASED:
            return wrong & ~(_CLEAR_BIT | _START_BIT)  # these clear themselves
        return wrong & ~_CLEAR_BIT

    def set_up(self) -> "str | None":
        """Write all registers of a halted chip, and name the problem if they do not hold."""
        _write_all[_AT_CONFIGURATION] = self.base | OFF
        self.bus.transfer(_write_all, _ignored)
        problem = self.snapshot(0)
        if problem == "timeout":  # only a new one-shot may clear the start bit of a halted one
            return None
        if problem == "chip-reset":  # our writes did not land
            return "bus-error"
        return problem

    def trouble(self) -> str:
        """Name the cause of a command that did not read back."""
        cause = self.snapshot(0)
        return cause if cause in ("no-chip", "chip-reset") else "bus-error"

    def close_force(self) -> None:
        """Send the second step of the manual fault cycle. It is read back when the cycle ends."""
        self.transfer(_WRITE, self.base | _CLOSE_FORCE)

    def configuration(self) -> int:
        """Return the configuration without the bits of `base`, from a single read."""
        return self.transfer(_READ, 0) ^ self.base

    def converted(self) -> bool:
        """Return whether a single read shows a finished conversion, and set `biased`."""
        found = _found
        self.bus.transfer(_read_all, found)
        bits = found[_AT_CONFIGURATION]
        self.biased = bits & BIASED
        return (bits & ~CONTINUOUS) == self.base and (found[_AT_STATUS] & THRESHOLD_FLAGS) != 0

    def snapshot(self, state: int, clock: "Clock | None" = None) -> "str | None":
        """Read all registers until two reads agree. Name the problem if the chip is not in `state`."""
        # One more variable, and MicroPython puts this call's frame on the heap, which is slow.
        found = _found
        earlier = _earlier
        self.read(earlier)
        for attempt in range(3):
            if clock:
                self.read_at = clock.ticks_ms()
            self.read(found)
            if found == earlier:
                return self._judge(found, state)
            # The first two reads may differ because a fault cycle or a conversion ended between them.
            if attempt or not (
                earlier[_AT_CONFIGURATION] & CYCLE_BITS
                or (state == CONTINUOUS and found[_AT_RESULT] != earlier[_AT_RESULT])
                or (state == CONTINUOUS and found[_AT_RESULT + 1] != earlier[_AT_RESULT + 1])
            ):
                self.disturbed = True
            found, earlier = earlier, found
        return "no-chip"  # a floating line never repeats itself

    def registers(self) -> bytes:
        """Return all eight registers, just as they read."""
        self.bus.transfer(_read_all, _earlier)
        return bytes(_earlier[1:])

    def _judge(self, found: bytearray, state: int) -> "str | None":
        """Take code and status from the registers, and name the problem if the rest is not as we left it."""
        self.code = (found[_AT_RESULT] << 7) | (found[_AT_RESULT + 1] >> 1)
        self.status = found[_AT_STATUS]
        bits = found[_AT_CONFIGURATION]
        high = (found[_AT_HIGH] << 8) | found[_AT_HIGH + 1]
        if high == _HIGH_THRESHOLD and ((found[_AT_LOW] << 8) | found[_AT_LOW + 1]) == _LOW_THRESHOLD:
            if bits == (self.base | state):
                self._ours = True
                if (found[_AT_RESULT + 1] & 1) and not self.status:  # the result claims a fault that is none
                    return "bus-error"
                return None
            if (bits & ~(_START_BIT | CYCLE_BITS)) == (self.base | state):  # the chip is still busy
                return "timeout"
        elif (not high and not bits) or bits == 0xFF:  # MISO stays low, or high
            return "no-chip"
        elif high == _FRESH_HIGH_THRESHOLD:
            return "chip-reset"
        return "bus-error"

    def read(self, into: bytearray) -> None:
        """Read all registers, and leave in `into` only the bits that have a meaning."""
        self.bus.transfer(_read_all, into)
        into[0] = 0
        into[_AT_HIGH + 1] &= 0xFE
        into[_AT_LOW + 1] &= 0xFE
        into[_AT_STATUS] &= 0xFC

    def transfer(self, address: int, value: int) -> int:
        """Send two bytes, and return the answer to the second."""
        _pair[0] = address
        _pair[1] = value
        self.bus.transfer(_pair, _answer)
        return _answer[1]
