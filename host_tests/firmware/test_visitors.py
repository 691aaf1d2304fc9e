"""Which code leaves the heap and which stays, on unix MicroPython with the bytecode of a build."""

import pytest

from support.built import run_built, write_library

ITS90 = "CAL:PROBE curve=its90,rtpw=100.004,a=-0.0196,b=-1e-4,a4=-0.0196"
START = """
import gc, sys
from bench_top import BenchTop
top = BenchTop(".", "wires = 4\\nrref = 430\\nformat = quiet\\nch2.cs = 20", celsius=(25, 25))
def after(line):
    "Return the modules that are loaded, and the bytes in use, once the console has been quiet again."
    assert top.ask(line + ";:SYST:ERR?").endswith('0,"No error"'), line
    top.run(31)
    gc.collect()
    return {name for name in sys.modules if name.split(".")[0] in ("rtdkit", "rtdkit_app")}, gc.mem_alloc()
"""


@pytest.fixture
def run(tmp_path):
    write_library(tmp_path)
    return lambda script: run_built(tmp_path, START + script).split()


def test_the_code_of_commands_leaves_again(run):
    script = """
before, _ = after("*OPC")
print(before == after("READ?;SETT?;offset 1;*SAV;*RST;LOG:CAT?")[0], "rtdkit_app.start" in before)
print(len([name for name in before if "console" in name or "settings" in name]))
"""
    assert run(script) == ["True", "False", "0"]


@pytest.mark.parametrize(
    ("on", "off"), [("log on", "log off"), ("uncertainty on", "uncertainty off"), (ITS90, "unset ch1.probe")]
)
def test_a_part_or_a_curve_keeps_its_code_for_as_long_as_it_is_in_use(run, on, off):
    script = f"""
after({on!r})
before, least = after({off!r})
during, most = after({on!r})
print(before < during, before == after({off!r})[0], most - least > 4000)
"""
    assert run(script) == ["True"] * 3


def test_a_second_channel_shares_the_code_of_a_curve_that_stayed(run):
    script = f"""
after({ITS90!r})
after({ITS90 + ",(@2)"!r})
print(len({{type(each.probe.curve) for each in top.instrument.plan.channels}}))
"""
    assert run(script) == ["1"]
