"""The MAX31865's registers, with every transfer verified. Page numbers are the datasheet's (Rev 3).

The configuration is always written whole from what we know, so a corrupted read cannot become lasting.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..port.interfaces import Bus, Clock

# Commands for the configuration register, page 13.
OFF = const(0x00)
BIAS_AND_CLEAR = const(0x82)
ONE_SHOT = const(0xA0)
CONTINUOUS = const(0xC0)
OPEN_FORCE = const(0x88)  # first step of the manual fault cycle
CLOSE_FORCE = const(0x8C)  # second step
BIASED = const(0x80)  # what is left once a one-shot or a cycle is over

_START = const(0x20)
_THREE_WIRE = const(0x10)
_CYCLE = const(0x0C)
_NOTCH_50 = const(0x01)
_WRITE = const(0x80)


class MAX31865:
    """After a successful `snapshot`, `code` and `status` hold the result and the fault bits."""

    def __init__(self, bus: "Bus", wires: int, mains: int, first: int, last: int) -> None:
        self.bus = bus
        self.code = 0
        self.status = 0
        self.read_at = 0  # ticks just after the result was read, if `snapshot` was given a clock
        self.disturbed = False  # set when a read had to be repeated
        self._base = (_THREE_WIRE if wires == 3 else 0) | (_NOTCH_50 if mains == 50 else 0)
        # The thresholds trip on equality. They double as a signature that no dead bus or fresh chip has.
        self._high = last + 1 << 1
        self._low = first - 1 << 1
        self._ours = False  # whether the chip has taken a configuration from us
        self._pair = bytearray(2)
        self._answer = bytearray(2)
        self._read_all = bytearray(9)
        self._registers = bytearray(9)
        self._again = bytearray(9)

    def halt(self) -> None:
        """Switch conversions and bias off, from whatever state the chip is in."""
        found = self._exchange(0, 0)
        # The notch must not change while the chip converts continuously, so keep an earlier program's.
        bits = self._base if self._ours else self._base & _THREE_WIRE | found & _NOTCH_50
        if found & _CYCLE == OPEN_FORCE & _CYCLE:
            self._exchange(_WRITE, bits | CLOSE_FORCE)
        self._exchange(_WRITE, bits)

    def set_thresholds(self) -> None:
        out = bytearray((_WRITE | 3, self._high >> 8, self._high & 0xFF, self._low >> 8, self._low & 0xFF))
        self.bus.transfer(out, bytearray(5))

    def command(self, bits: int) -> bool:
        """Write the configuration and return whether it reads back."""
        bits |= self._base
        self._exchange(_WRITE, bits)
        found = self._exchange(0, bits)  # should the address turn into a write, it writes the same
        if bits & _START and not found & _START:
            # Either the start bit clears at once or it was lost, which would leave the old result in
            # place. Sending it again is right in both cases.
            self._exchange(_WRITE, bits)
            if self._exchange(5, 0) != self._low >> 8:  # a dead MOSI reads address 0 whatever we send
                return False
        # The bits that clear themselves may or may not have done so.
        return not (found ^ bits) & (0xD1 if bits & _CYCLE == _CYCLE else 0xDD if bits & BIASED else 0xFD)

    def snapshot(self, state: int, clock: "Clock | None" = None) -> "str | None":
        """Read all registers until two reads agree. Name the problem if the chip is not in `state`."""
        result = self._read(self._registers)
        for attempt in range(3):
            self._registers, self._again = self._again, self._registers
            earlier = result
            self.read_at = clock.ticks_ms() if clock else 0
            result = self._read(self._registers)
            if self._registers == self._again:
                if result == earlier:
                    return self._judge(result, state)
                if state == CONTINUOUS and not attempt:
                    continue  # a new conversion can fall between two reads
            self.disturbed = True
        return "no-chip"  # a floating line never repeats itself

    def _judge(self, result: int, state: int) -> "str | None":
        found = self._registers
        self.code = result >> 1
        self.status = found[8]
        high = found[4] << 8 | found[5]
        if high == self._high and found[6] << 8 | found[7] == self._low:
            if found[1] == self._base | state:
                self._ours = True
                return "bus-error" if result & 1 and not self.status else None
            return "timeout" if found[1] & ~(_START | _CYCLE) == self._base | state else "bus-error"
        if (not high and not found[1]) or found[1] == 0xFF:
            return "no-chip"
        return "chip-reset" if high == 0xFFFE else "bus-error"

    def _read(self, into: bytearray) -> int:
        """Return the result register, and leave in `into` only the other bits that have a meaning."""
        self.bus.transfer(self._read_all, into)
        result = into[2] << 8 | into[3]
        into[0] = into[2] = into[3] = 0
        into[5] &= 0xFE
        into[7] &= 0xFE
        into[8] &= 0xFC
        return result

    def _exchange(self, address: int, value: int) -> int:
        self._pair[0] = address
        self._pair[1] = value
        self.bus.transfer(self._pair, self._answer)
        return self._answer[1]
