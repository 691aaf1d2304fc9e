"""Programs written against the release's library, simulator and `rtdkit_app.run`."""

import pytest

from released.frozen import DATA, SECOND, load
from support.interpreters import run_script

BOTH = pytest.mark.parametrize("interpreter", ["cpython", "unix"])


def source(name):
    return (DATA / name).read_text("utf-8")


def on_a_board(interpreter, program):
    return run_script(interpreter, source("programs/runtime.py") + program)


@BOTH
def test_a_program_that_uses_every_documented_name(interpreter):
    assert run_script(interpreter, source("programs/library.py")) == "done\n"


@BOTH
def test_a_program_that_uses_the_names_that_the_second_release_added(interpreter):
    assert run_script(interpreter, (SECOND / "programs/library.py").read_text("utf-8")) == "done\n"


def test_a_program_for_circuitpython():
    assert on_a_board("cpython", source("programs/circuitpython.py")) == "done\n"


@pytest.mark.parametrize(
    ("name", "interpreter"),
    [
        ("micropython_read", "unix"),
        ("micropython_poll", "unix"),
        ("circuitpython_read", "cpython"),
        ("raspberry_pi_read", "cpython"),
    ],
)
def test_an_example_prints_a_reading_and_then_the_fault(name, interpreter):
    program = f"""
chip = simulated.add_chip(Chip(clock, Probe(21.5), wires=3), cs={5 if "raspberry" in name else 17})
def show(*words):
    print(*words)
    if words[0] != "21.51 C":
        sys.exit()
    chip.play("unplugged")
exec({source(f"examples/{name}.py")!r}, {{"print": show}})
"""
    reading, fault = on_a_board(interpreter, program).splitlines()
    assert (reading, fault.split()[0]) == ("21.51 C", "no-chip")


def test_a_main_file_starts_the_firmware(tmp_path):
    drive = load("drive-as-built", tmp_path / "drive")
    program = f"""
import os
os.chdir({str(drive)!r})
simulated.add_chip(Chip(clock, Probe(25), wires=3), cs=17)
exec(open("main.py").read(), {{"__name__": "__main__"}})
"""
    assert on_a_board("unix", program).splitlines() == ["ch1  24.990 C"] * 2
