"""`rtdkit flash`, `build --uf2` and mip against a real interpreter on the emulated Pico."""

import re
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from rtdkit_emulator import Pico
from rtdkit_emulator.drive import files_in
from rtdkit_host.install import first_reading, modules, repl, stores
from rtdkit_sim import Chip, Probe
from rtdkit_sim.bus import Bus
from support.image import (
    CIRCUITPYTHON_9,
    IMAGE,
    needs_an_image,
    only_a_pico_w,
    only_circuitpython,
    only_circuitpython_9,
    only_micropython,
)
from support.pico_w import free_kb

ROOT = Path(__file__).parents[2]
FIRST = ("--wires", 3, "--rref", 430)
READING = re.compile(rb"ch1  21\.[45]\d+ C")

pytestmark = needs_an_image


def wired(pico):
    bus, chip = Bus(), Chip(pico, Probe(21.5), wires=3)
    pico.attach_spi(bus)
    pico.on_output(17, lambda level: bus.chip_select(chip, level))
    return pico


@pytest.fixture
def pico():
    with Pico(IMAGE) as board:
        yield wired(board)


@pytest.fixture
def flash(pico, rtdkit, tmp_path, monkeypatch):
    # A reset keeps the served port open, so the client waits out that boot by the board's clock. A share of
    # wall time ends the wait even if the emulator has died.
    clock = SimpleNamespace(monotonic=lambda: pico.now_us() / 1e6 + time.monotonic() / 20, sleep=time.sleep)
    for module in (repl, first_reading):
        monkeypatch.setattr(module, "time", clock)
    if CIRCUITPYTHON_9:  # its REPL can write only if USB offers no drive, and the emulator mounts none
        pico.install({"boot.py": "import storage\nstorage.disable_usb_drive()\n"})

    def run(*arguments):
        with pico.serve(realtime=True) as port:
            return rtdkit("flash", "--port", port, "--backup", tmp_path / "backups", *arguments)

    return run


