"""An RTD on a simulated chip, on a virtual clock."""

from copy import copy

from rtdkit import RTD
from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock, blinka

CODE_K = 0.046  # the widest step of a Pt100 on 430 ohm, at 850 C
DRDY = 20


class Rig:
    def __init__(self, celsius=25, *, api="machine", clock=None, chip=None, drdy=False, **arguments):
        arguments = {"wires": 4, "rref": 430, **arguments}
        self.clock = clock or VirtualClock()
        self.board = Board(self.clock)
        physical = {"probe": Probe(celsius), "wires": arguments["wires"], **(chip or {})}
        self.chip = self.board.add_chip(Chip(self.clock, **physical), 17, DRDY)
        if api == "machine":
            self.machine = Machine(self.board)
            self.spi, self.cs, ready = self.machine.SPI(0), self.machine.Pin(17), self.machine.Pin(DRDY)
        else:
            blinka.install(self.board)
            import busio
            import digitalio
            from microcontroller import pin

            self.spi = busio.SPI(pin.GPIO18, pin.GPIO19, pin.GPIO16)
            self.cs, ready = digitalio.DigitalInOut(pin.GPIO17), digitalio.DigitalInOut(pin.GPIO20)
        self.rtd = RTD(self.spi, self.cs, clock=self.clock, drdy=ready if drdy else None, **arguments)

    def names(self, count):
        """Return the fault name, or None, of each of the next readings."""
        return [(reading.fault and reading.fault.name) for reading in self.readings(count)]

    def readings(self, count):
        return [self.rtd.read() for _ in range(count)]

    def poll_for(self, ms, every_us=200):
        """Keep readings going, and return those that arrive."""
        end = self.clock.now_us() + 1000 * ms
        found = []
        while self.clock.now_us() < end:
            self.rtd.start()
            if self.rtd.poll():
                found.append(copy(self.rtd.reading))
            self.clock.spend_us(every_us)
        return found
