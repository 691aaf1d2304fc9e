"""A Pico W's packed build, under unix MicroPython."""

import os
import subprocess
from zlib import crc32

import pytest

from rtdkit_host.install import modules, stores
from rtdkit_host.install.packing import packed
from support.interpreters import ROOT, unix_micropython


@pytest.fixture
def run(rtdkit, tmp_path):
    flags = "--board pico-w --runtime micropython --wires 3 --rref 430 --set count=2 --set log=on"
    assert rtdkit("build", *flags.split(), "-o", tmp_path).status == 0

    def script(source):
        done = subprocess.run(
            [unix_micropython(), "-c", source],
            cwd=tmp_path,
            env={**os.environ, "MICROPYPATH": f".frozen:{tmp_path / 'lib'}:{ROOT / 'tools'}"},
            input="",
            capture_output=True,
            text=True,
            timeout=60,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.splitlines()

    return script


def test_the_library_stays_importable_and_the_firmware_is_four_files():
    library = modules.library("micropython")
    files = packed(library)
    assert all(files[name] == data for name, data in library.items() if name.startswith("lib/rtdkit/"))
    ours = {name.removeprefix("lib/rtdkit_app/") for name in files if name.startswith("lib/rtdkit_app/")}
    assert ours == {"__init__.mpy", "pack.mpy", "modules.pack", "licenses.txt"}
    assert "lib/rtdkit_app/pack.mpy" not in library


def test_it_measures_and_logs_run_after_run_and_leaves_nothing_mounted(run, tmp_path):
    lines = run("""
import os, sys
from rtdkit_sim import Board, Chip, Machine, Probe
from rtdkit_sim.clock import RealClock
board = Board(RealClock())
board.add_chip(Chip(board.clock, Probe(21.5), wires=3), 17)
sys.modules['machine'] = Machine(board)
from rtdkit_app import run
run()
run()
print(os.stat(sys.modules['rtdkit_app'].__file__)[6] > 0)
""")
    assert [line[:9] for line in lines] == ["ch1  21.5"] * 4 + ["True"]
    assert (tmp_path / "log/00000001.rtl").read_bytes().startswith(b"RTDL")


def test_every_file_is_served_whole_and_nothing_else(run):
    library = modules.without_firmwares_stubs(modules.library("micropython"), "micropython", False)
    loose = packed(library)
    inside = {name.removeprefix("lib/rtdkit_app"): library[name] for name in library.keys() - loose.keys()}
    lines = run(f"""
import binascii, os
from rtdkit_app import pack
folder = pack.mount()
for name in {list(inside)}:
    print(binascii.crc32(open(folder + name, 'rb').read()))
for name, mode in (('/core.mpy', 'wb'), ('/parts', 'rb'), ('/core.py', 'rb')):
    try:
        open(folder + name, mode)
    except OSError as error:
        print(error.args[0])
""")
    assert lines == [*(str(crc32(data)) for data in inside.values()), "1", "1", "2"]


def test_a_module_is_read_without_a_large_piece_of_heap(run):
    script = """
from rtdkit_app import pack
class full:
    def BytesIO(data):
        raise MemoryError
pack.io = full
pack.mount()
from rtdkit_app.core import temperature
print(temperature(21_500_000, "F", 1))
"""
    assert run(script) == ["70.7"]


def test_a_large_file_is_replaced_without_room_for_two(rtdkit, tmp_path, monkeypatch):
    (tmp_path / "boot_out.txt").write_text("CircuitPython 10.2.1 on 2026; Raspberry Pi Pico with rp2040\n")
    (tmp_path / "log").mkdir()

    def flash(size):
        monkeypatch.setattr(modules, "library", lambda *_: {"lib/rtdkit_app/modules.pack": bytes(size)})
        return rtdkit("flash", "--drive", tmp_path, "--wires", 3, "--rref", 430)

    assert flash(140_000).status == 0
    monkeypatch.setattr(stores.DriveStore, "space", lambda _: (4096, 20 * 1024))
    assert flash(144_000).status == 0
    assert "rtdkit log --erase" in flash(170_000).err
