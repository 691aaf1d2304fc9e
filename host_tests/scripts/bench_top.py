"""The whole firmware on a simulated board and a virtual clock. Runs on MicroPython too."""

import os

from rtdkit_app.drive import Drive
from rtdkit_app.port.machine_platform import MachinePlatform
from rtdkit_app.start import start
from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock, oled

PROFILE = 'chip = "rp2040"\npins = "0-22 26-28"\nanalog = "26-28"\nsck = 18\nmosi = 19\nmiso = 16\ncs = 17\n'
PROFILE += "sda = 4\nscl = 5\n"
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
    """`settings` is written to the drive unless it is None."""

    def __init__(self, folder, settings="", celsius=(25,), clock=None, **chip):
        self.root = str(folder) + "/"
        self.clock = clock or VirtualClock()
        self.board = Board(self.clock)
        self.chips = [
            self.board.add_chip(Chip(self.clock, Probe(each), **chip), cs)
            for each, cs in zip(celsius, CHIP_SELECTS)
        ]
        self.oled = self.board.i2c[oled.ADDRESS] = oled.Oled()
        self.machine = Machine(self.board)
        if "rtdkit_board.toml" not in os.listdir(self.root):
            self.put("rtdkit_board.toml", PROFILE)
        if settings is not None:
            self.put("rtdkit.toml", settings)
        self.restart()

    def put(self, name, content):
        with open(self.root + name, "wb") as file:
            file.write(content if isinstance(content, bytes) else content.encode())

    def restart(self):
        self.line = Line()
        self.platform = MachinePlatform(self.machine, self.clock, self.line)
        self.loop = start(self.platform, Drive(self.root))
        self.instrument = self.loop.instrument
        self.session = self.loop.console.session

    def run(self, seconds):
        """Let time pass, and return the lines printed."""
        end = self.clock.now_us() + int(seconds * 1e6)
        while self.clock.now_us() < end:
            self.loop.step()
        return self._take_lines()

    def ask(self, text):
        """Send a line, wait until it is dealt with, and return what was printed."""
        self.line.incoming += (text if isinstance(text, bytes) else text.encode()) + b"\n"
        self.loop.step()
        while self.line.incoming or self.loop.console.busy:
            self.loop.step()
        return "\n".join(self._take_lines())

    def _take_lines(self):
        text, self.line.outgoing = self.line.outgoing.decode(), b""
        return text.split("\n")[:-1] if text.endswith("\n") or not text else text.split("\n")
