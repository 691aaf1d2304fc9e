"""The examples on the pages other than Getting started, run against the simulator."""

import ast
import asyncio
import re
import shlex
from contextlib import suppress
from pathlib import Path

import pytest

from bench_top import BenchTop
from rtdkit import RTD
from rtdkit_host.cli import main
from rtdkit_host.install import bundle
from rtdkit_sim import Board, Chip, Machine, Probe
from rtdkit_sim.clock import RealClock
from support.cable import Cable
from support.manual import code_blocks, page, run_commands, type_lines
from support.sim_port import sim_port


@pytest.fixture(autouse=True)
def own_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def save_files(name):
    """Write the blocks that name a file after their language."""
    for file, text in re.findall(r"^```\w+ (\S+)\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL):
        Path(file).write_text(text, "utf-8")


def save_the_readers_own_files():
    warm = {0: 4.2, 16: 9.1, 17: 11.35, 18: 8.6}
    rows = [
        f"2027-01-{15 + at // 48}T{at // 2 % 24:02}:{at % 2 * 30:02}:00+01:00,fridge,{warm.get(at, 4.8)}\n"
        for at in range(49)
        if not 30 < at < 36
    ]
    Path("fridge.csv").write_text("time,channel,celsius\n" + "".join(rows))
    checks = [f"2026-0{month}-01 10:00:00,0.01{month}\n" for month in range(1, 6)]
    Path("ice.csv").write_text("time,temp\n" + "".join(checks) + "2026-06-0")


@pytest.mark.parametrize("name", ["files", "fitting", "probes", "simulator", "summary", "uncertainty"])
def test_commands_on_files_print_what_is_shown(rtdkit, name):
    save_files(f"docs/{name}.md")
    save_the_readers_own_files()
    blocks = code_blocks(page(f"docs/{name}.md"), "console")
    assert blocks
    run_commands(rtdkit, "".join(blocks))


@pytest.mark.parametrize("name", ["monitoring", "troubleshooting"])
def test_commands_for_a_board_work(rtdkit, monkeypatch, tmp_path, name):
    Cable(monkeypatch, tmp_path / "board", "log = on", [22]).bench.run(2)
    run_commands(rtdkit, "".join(code_blocks(page(f"docs/{name}.md"), "console")))


@pytest.mark.parametrize("name", ["field", "flashing", "network"])
def test_the_settings_of_each_flash_are_accepted(rtdkit, monkeypatch, name):
    monkeypatch.setattr(bundle.modules, "library", lambda *_: {})
    lines = re.findall(r"^(?:\$ )?rtdkit flash (.*)", page(f"docs/{name}.md"), re.MULTILINE)
    assert lines
    for line in lines:
        board = ["--board", "pico-w", "--runtime", "micropython", "--wires", 3, "--rref", 430]
        done = rtdkit("build", *board, *shlex.split(line), "-o", "out")
        assert done.status == 0, done.err


@pytest.mark.parametrize(("name", "celsius"), [("calibration", 0.2), ("field", 3), ("uncertainty", 25)])
def test_the_console_answers_as_shown(tmp_path, name, celsius):
    bench = BenchTop(tmp_path, "wires = 4\nrref = 430\n", [celsius])
    bench.run(1)
    typed = [block for block in code_blocks(page(f"docs/{name}.md"), "text") if block.startswith("> ")]
    type_lines(bench, "".join(typed), 2)


SIMULATIONS = re.findall(r"\| `rtdkit (sim [^`]*)` \|", page("docs/simulator.md"))


# test_sim.py and test_sim_process.py run those that need a process, a port or a broker of their own.
@pytest.mark.parametrize("line", [it for it in SIMULATIONS if not re.search("pty|micropython|mqtt|web", it)])
def test_a_simulation_starts_and_reads(capfd, line):
    assert main([*shlex.split(line), "--count", "1"]) == 0
    assert "ch1" in capfd.readouterr().out


def run_example(source):
    """Run it beside probes at 21.5 C. Return its names, with the first few things that it `printed`."""
    clock = RealClock()
    board = Board(clock)
    for cs in (17, 20, 21, 22):
        board.add_chip(Chip(clock, Probe(21.5), wires=4 if "wires=4" in source else 3), cs)
    board.analog[26] = lambda: 0.5
    machine = Machine(board)
    printed = []

    def show(*values):
        printed.extend(values)
        if len(printed) > 3:
            raise StopIteration

    names = {"machine": machine, "Pin": machine.Pin, "spi": machine.SPI(0), "cs": machine.Pin(17), "RTD": RTD}
    names |= {"rtd": RTD(names["spi"], names["cs"], 3, 430), "print": show, "printed": printed}
    with suppress(StopIteration):
        if waiting := eval(compile(source, "manual", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT), names):
            asyncio.run(waiting)
    return names


# For each example of a page: an expression, and its value afterwards.
RESULTS = {
    "README.md": [("printed[0]", 21.5)],
    "docs/library.md": [
        ("printed[0]", 21.5),
        ("min(printed) / 1e6", 21.5),
        ("rtd.temperature", 21.5),
        ("reading.microcelsius / 1e6", 21.5),
        ("converter.microcelsius(8362) / 1e6", 24.99),
        ("sensor.temperature", 25),
    ],
    "docs/probes.md": [("rtd.temperature", 21.43)],  # its probe has 0.029 ohm more than a Pt100 there
    "docs/simulator.md": [("printed[1] == 'probe-open' and printed[0]", 21.75)],  # 0.1 ohm between the leads
    "docs/uncertainty.md": [("printed[0] / 1e6", 0.43)],
}


@pytest.mark.parametrize("name", RESULTS)
def test_the_python_examples_work(name):
    save_files(name)
    for source, (expression, value) in zip(code_blocks(page(name), "python"), RESULTS[name], strict=True):
        assert eval(expression, run_example(source)) == pytest.approx(value, abs=0.025), source


def test_the_pyvisa_example_reads():
    source = code_blocks(page("docs/console.md"), "python")[0]
    with sim_port("--format", "quiet") as port:
        names = run_example(source.replace("/dev/ttyACM0", port))
        names["meter"].close()
    assert names["printed"] == [[24.9901]]
