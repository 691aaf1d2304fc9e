"""The MAX31865's registers and timing, after its datasheet (Rev 3)."""

from .front_end import FrontEnd
from .noise import Noise
from .probe import Probe
from .quirks import QUIRKS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .interfaces import Time

_BIAS, _AUTO, _START, _THREE_WIRE, _CYCLE, _CLEAR, _NOTCH_50 = 0x80, 0x40, 0x20, 0x10, 0x0C, 0x02, 0x01


class Chip:
    """A MAX31865 with its probe. It is ideal unless told otherwise; `noise` is in codes RMS.

    Change the world through `set_celsius`, `play`, `repair` and `reset`, which first let the chip catch
    up with the clock. `violations` lists what a driver did that the datasheet forbids.
    """

    def __init__(
        self,
        clock: "Time",
        probe: "Probe | None" = None,
        rref: float = 430,
        wires: int = 4,
        leads: "tuple[float, float]" = (0, 0),
        noise: float = 0,
        capacitor_nf: float = 100,
        quirks: "tuple[str, ...]" = (),
        seed: int = 1,
        adc_errors: "tuple[float, float, float]" = (0, 0, 0),
    ) -> None:
        for quirk in quirks:
            if quirk not in QUIRKS:
                raise ValueError(f"unknown quirk {quirk}; choose from {', '.join(QUIRKS)}")
        self.front_end = FrontEnd(probe or Probe(), rref, wires, leads)
        self.front_end.adc_errors = adc_errors
        self.noise = noise
        self.random = Noise(seed)
        self.violations: list[str] = []
        self.conversions = 0
        self.bias_us = 0
        self._longest_bias_us = 0
        self._clock = clock
        self._quirks = quirks
        self._filter_us = rref * capacitor_nf / 1000
        self._now = clock.now_us()
        self._power_on()

    @property
    def fault(self) -> "str | None":
        return self.front_end.fault

    @property
    def bias(self) -> bool:
        return bool(self._registers[0] & _BIAS)

    def drdy(self) -> int:
        """Return the level of the active-low DRDY pin."""
        self.sync()
        return 0 if self._unread else 1

    def take_longest_bias_us(self) -> int:
        """Return the longest unbroken bias since the last call. One under way then counts in full."""
        self.sync()
        longest, self._longest_bias_us = self._longest_bias_us, 0
        return longest

    def set_celsius(self, surroundings: "float | Callable[[float], float]") -> None:
        self.sync()
        self.front_end.probe.surroundings = surroundings

    def play(self, fault: "str | None") -> None:
        """Begin a fault from `faults.names`, in place of any other."""
        self.sync()
        was = self.fault
        self.front_end.play(fault, self.random)
        if fault == "loose-contact":
            self.front_end.contact.close(self._now, self.random)
        if "unplugged" in (was, fault):
            self._power_on()
        if was == "over-voltage" and self._ends_at:
            aborted = "over-voltage-aborts" in self._quirks and not self._registers[0] & _AUTO
            self._begin_conversion(0 if aborted else self._duration_us(True))

    def repair(self) -> None:
        self.play(None)

    def reset(self) -> None:
        """Dip the supply once."""
        self.sync()
        self._power_on()

    def violate(self, what: str) -> None:
        if what not in self.violations:
            self.violations.append(what)

    def select(self) -> None:
        self.sync()
        self._address = -1
        self._command = -1

    def exchange(self, byte: int) -> "int | None":
        """Clock one byte. Return None while the output is not driven."""
        address = self._address
        if address < 0:
            self._address = byte
            return None
        self._address = address & 0x80 | address + 1 & 0x7F
        if address == 0x80:
            self._command = byte
        elif 0x83 <= address <= 0x86:
            self._registers[address & 0x7F] = byte
        if address & 0x80:
            return None
        if address == 2 and "torn-result" in self._quirks:
            self.sync()
        if address in (1, 2):
            self._unread = False
        return self._registers[address] if address < 8 else 0xFF

    def deselect(self) -> None:
        if self._command >= 0:
            self.sync()
            self._configure(self._command)
            self._command = -1

    def sync(self) -> None:
        """Play out everything up to the clock's present."""
        now = self._clock.now_us()
        while True:
            halted = self.fault == "over-voltage"
            if halted:
                self._latch(0x04)
            until = min(now, self._cycle_ends_at or now, now if halted else self._ends_at or now)
            contact = self.front_end.contact if self.fault == "loose-contact" else None
            self._pass_time(min(until, contact.changes_at) if contact else until)
            if contact and contact.changes_at <= until:
                contact.change(self.random)
            elif self._cycle_ends_at and self._cycle_ends_at <= until:
                self._end_cycle()
            elif self._ends_at and self._ends_at <= until and not halted:
                self._end_conversion()
            else:
                return

    def _power_on(self) -> None:
        low = 0xFF if "low-threshold-ffff" in self._quirks else 0
        self._registers = bytearray((0, 0, 0, 0xFF, 0xFF, low, low, 0))
        self._address = self._command = -1
        self._unread = self._force_open = False
        self._ends_at = self._cycle_ends_at = self._opened_at = self._biased_at = self._settled_at = 0
        self._sum = 0.0
        self._summed_us = 0

    def _pass_time(self, until: int) -> None:
        span = until - self._now
        if span <= 0:
            return
        current = self.bias and not self._force_open
        front = self.front_end
        watts = front.watts() if current else 0
        middle = (self._now + until) / 2e6
        front.probe.advance(self._now / 1e6, middle, watts)
        if self.bias:
            self.bias_us += span
            self._longest_bias_us = max(self._longest_bias_us, until - self._biased_at)
        if self._ends_at:  # a result is the mean over its conversion, so a change within it gives a blend
            self._sum += span * front.code(bool(self._registers[0] & _THREE_WIRE)) if current else 0
            self._summed_us += span
        front.probe.advance(middle, until / 1e6, watts)
        self._now = until

    def _configure(self, byte: int) -> None:
        old = self._registers[0]
        if byte & _START and byte & _CYCLE:
            self.violate("one-shot and fault cycle in one write")
            byte &= ~(_START | _CYCLE)
        if old & _AUTO and (old ^ byte) & _NOTCH_50:
            self.violate("notch changed in continuous mode")
        if byte & _CLEAR:
            if byte & (_START | _CYCLE):
                self.violate("faults cleared together with a command")
            if not byte & (_START | _CYCLE) or "clear-works-with-commands" in self._quirks:
                self._registers[7] = 0
                self._registers[2] &= 0xFE
        if byte & _BIAS and not old & _BIAS:
            self._biased_at = self._now
            self._settled_at = self._now + int(10.5 * self._filter_us) + 1000
        running = old & (_START if self._ends_at else 0) | old & (_CYCLE if self._cycle_ends_at else 0)
        self._registers[0] = byte & ~(_START | _CYCLE | _CLEAR) | running
        if (old & _AUTO and not byte & _AUTO) or (byte & _AUTO and not byte & _BIAS):
            self._ends_at = 0
        self._command_cycle(byte & _CYCLE)
        self._command_conversion(byte, old)

    def _command_conversion(self, byte: int, old: int) -> None:
        if byte & _AUTO:
            if not self.bias:
                self.violate("continuous mode without bias")
            elif old & (_AUTO | _BIAS) != _AUTO | _BIAS:
                self._trigger()
        elif byte & _START and not (self._ends_at and "restart-ignored" in self._quirks):
            self._trigger()
            if "start-clears-early" not in self._quirks:
                self._registers[0] |= _START

    def _command_cycle(self, bits: int) -> None:
        if not bits:
            if "cycle-needs-second-step" not in self._quirks and not self._cycle_ends_at:
                self._force_open = False
            return
        self._registers[0] = self._registers[0] & ~_CYCLE | bits
        second_step = bits == _CYCLE and self._force_open
        self._check_cycle(bits, second_step)
        if not second_step:
            self._latch(self.front_end.cycle_bits() & 0x20)
            self._force_open = True
            self._opened_at = self._now
        quirks = self._quirks
        if bits == 0x08 and "first-step-hidden" in quirks:
            self._registers[0] &= ~_CYCLE
        if bits == 0x08 or (second_step and "second-step-hangs" in quirks):
            self._cycle_ends_at = 0
        else:
            self._cycle_ends_at = self._now + (
                2500 if "slow-cycle" in quirks else 600 if "slow" in quirks else 550
            )

    def _check_cycle(self, bits: int, second_step: bool) -> None:
        """Note what the datasheet forbids about the start of a fault cycle."""
        if not self.bias or self._registers[0] & _AUTO:
            self.violate("fault cycle without bias or in continuous mode")
        if second_step:
            if self._now - self._opened_at < 5 * self._filter_us:
                self.violate("second step of the fault cycle before the input settled")
        elif bits == 0x08:
            if self._now - self._biased_at < 5 * self._filter_us:
                self.violate("fault cycle before the input settled")
        elif self._filter_us > 100:
            self.violate("automatic fault cycle with a filter slower than 100 us")

    def _end_cycle(self) -> None:
        self._latch(self.front_end.cycle_bits() & 0x18)
        self._registers[0] &= ~_CYCLE
        self._force_open = False
        self._cycle_ends_at = 0
        self._settled_at = max(self._settled_at, self._now + int(5 * self._filter_us) + 1000)

    def _trigger(self) -> None:
        if not self.bias:
            self.violate("conversion without bias")
        elif self._now < self._settled_at or self._force_open:
            self.violate("conversion before the input settled")
        self._begin_conversion(self._duration_us(True))

    def _duration_us(self, first: bool) -> int:
        times = ((16667, 17600), (20000, 21000), (52000, 55000), (62500, 66000))
        typical, longest = times[2 * first + (self._registers[0] & _NOTCH_50)]
        if "too-slow" in self._quirks:
            return longest * 115 // 100
        return longest if "slow" in self._quirks else typical

    def _begin_conversion(self, duration_us: int) -> None:
        self._ends_at = self._now + duration_us if duration_us else 0
        self._sum = 0.0
        self._summed_us = 0

    def _end_conversion(self) -> None:
        if self.fault == "brown-out":
            self._power_on()
            return
        level = self._sum / max(self._summed_us, 1) + (self.noise * self.random.normal() if self.noise else 0)
        code = min(max(int(level + 0.5), 0), 32767)
        registers = self._registers
        registers[0] &= ~_START
        if "bias-drops" in self._quirks and not registers[0] & _AUTO:
            registers[0] &= ~_BIAS
        registers[1], registers[2] = code >> 7, code << 1 & 0xFE
        slack = "exclusive-thresholds" in self._quirks
        high = code - slack >= registers[3] << 7 | registers[4] >> 1
        low = code + slack <= registers[5] << 7 | registers[6] >> 1
        self._latch(0x80 * high | 0x40 * low)
        self._unread = True
        self.conversions += 1
        self._begin_conversion(self._duration_us(False) if registers[0] & _AUTO else 0)

    def _latch(self, bits: int) -> None:
        self._registers[7] |= bits
        if self._registers[7]:
            self._registers[2] |= 1