def put(pico, files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    pico.install(folder)


def text_of(pico, name):
    return pico.exec(f"print(open({name!r}).read(), end='')")


def ask(pico, line):
    pico.read()
    pico.write(line.encode() + b";:SYST:ERR?\n")
    return pico.read_until(re.compile(rb'-?\d+,"[^\n]*\n'), 20_000).decode()


@pytest.mark.long
def test_flash_ends_in_a_reading_and_keeps_what_is_the_users(pico, flash, tmp_path):
    start = "main.py" if pico.runtime == "micropython" else "code.py"
    program = "while True:\n    print('mine')\n"
    put(pico, {start: program, "log/1.bin": "rows", "lib/rtdkit/converter.py": "old"}, tmp_path / "old")
    done = flash(*FIRST)
    assert done.status == 0, done.err
    assert READING.match(done.out.encode())
    assert [path.read_text() for path in tmp_path.glob(f"backups/*/{start}")] == [program]

    (tmp_path / "Bath.toml").write_text('curve = "cvd"\nr0 = 100.39\na = 3.9083e-3\nb = -5.775e-7\n')
    done = flash("--probe", tmp_path / "Bath.toml")
    assert float(done.out.split()[1]) == pytest.approx(20.42, abs=0.03), done.err
    assert "writing 3 of" in done.err
    assert text_of(pico, "log/1.bin") == "rows"
    assert text_of(pico, "rtdkit.toml") == 'version = 1\nrref = 430\nwires = 3\nprobe = "bath.toml"\n'


@pytest.mark.long
def test_a_flash_cut_short_within_a_file_is_cured_by_running_it_again(pico, flash, monkeypatch):
    write = stores.ReplStore.write

    def cut(store, name, data):
        if name.startswith("lib/rtdkit/chip/cycle"):
            write(store, name, data[:100])
            store._repl._transport.serial.write(b"\x05A\x01_put('half")
            store._repl.close()
        write(store, name, data)

    with monkeypatch.context() as patch:
        patch.setattr(stores.ReplStore, "write", cut)
        done = flash(*FIRST)
    assert done.status == 1
    assert "flash again" in done.err
    done = flash(*FIRST)
    assert READING.match(done.out.encode()), done.err


@pytest.mark.long
def test_flash_outlasts_an_armed_watchdog(pico, flash, monkeypatch):
    assert flash(*FIRST, "--set", "watchdog=true").status == 0
    pico.run(25_000)
    write = stores.ReplStore.write

    def slowly(store, name, data):
        if name == "rtdkit.toml":
            store._repl.run("import time; time.sleep(9)")
        write(store, name, data)

    monkeypatch.setattr(stores.ReplStore, "write", slowly)
    done = flash("--interval", 2)
    assert READING.match(done.out.encode()), done.err


@pytest.mark.long
@only_circuitpython
@pytest.mark.skipif(CIRCUITPYTHON_9, reason="it is flashed through its USB drive, which is not emulated")
def test_writable_lets_the_firmware_save_until_the_rescue_pin_is_grounded(pico, flash):
    assert flash(*FIRST, "--format", "quiet").status == 0
    assert "--writable" in ask(pico, "interval 3;*SAV")
    assert flash("--writable").status == 0
    assert flash().status == 0
    assert ask(pico, "interval 3;*SAV").startswith("0,")
    pico.drive_input(9, lambda: 0)
    pico.power_cycle()
    pico.run(6000)
    assert "--writable" in ask(pico, "interval 4;*SAV")
    assert flash("--no-writable").status == 0
    assert "boot.py" not in pico.exec("import os; print(os.listdir())")


@only_circuitpython
def test_a_writable_build_saves_until_the_rescue_pin_is_grounded(pico, rtdkit, tmp_path):
    options = ("--board", "pico", "--runtime", pico.runtime, *FIRST, "--format", "quiet", "--writable")
    assert rtdkit("build", *options, "-o", tmp_path).status == 0
    pico.install(tmp_path)
    pico.run(6000)
    assert ask(pico, "interval 3;*SAV").startswith("0,")
    pico.drive_input(9, lambda: 0)
    pico.power_cycle()
    pico.run(6000)
    assert "--writable" in ask(pico, "interval 4;*SAV")
    assert b"interval = 3" in pico.read_file("rtdkit.toml")


@only_circuitpython_9
def test_flash_asks_for_the_drive_where_the_repl_cannot_write(pico, rtdkit, tmp_path):
    with pico.serve(realtime=True) as port:
        done = rtdkit("flash", "--port", port, "--backup", tmp_path, *FIRST)
    assert done.status == 1
    assert "the CIRCUITPY drive was not found" in done.err


@pytest.mark.long
def test_every_built_module_imports(pico, rtdkit, tmp_path):
    assert rtdkit("build", "--board", "pico", "--runtime", pico.runtime, *FIRST, "-o", tmp_path).status == 0
    pico.install(tmp_path)
    for path in modules.library(pico.runtime):
        name = re.sub(r"^lib/|(/__init__)?\.m?py$", "", path).replace("/", ".")
        # CircuitPython has no asyncio built in.
        needs_more = pico.runtime == "circuitpython" and name == "rtdkit.aio"
        if needs_more:
            pico.exec(f"compile(open({path!r}).read(), {path!r}, 'exec')")
        elif not path.endswith(".txt"):
            pico.exec(f"import gc, sys; sys.modules.clear(); gc.collect(); __import__({name!r})")


@pytest.mark.long
@only_micropython
def test_the_joined_uf2_boots_also_over_an_old_file_system(rtdkit, tmp_path):
    with Pico(IMAGE, tmp_path / "flash.bin") as used:
        put(used, {f"lib/d{n}/old.py": "old" * 3000 for n in range(60)}, tmp_path / "old")
    done = rtdkit("build", "--board", "pico", *FIRST, "--uf2", IMAGE, "-o", tmp_path / "all.uf2")
    assert done.status == 0, done.err
    with Pico(tmp_path / "all.uf2", tmp_path / "flash.bin") as pico:
        wired(pico).read_until(READING, 10_000)
        assert "0," in ask(pico, "format quiet;interval 3;*SAV")
        assert "interval = 3" in text_of(pico, "rtdkit.toml")
        assert "'d1'" not in pico.exec("import os; print(os.listdir('lib'))")


@only_micropython
def test_a_packed_build_measures_and_saves(pico, rtdkit, tmp_path):
    options = ("--board", "pico-w", "--runtime", pico.runtime, *FIRST)
    assert rtdkit("build", *options, "-o", tmp_path).status == 0
    pico.install(tmp_path)
    pico.read_until(READING, 10_000)
    assert "No error" in ask(pico, "format quiet;interval 3;*SAV")
    assert b"interval = 3" in pico.read_file("rtdkit.toml")


def free_on_board_kb(pico):
    return int(pico.exec("import os; s = os.statvfs('/'); print(s[0] * s[3])")) / 1024


@pytest.mark.parametrize("extra", [[], ["--set", "web=on"]])
@only_a_pico_w
def test_a_pico_w_has_the_room_that_is_calculated(pico, rtdkit, tmp_path, extra):
    options = ("--board", "pico-w", "--runtime", pico.runtime, *FIRST, *extra)
    assert rtdkit("build", *options, "-o", tmp_path).status == 0
    files = files_in(tmp_path) | {"main.py" if pico.runtime == "micropython" else "code.py": b"pass"}
    pico.install(files | {"log/00000001.rtl": b""})
    assert 0 <= free_on_board_kb(pico) - free_kb(pico.runtime, files) <= 4


@pytest.mark.long
@only_micropython
@only_a_pico_w
def test_a_pico_w_is_packed_over_an_older_install_and_again_with_a_full_log(pico, flash, monkeypatch):
    pico.install(modules.library("micropython", network=False) | {"log/mine": b"rows"})
    done = flash(*FIRST, "--set", "log=on", "--set", "log_interval=1", "--set", "log_flush=1")
    assert READING.match(done.out.encode()), done.err
    assert "No error" in ask(pico, "format quiet;interval 2;*SAV")
    pico.run(4000)
    assert pico.read_file("log/00000001.rtl").startswith(b"RTDL")
    assert "parts" not in pico.exec("import os; os.sync(); print(os.listdir('lib/rtdkit_app'))")

    # The log stops growing with 20 KB left. The next version is a little larger.
    pico.install({f"log/{n}": bytes(4096) for n in range(int(free_on_board_kb(pico) - 20) // 4 - 4)})
    while (free := free_on_board_kb(pico)) > 20:
        pico.exec(f"with open('log/last{free}', 'wb') as file: file.write(bytes(4096))")
    newer = modules.library("micropython") | {"lib/rtdkit_app/new.mpy": bytes(4096)}
    monkeypatch.setattr(modules, "library", lambda *_: newer)
    done = flash()
    assert READING.match(done.out.encode()), done.err
    assert pico.read_file("log/mine") == b"rows"


@pytest.mark.long
@only_micropython
def test_mip_installs_the_library(pico):
    with pico.serve(realtime=True) as port:
        command = [sys.executable, "-m", "mpremote", "connect", port, "mip", "install", "package.json"]
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True, timeout=300)
    example = (ROOT / "docs/examples/micropython_read.py").read_text()
    assert re.match(r"21\.5\d C", pico.exec(example.replace("while True", "if True")))


def test_the_example_runs(pico, rtdkit, tmp_path):
    assert rtdkit("build", "--board", "pico", "--runtime", pico.runtime, *FIRST, "-o", tmp_path).status == 0
    start = "main.py" if pico.runtime == "micropython" else "code.py"
    put(pico, {start: (ROOT / f"docs/examples/{pico.runtime}_read.py").read_text()}, tmp_path)
    pico.read_until(re.compile(rb"21\.5\d C"), 10_000)
