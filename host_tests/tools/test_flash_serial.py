"""`rtdkit flash` over a serial port, against a pretended board. host_tests/board has the real runtimes."""

import contextlib
import errno
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
import serial
from serial.tools import list_ports

from rtdkit_host.install import drives, modules, repl
from support.interpreters import ROOT

FIRST = ("--wires", 3, "--rref", 430)
BOOT_OUT = "Adafruit CircuitPython 10.2.1 on 2026-05-13; Raspberry Pi Pico with rp2040\nUID:AB12\n"

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """Hide the computer's own ports and drives, and keep the waits and the build short."""
    monkeypatch.setattr(list_ports, "comports", list)
    monkeypatch.setattr(drives, "_mounted", lambda label: sorted(tmp_path.glob(label)))
    monkeypatch.setattr(repl, "_RESET_S", 0.05)
    monkeypatch.setattr(modules, "library", lambda *_: {"lib/rtdkit/rtd.mpy": bytes(range(256)) * 30})


@pytest.fixture
def terminal():
    import tty

    board_end, host_end = os.openpty()
    tty.setraw(host_end)
    yield SimpleNamespace(board_end=board_end, port=os.ttyname(host_end))
    os.close(board_end)
    os.close(host_end)


@pytest.fixture
def start(terminal, tmp_path):
    with contextlib.ExitStack() as stack:

        def run(*arguments, folder="board"):
            (tmp_path / folder).mkdir(exist_ok=True)
            command = [sys.executable, ROOT / "host_tests/scripts/pretend_board.py", *arguments]
            ends = {"stdin": terminal.board_end, "stdout": terminal.board_end}
            stack.callback(stack.enter_context(subprocess.Popen(command, cwd=tmp_path / folder, **ends)).kill)
            return tmp_path / folder

        yield run


@pytest.fixture
def flash(rtdkit, terminal, tmp_path):
    return lambda *flags: rtdkit("flash", "--port", terminal.port, "--backup", tmp_path / "backups", *flags)


@pytest.mark.parametrize("runtime", modules.RUNTIMES)
def test_flash_copies_restarts_and_shows_a_reading_in_any_format(start, flash, tmp_path, runtime):
    board = start(runtime)
    (board / "lib/rtdkit").mkdir(parents=True)
    (board / "lib/rtdkit/rtd.py").write_bytes(b"\0\x04 would hide the .mpy" * 300)
    done = flash(*FIRST)
    assert done.out.startswith("ch1  21.5"), done.err
    assert [path.name for path in board.glob("lib/rtdkit/*")] == ["rtd.mpy"]
    assert (board / "lib/rtdkit/rtd.mpy").read_bytes() == bytes(range(256)) * 30
    assert (
        next(tmp_path.glob("backups/*/lib/rtdkit/rtd.py")).read_bytes() == b"\0\x04 would hide the .mpy" * 300
    )
    done = flash("--unit", "K", "--format", "quiet")
    assert (done.out[:10], done.out[-3:]) == ("ch1  294.6", " K\n"), done.err


def test_a_board_that_sleeps_is_woken(start, flash):
    start("micropython", "asleep")
    assert flash(*FIRST).out.startswith("ch1  21.5")


def test_without_a_chip_the_first_reading_is_the_fault(start, flash):
    start("micropython", "unplugged")
    done = flash(*FIRST)
    assert (done.status, done.out.partition(":")[0]) == (0, "ch1  FAULT no-chip")


def test_the_drive_is_found_by_the_boards_id(start, flash, tmp_path):
    start("circuitpython", "drive", folder="CIRCUITPY1")
    (tmp_path / "CIRCUITPY").mkdir()
    (tmp_path / "CIRCUITPY/boot_out.txt").write_text(BOOT_OUT.replace("AB12", "CD34"))
    assert "name it with --drive" in flash(*FIRST).err
    assert "not the drive of the board" in flash(*FIRST, "--drive", tmp_path / "CIRCUITPY").err
    (tmp_path / "CIRCUITPY1/boot_out.txt").write_text(BOOT_OUT)
    assert flash(*FIRST).out.startswith("ch1  21.5")
    assert os.listdir(tmp_path / "CIRCUITPY") == ["boot_out.txt"]


@pytest.mark.parametrize(
    ("flaw", "words"), [("future", "what mpy-cross writes"), ("small", "a heap of 108 KB")]
)
def test_a_runtime_that_cannot_run_the_firmware_is_left_alone(start, flash, flaw, words):
    board = start("micropython", flaw)
    assert words in flash(*FIRST).err
    assert os.listdir(board) == []


def test_a_silent_port_is_named(flash, monkeypatch):
    monkeypatch.setattr(repl, "_ENTER_S", 0)
    assert "neither MicroPython nor CircuitPython answers" in flash(*FIRST).err


def test_a_busy_port_is_named(flash, terminal):
    with serial.Serial(terminal.port, exclusive=True):
        assert "is busy" in flash(*FIRST).err


def test_a_missing_permission_is_named(flash, monkeypatch):
    def refuse(_):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    assert "dialout" in flash(*FIRST).err


def test_no_board_an_empty_board_and_two_boards_are_told_apart(rtdkit, tmp_path, monkeypatch):
    assert "no board found" in rtdkit("flash").err
    (tmp_path / "RPI-RP2").mkdir()
    (tmp_path / "RPI-RP2/INFO_UF2.TXT").write_text("Board-ID: RPI-RP2\n")
    assert "boot loader" in rtdkit("flash").err
    (tmp_path / "RPI-RP2/INFO_UF2.TXT").unlink()
    boards = [serial.tools.list_ports_common.ListPortInfo(str(tmp_path / name)) for name in "ab"]
    for board in boards:
        board.vid = 0x2E8A
    monkeypatch.setattr(list_ports, "comports", lambda: boards)
    assert "several boards" in rtdkit("flash").err
