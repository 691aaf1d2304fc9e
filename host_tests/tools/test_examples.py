"""Each file of docs/examples on a simulated chip that is unplugged after a reading."""

import pytest

from support.interpreters import ROOT, run_script

EXAMPLES = sorted(path.name for path in (ROOT / "docs/examples").glob("*.py"))

RIG = """
import sys, time
from rtdkit_sim import Board, Chip, Machine, Probe
from rtdkit_sim.clock import RealClock
simulated = Board(RealClock())
chip = simulated.add_chip(Chip(simulated.clock, Probe(21.5), wires=3), {cs})
{attach}
def show(*words):
    print(*words)
    if chip.fault:
        sys.exit()
    chip.play("unplugged")
exec({source!r}, {{"print": show}})
"""
MACHINE = "sys.modules['machine'] = Machine(simulated)"
BLINKA = """
from rtdkit_sim import blinka
blinka.install(simulated)
import board, busio
from microcontroller import pin
vars(board).update({names})
"""
PICO = BLINKA.format(names="{f'GP{n}': getattr(pin, f'GPIO{n}') for n in range(29)}")
PI = BLINKA.format(names="D5=pin.GPIO5, SPI=lambda: busio.SPI(pin.GPIO11, pin.GPIO10, pin.GPIO9)")
RIGS = {
    "micropython": ("unix", 17, MACHINE),
    "circuitpython": ("cpython", 17, PICO),
    "raspberry": ("cpython", 5, PI),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_prints_a_reading_and_then_the_fault(name):
    interpreter, cs, attach = RIGS[name.partition("_")[0]]
    source = (ROOT / "docs/examples" / name).read_text().replace("time.sleep(1)", "time.sleep(0)")
    reading, fault = run_script(interpreter, RIG.format(cs=cs, attach=attach, source=source)).splitlines()
    assert (reading, fault.split()[0]) == ("21.51 C", "no-chip")
