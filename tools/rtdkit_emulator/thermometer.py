"""An emulated Pico with simulated chips and a display on its pins, and a build on its drive."""

import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from rtdkit_sim import Chip, Probe, oled
from rtdkit_sim.bus import Bus

from .pico import Pico

CHIP_SELECTS = (17, 20, 21, 22)
DRDYS = (10, 11, 12, 13)


class Thermometer:
    def __init__(self, pico: Pico, celsius: Sequence[float], drdy: bool) -> None:
        self.pico = pico
        self.chips = [Chip(pico, Probe(each)) for each in celsius]
        self.display = oled.Oled()
        bus = Bus()
        pico.attach_spi(bus)
        pico.attach_i2c(oled.ADDRESS, self.display)
        for chip, cs, ready in zip(self.chips, CHIP_SELECTS, DRDYS):
            pico.on_output(cs, partial(bus.chip_select, chip))
            if drdy:
                pico.drive_input(ready, chip.drdy)

    def line(self, containing: str = "", timeout_ms: float = 20_000) -> str:
        """Return the next line that holds this text."""
        pattern = re.compile(re.escape(containing.encode()) + rb"[^\n]*\n")
        return self.pico.read_until(pattern, timeout_ms).decode().splitlines()[-1]

    def ask(self, command: str) -> str:
        """Return the reply to a line with a query, in the quiet format."""
        self.pico.write(command.encode() + b"\n")
        return self.line()

    def quieten(self) -> None:
        """Wait for the first reading, and switch to the quiet format."""
        self.line("ch1")
        self.pico.write(b"format quiet;*IDN?\n")
        self.line("rtdkit,")


@contextmanager
def thermometer(
    image: str | Path,
    settings: Sequence[str] = (),
    celsius: Sequence[float] = (25,),
    drdy: bool = False,
    start: bool = True,
) -> Iterator[Thermometer]:
    """Yield a thermometer at power-on. `settings` are KEY=VALUE; without `start` only the REPL runs."""
    with Pico(image) as pico, TemporaryDirectory() as folder:
        wired = Thermometer(pico, celsius, drdy)
        pins = [f"ch{n}.cs={CHIP_SELECTS[n - 1]}" for n in range(2, len(celsius) + 1)]
        pins += [f"ch{n}.drdy={DRDYS[n - 1]}" for n in range(1, len(celsius) + 1) if drdy]
        command = f"-m rtdkit_host build --board pico --runtime {pico.runtime} --wires 4 --rref 430".split()
        command += ["--writable"] if pico.runtime == "circuitpython" else []
        command += [f"--set={each}" for each in (*pins, *settings)]
        built = subprocess.run([sys.executable, *command, "-o", folder], capture_output=True, text=True)
        if built.returncode:
            raise RuntimeError(built.stderr)
        if not start:
            Path(folder, "code.py" if pico.runtime == "circuitpython" else "main.py").write_text("")
        pico.install(folder)
        yield wired
