"""The whole firmware on a simulated board and a virtual clock. Runs on MicroPython too."""

import os
import sys

from rtdkit_app.start import start
from rtdkit_app.storage.drive import Drive
from rtdkit_sim import Board, Chip, Probe, Traits, VirtualClock, oled
from rtdkit_sim.runtime import Runtime

PROFILE = 'chip = "rp2040"\npins = "0-22 26-28"\nanalog = "26-28"\nsck = 18\nmosi = 19\nmiso = 16\ncs = 17\n'
PROFILE += 'sda = 4\nscl = 5\nconsole = "uart"\n'
CHIP_SELECTS = (17, 20, 21, 22, 13, 14, 15, 12)


class Line:
    """A serial line whose host can stop reading."""

    newline = "\n"

    def __init__(self):
        self.incoming = b""
        self.outgoing = b""
        self.reading = True

    def read(self):
        byte, self.incoming = self.incoming[:1], self.incoming[1:]
        return byte[0] if byte else -1

    def write(self, data):
        if self.reading:
            self.outgoing += data
        return len(data) if self.reading else 0


class BenchTop:
    """`settings` is written to the drive unless it is None. `prepare` gets the bench before the start."""

    memory = None  # of the firmware that was started last

    def __init__(self, folder, settings="", celsius=(25,), clock=None, traits=None, prepare=None, **chip):
        self.root = str(folder) + "/"
        self.clock = clock or VirtualClock()
        self.board = Board(self.clock, traits or Traits(self._chip()))
        self.drive_is_ours = True
        if self.board.traits.runtime == "circuitpython":
            from rtdkit_sim import blinka

            blinka.install(self.board)
        self.chips = [
            self.board.add_chip(Chip(self.clock, Probe(each), **chip), cs)
            for each, cs in zip(celsius, CHIP_SELECTS)
        ]
        self.oled = self.board.i2c[oled.ADDRESS] = oled.Oled()
        if "rtdkit_board.toml" not in os.listdir(self.root):
            self.put("rtdkit_board.toml", PROFILE.replace("rp2040", self.board.traits.chip))
        if settings is not None:
            self.put("rtdkit.toml", settings)
        if prepare:
            prepare(self)
        self.restart()

    def _chip(self):
        """Return the chip of the profile that is on the drive already, or else the Pico's."""
        if "rtdkit_board.toml" in os.listdir(self.root):
            with open(self.root + "rtdkit_board.toml", "rb") as file:
                for line in file:  # by hand, since the firmware's reader would pass for resident code
                    if line.startswith(b'chip = "'):
                        return line.split(b'"')[1].decode()
        return "rp2040"

    def put(self, name, content):
        with open(self.root + name, "wb") as file:
            file.write(content if isinstance(content, bytes) else content.encode())

    def restart(self):
        if sys.implementation.name == "micropython" and BenchTop.memory:
            BenchTop.memory.in_use = list  # or the next start would take what is loaded for resident
            BenchTop.memory.drop_visitors()
        self.line = Line()
        self.runtime = Runtime(self.board, self.line, self.drive_is_ours)
        self.machine = self.runtime.machine
        self.platform = self.runtime.open_platform()
        self.loop = start(self.platform, Drive(self.root))
        BenchTop.memory = self.loop.memory
        self.instrument = self.loop.instrument
        self.session = self.loop.console

    def run(self, seconds):
        """Let time pass, and return the lines printed."""
        end = self.clock.now_us() + int(seconds * 1e6)
        while self.clock.now_us() < end:
            self.loop.step()
        return self._take_lines()

    def ask(self, text):
        """Send a line, wait until it is dealt with, and return what was printed."""
        if getattr(self.platform.serial, "slept", False):
            self.line.incoming += b"\x15"
        self.line.incoming += (text if isinstance(text, bytes) else text.encode()) + b"\n"
        if self.board.traits.esp32 and self.instrument.plan.sleep:
            self.clock.spend_us(11_000)  # so that a board which was about to sleep hears the beginning
        self.loop.step()
        while self.busy():
            self.loop.step()
        return "\n".join(self._take_lines())

    def busy(self):
        """Return whether input is on its way, or being dealt with."""
        serial = self.platform.serial
        waiting = self.line.incoming or self.runtime.console.pending() or getattr(serial, "_length", 0)
        return bool(waiting or self.loop.console.busy)

    def _take_lines(self):
        text, self.line.outgoing = self.line.outgoing.decode(), b""
        return text.split("\n")[:-1] if text.endswith("\n") or not text else text.split("\n")
