"""safemode.py, and what the firmware says afterwards. The stand-ins follow CircuitPython 9.0 to 10.2."""

import enum
import sys
from types import SimpleNamespace

import pytest

from bench_top import BenchTop
from rtdkit_sim import Traits
from support.interpreters import ROOT

CRASHES = [
    "FLASH_WRITE_FAIL",
    "GC_ALLOC_OUTSIDE_VM",
    "HARD_FAULT",
    "INTERRUPT_ERROR",
    "NLR_JUMP_FAIL",
    "NO_HEAP",
    "SDK_FATAL_ERROR",
    "STACK_OVERFLOW",
]
LASTING = [
    "NO_CIRCUITPY",
    "PROGRAMMATIC",
    "USB_BOOT_DEVICE_NOT_INTERFACE_ZERO",
    "USB_TOO_MANY_ENDPOINTS",
    "USB_TOO_MANY_INTERFACE_NAMES",
    "USER",
]
NO_ERROR = '0,"No error"'

ResetReason = enum.Enum("ResetReason", "POWER_ON BROWNOUT SOFTWARE RESET_PIN WATCHDOG UNKNOWN")


class Reason:
    """A member of supervisor.SafeModeReason. It prints with its module, and has no `name` or `value`."""

    def __init__(self, name):
        self._text = "supervisor.SafeModeReason." + name

    def __repr__(self):
        return self._text


class Reset(BaseException):
    """microcontroller.reset does not return."""


class Nvm:
    """It is no buffer, a slice of it is a bytearray, and a slice keeps its length."""

    def __init__(self, blank):
        self.content = bytearray([blank]) * 4096
        self.writes = 0
        self.is_broken = False

    def __getitem__(self, where):
        if self.is_broken:
            raise RuntimeError("NVS Error")
        return self.content[where]

    def __setitem__(self, where, data):
        if len(data) != len(self.content[where]):
            raise ValueError("Slice and value different lengths.")
        self.content[where] = data
        self.writes += 1


class Microcontroller:
    ResetReason = ResetReason

    def __init__(self, blank):
        self.nvm = Nvm(blank)
        self.cpu = SimpleNamespace(reset_reason=ResetReason.POWER_ON)

    def reset(self):
        self.cpu.reset_reason = ResetReason.SOFTWARE
        raise Reset


@pytest.fixture(params=[0xFF, 0], ids=["rp2040", "esp32"])
def microcontroller(request, monkeypatch):
    stand_in = Microcontroller(request.param)
    monkeypatch.setattr("rtdkit_app.port.circuitpython_restart.microcontroller", stand_in)
    return stand_in


def safe_mode(microcontroller, name):
    """Run safemode.py. Return the seconds until it restarts the board, or None if it stays in safe mode."""
    waits = []
    modules = {
        "microcontroller": microcontroller,
        "supervisor": SimpleNamespace(runtime=SimpleNamespace(safe_mode_reason=Reason(name))),
        "time": SimpleNamespace(sleep=waits.append),
    }
    source = (ROOT / "firmware/safemode.py").read_text("utf-8")
    with pytest.MonkeyPatch.context() as patch:
        for module in modules:
            patch.setitem(sys.modules, module, modules[module])
        try:
            exec(source, {"__name__": "__main__"})
        except Reset:
            return sum(waits)
    return None


def restart_notice():
    from rtdkit_app.port import circuitpython_restart  # only now: Blinka must know that there is no board

    return circuitpython_restart.read_notice()


def start(folder, format="quiet"):
    settings = f"wires = 4\nrref = 430\nformat = {format}"
    return BenchTop(folder, settings, traits=Traits("esp32", "circuitpython"))


@pytest.mark.parametrize(
    ("reason", "words"),
    [
        ("BROWNOUT", "a brown-out"),
        ("WATCHDOG", "CircuitPython hung"),
        ("HARD_FAULT", "CircuitPython crashed"),
    ],
)
def test_the_board_starts_again_and_says_why_once(microcontroller, tmp_path, reason, words):
    assert start(tmp_path).ask("SYST:ERR?") == NO_ERROR
    assert microcontroller.nvm.writes == 0
    assert safe_mode(microcontroller, reason) == 2
    top = start(tmp_path)
    assert top.ask("SYST:ERR?").startswith(f'-240,"the board restarted after {words};')
    assert top.ask("SYST:ERR?;:READ?") == NO_ERROR + ";24.9901"
    assert start(tmp_path).ask("SYST:ERR?") == NO_ERROR


@pytest.mark.parametrize("format", ["human", "csv", "json"])
def test_the_reason_is_printed_with_the_first_reading(microcontroller, tmp_path, format):
    safe_mode(microcontroller, "BROWNOUT")
    assert "\n".join(start(tmp_path, format).run(2.5)).count("after a brown-out") == 1


def test_every_crash_restarts_and_what_was_asked_for_or_would_come_again_does_not(microcontroller):
    for reason in LASTING:
        assert safe_mode(microcontroller, reason) is None, reason
    assert microcontroller.nvm.writes == 0
    for reason in CRASHES:
        assert safe_mode(microcontroller, reason), reason


def test_a_loop_slows_down_and_stops_writing_until_the_next_power_on(microcontroller):
    waits = []
    for _ in range(100):
        waits.append(safe_mode(microcontroller, "BROWNOUT"))
        notice = restart_notice()
        assert "brown-out" in notice
    assert waits == [2] * 5 + [60] * 95
    assert "5 times or more" in notice
    assert microcontroller.nvm.writes <= 10
    microcontroller.cpu.reset_reason = ResetReason.POWER_ON
    assert restart_notice() == ""
    assert safe_mode(microcontroller, "BROWNOUT") == 2


def test_a_note_that_a_power_cut_kept_from_being_read_is_told_at_power_on(microcontroller):
    safe_mode(microcontroller, "BROWNOUT")
    microcontroller.cpu.reset_reason = ResetReason.POWER_ON
    assert "brown-out" in restart_notice()
    assert restart_notice() == ""


def test_damaged_memory_stops_neither_the_restart_nor_the_firmware(microcontroller, tmp_path):
    microcontroller.nvm.is_broken = True
    assert safe_mode(microcontroller, "BROWNOUT") == 60
    assert start(tmp_path).ask("READ?") == "24.9901"
