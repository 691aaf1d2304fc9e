"""Where boards and runtimes differ, apart from the UART and sleep."""

import importlib
import math
from types import SimpleNamespace

import pytest

import rtdkit_app
from bench_top import BenchTop
from rtdkit.port import chip_of
from rtdkit_sim import Traits, traits
from rtdkit_sim.runtime import Reload

THERMISTOR = "wires = 4\nrref = 430\nformat = quiet\nch2.adc = 26\nch2.rref = 10k\nch2.probe = ntc10k-b3950"


@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
@pytest.mark.parametrize("chip", traits.CHIPS)
def test_a_thermistor_reads_right_or_is_a_fault_over_the_whole_adc(tmp_path, chip, runtime):
    top = BenchTop(tmp_path, THERMISTOR + "\ninterval = 1000", traits=Traits(chip, runtime))
    for share, fault in ((1, "probe-open"), (0, "probe-short")):
        top.board.analog[26] = lambda share=share: share
        assert top.ask("READ? 2;FETC:FAUL? 2") == "9.91E37;" + fault
    right = []
    for celsius in range(-50, 150, 5):
        ohms = 10_000 * math.exp(3950 * (1 / (celsius + 273.15) - 1 / 298.15))
        top.board.analog[26] = lambda ohms=ohms: ohms / (ohms + 10_000)
        value = float(top.ask("READ? 2;READ? 2;READ? 2").rpartition(";")[2])
        if value < 1e37:
            assert value == pytest.approx(celsius, abs=0.7)
            right.append(celsius)
    assert set(right) >= set(range(5, 105, 5))


@pytest.fixture
def circuitpy(tmp_path, monkeypatch):
    """A Pico with CircuitPython whose drive is the computer's."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "code.py").write_text("run()")
    top = BenchTop(
        tmp_path, "wires = 4\nrref = 430\nformat = quiet", traits=Traits("rp2040", "circuitpython")
    )
    top.drive_is_ours = False
    top.restart()
    return top


def test_an_indexers_write_to_circuitpy_restarts_nothing(circuitpy, tmp_path):
    circuitpy.ask("offset 1")
    (tmp_path / ".fseventsd").write_text("an indexer's")
    circuitpy.runtime.computer_writes()
    circuitpy.run(3)
    assert circuitpy.ask("offset?") == "1"


@pytest.mark.parametrize("file", ["rtdkit.toml", "code.py"])
def test_editing_the_settings_or_flashing_does_restart_it(circuitpy, tmp_path, file):
    circuitpy.run(1)
    (tmp_path / file).unlink() if file == "code.py" else (tmp_path / file).write_text("wires = 3")
    with pytest.raises(Reload):
        circuitpy.run(1.1)
    circuitpy.platform.shut_down()
    with pytest.raises(Reload):  # so that the last file of a flash starts it again
        circuitpy.runtime.computer_writes()


@pytest.mark.parametrize("chip", ["rp2040", "esp32"])
def test_the_firmwares_own_save_restarts_nothing(tmp_path, monkeypatch, chip):
    monkeypatch.chdir(tmp_path)
    top = BenchTop(tmp_path, "wires = 4\nrref = 430\nformat = quiet", traits=Traits(chip, "circuitpython"))
    top.drive_is_ours = chip == "rp2040"  # an ESP32 has no USB drive, and needs no boot.py
    top.restart()
    assert top.ask("offset 1;*SAV;SYST:ERR?") == '0,"No error"'
    top.run(3)


@pytest.mark.parametrize(
    ("machine", "chip"),
    [
        ("TinyPICO with ESP32-PICO-D4", "esp32"),
        ("Generic ESP32-D2WD module with ESP32-D2WD", "esp32"),
        ("ESP32 module with ESP32", "esp32"),
        ("ESP32-C3-DevKitM-1 with ESP32-C3N4", "esp32c3"),
        ("Generic ESP32S3 module with Octal-SPIRAM with ESP32-S3", "esp32s3"),
        ("Raspberry Pi Pico with RP2040", "rp2040"),
    ],
)
def test_the_kind_of_chip_comes_from_the_runtimes_own_name_for_it(machine, chip):
    assert chip_of(SimpleNamespace(implementation=SimpleNamespace(_machine=machine))) == chip


def test_a_start_that_fails_lets_the_next_write_restart_it(circuitpy, monkeypatch):
    monkeypatch.setattr("rtdkit_app.port.open_platform", circuitpy.runtime.open_platform)
    monkeypatch.setattr(importlib.import_module("rtdkit_app.start"), "start", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        rtdkit_app.run()
    assert circuitpy.runtime.autoreload
