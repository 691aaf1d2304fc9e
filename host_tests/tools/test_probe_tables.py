"""Resistance tables and doubtful probes at `--probe`."""

import csv
import math
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from rtdkit.probefile import curve_from
from rtdkit_host import board_settings

TABLES = Path(__file__).parents[1] / "tables"


def rows(name):
    with (TABLES / name).open() as file:
        return [(float(t), float(r)) for t, r in list(csv.reader(file))[1:]]


def lake_shore(form="4      (Log Ohms/Kelvin)", serial="X12345"):
    points = rows("cx1010.csv")[::-1]
    header = (
        f"Sensor Model:   CX-1010\r\nSerial Number:  {serial}\r\nData Format:    {form}\r\n"
        f"SetPoint Limit: 325.      (Kelvin)\r\nNumber of Breakpoints:   {len(points)}\r\n\r\n"
        "No.   Units      Temperature (K)\r\n\r\n"
    )
    units = math.log10 if form[0] == "4" else float
    return header + "".join(f"{n:3}  {units(r):.6f}  {t:12.3f}\r\n" for n, (t, r) in enumerate(points, 1))


def sim(*arguments):
    command = [sys.executable, "-m", "rtdkit_host", "sim", "--count", "1", *arguments]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True)


def on_board(path):
    settings = {"probe": str(path)}
    files = board_settings.take_probe_files(settings)
    assert list(files) == [settings["probe"]] == [path.stem.lower() + ".toml"]
    return files[settings["probe"]].decode()


@pytest.mark.parametrize("form", ["3 (Ohms/Kelvin)", "4 (Log Ohms/Kelvin)"])
def test_a_lake_shore_curve_reads_liquid_helium(rtdkit, tmp_path, form):
    path = tmp_path / "X12345.340"
    path.write_text(lake_shore(form))
    done = rtdkit("convert", "--probe", path, "--ohms", 277.32)
    assert done.out == "-268.9500 C\n"
    assert re.fullmatch(r".*below 1.2 K.*: 6\n", done.err)
    assert tomllib.loads(on_board(path))["serial"] == "X12345"
    assert len(rtdkit("table", "--probe", path).out.splitlines()) == 31


def test_a_standard_curve_is_not_one_probes_calibration(tmp_path):
    (tmp_path / "a.340").write_text(lake_shore(serial="Standard"))
    assert "serial" not in on_board(tmp_path / "a.340")


def test_the_simulator_measures_with_a_table():
    done = sim("--probe", TABLES / "cx1010.csv", "--celsius", "-268.95")
    assert float(done.stdout.split()[1]) == pytest.approx(-268.95, abs=0.002)


def test_a_board_marks_the_side_without_coefficients(tmp_path):
    path = tmp_path / "probe.toml"
    path.write_text("curve = 'cvd'\nr0 = 100\na = 3.9083e-3\nb = -5.775e-7\n")
    done = sim("--probe", path, "--celsius", "-196")
    assert "extrapolated" in done.stdout
    assert done.stderr.count("there is no c") == 1


def test_a_table_may_have_any_order_and_units(rtdkit, tmp_path):
    path = tmp_path / "NTC.CSV"
    path.write_text("R (kohm);T (F)\n10,0;77\n32,554;32\n1,07;185\n10,0;77\n")
    assert rtdkit("convert", "--probe", path, "--ohms", 1070).out == "85.0000 C\n"


def test_a_long_table_is_thinned_within_the_stated_error(capsys):
    text = on_board(TABLES / "pt500.csv")
    (message,) = capsys.readouterr().err.splitlines()
    stated = float(re.search(r"within ([\d.]+) mK", message)[1])
    curve = curve_from({key: str(value) for key, value in tomllib.loads(text).items()})
    worst = max(abs(curve.microcelsius(round(r * 1e9)) / 1000 - t * 1000) for t, r in rows("pt500.csv"))
    assert stated - 0.11 < worst <= stated < 8
    assert len(text) < 1000


def test_a_misprint_that_keeps_the_order_is_questioned(rtdkit, tmp_path):
    path = tmp_path / "ni120.csv"
    path.write_text((TABLES / "ni120.csv").read_text())
    assert rtdkit("convert", "--probe", path, "--celsius", 0).err == ""
    path.write_text(path.read_text().replace("142.06", "142.60"))
    (message,) = rtdkit("convert", "--probe", path, "--celsius", 0).err.splitlines()
    assert "line 10: it stands out" in message


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "celsius,ohms\n0,100\n50,119\n60,118\n70,127\n", "between lines 3 and 4"),
        ("a.csv", "celsius,ohms\n0,100\n50,119\n50,120\n70,127\n", "two resistances for 50 C"),
        ("a.csv", "celsius,ohms\n0,100\n50,119\n", "3 temperatures or more"),
        ("a.csv", "celsius,ohms\n0,100\n50,-119\n60,123\n", "line 3: no probe has -119 ohm"),
        ("a.csv", "0,100\n50,119\n60,123\n", "two columns headed"),
        ("a.340", lake_shore("2 (Volts/Kelvin)"), "resistive sensor"),
        ("a.340", lake_shore().rpartition(" 22 ")[0], "states 22 breakpoints and has 21"),
        ("a.340", lake_shore().replace("300.000", "nan"), "line 9: cannot read"),
        ("a.340", "0,100\n", "no line 'Data Format:'"),
    ],
    ids=range(9),
)
def test_a_wrong_table_is_refused_by_its_cause(rtdkit, tmp_path, name, text, message):
    (tmp_path / name).write_bytes(text.encode())
    done = rtdkit("table", "--probe", tmp_path / name)
    assert (done.status, done.out) == (1, "")
    assert message in done.err


@pytest.mark.parametrize("command", ["convert --ohms 110", "table"])
def test_a_doubtful_probe_is_questioned_once_and_used(rtdkit, tmp_path, command):
    path = tmp_path / "probe.toml"
    path.write_text("curve = 'cvd'\nr0 = 100\na = 3.9083e-3\nb = 5.775e-7\nc = -4.183e-12\n")
    for probe, doubt in ((path, "sign missing"), ("pt100-sama", "4.7 K low")):
        done = rtdkit(*command.split(), "--probe", probe)
        assert (done.status, done.err.count(doubt), bool(done.out)) == (0, 1, True)


def test_a_refusal_names_the_likely_slip(rtdkit, tmp_path):
    path = tmp_path / "probe.toml"
    path.write_text("curve = 'cvd'\nr0 = 100\na = 3.9083e-3\nb = -5.775e-6\n")
    assert re.search("turns back.*b = .*mistyped", rtdkit("table", "--probe", path).err)
