"""Probe files, records and board profiles of the release."""

import re
import shutil
import tomllib

import pytest

from bench_top import BenchTop
from released.frozen import DATA, RELEASES
from support.cable import Cable, table
from support.interpreters import run_script

CONVERSIONS = [
    row | {"release": release}
    for release in RELEASES
    for row in table((release / "conversions.csv").read_text("utf-8"))
]
RECORD = DATA / "record.csv"


def probe(row):
    return str(row["release"] / "probes" / row["probe"]) if row["probe"].endswith(".toml") else row["probe"]


def first_number(text, after=""):
    return float(re.search(after + r"[^\d+-]*([+-]?[\d.]+)", text, re.IGNORECASE)[1])


@pytest.mark.parametrize("interpreter", ["cpython", "unix"])
def test_the_library_converts_with_every_probe_as_it_did(interpreter):
    script = f"""
from rtdkit import Converter, flat
from rtdkit.probefile import curve_from
for probe, nanoohms in {[(probe(row), round(float(row["ohms"]) * 1e9)) for row in CONVERSIONS]!r}:
    if probe.endswith(".toml"):
        with open(probe, "rb") as file:
            curve = curve_from(flat.loads(flat.decode(file.read())))
    else:
        curve = Converter(probe=probe, rref=10000).curve
    print(curve.microcelsius(nanoohms))
"""
    results = run_script(interpreter, script).split()
    got = {(row["probe"], row["celsius"]): int(text) / 1e6 for row, text in zip(CONVERSIONS, results)}
    wanted = {(row["probe"], row["celsius"]): float(row["celsius"]) for row in CONVERSIONS}
    assert got == pytest.approx(wanted, abs=1e-4)


def test_the_command_converts_with_every_probe_as_it_did(rtdkit):
    for row in CONVERSIONS:
        done = rtdkit("convert", "--probe", probe(row), "--celsius", row["celsius"])
        assert done.status == 0, done.err
        assert first_number(done.out) == pytest.approx(float(row["ohms"]), rel=1e-7, abs=1e-5), row


@pytest.mark.parametrize("name", ["record.csv", "log.csv"])
def test_a_record_is_plotted(rtdkit, tmp_path, name):
    done = rtdkit("plot", DATA / name, "-o", tmp_path / "plot.svg")
    assert done.status == 0, done.err
    picture = (tmp_path / "plot.svg").read_text("utf-8")
    assert all(row["channel"].lstrip("'") in picture for row in table((DATA / name).read_text("utf-8")))


def test_a_record_is_converted(rtdkit):
    done = rtdkit("convert", RECORD)
    assert done.status == 0, done.err
    old, new = table(RECORD.read_text("utf-8")), table(done.out)
    assert [{name: row[name] for name in old[0]} for row in new] == old
    assert [float(row["converted_celsius"] or "nan") for row in new] == pytest.approx(
        [float(row["celsius"] or "nan") for row in old], abs=2e-4, nan_ok=True
    )


def test_a_record_is_characterized(rtdkit):
    """One probe had a time constant of 8 s. The other read 0.5 K higher after half a year."""
    response = rtdkit("characterize", "response", RECORD, "--channel", "plunge")
    drift = rtdkit("characterize", "drift", RECORD, "--channel", "ice")
    assert (response.status, drift.status) == (0, 0), response.err + drift.err
    assert first_number(response.out, "time constant") == pytest.approx(8, abs=0.2)
    assert any(abs(float(mk) - 1000) < 30 for mk in re.findall(r"[+-]?\d+\.?\d*", drift.out)), drift.out


def test_a_record_is_added_to(rtdkit, monkeypatch, tmp_path):
    Cable(monkeypatch, tmp_path / "drive", 'name = "ice"\n', celsius=(3,))
    record = shutil.copy(RECORD, tmp_path / "record.csv")
    done = rtdkit("monitor", "--count", 2, "--csv", record)
    assert done.status == 0, done.err
    old, new = table(RECORD.read_text("utf-8")), table(record.read_text("utf-8"))
    assert [{name: row[name] for name in old[0]} for row in new[: len(old)]] == old
    added = new[len(old) :]
    assert [(row["channel"], row["fault"]) for row in added] == [("ice", "gap"), ("ice", ""), ("ice", "")]
    assert [float(row["celsius"]) for row in added[1:]] == pytest.approx([3, 3], abs=0.02)
    assert all(None not in row and None not in row.values() for row in added), "rows must fit the header"


def test_a_users_board_profile_builds_a_thermometer(rtdkit, tmp_path):
    build = ("build", "--board", DATA / "my-board.toml", "--runtime", "circuitpython")
    build += ("--wires", 4, "--rref", 430, "--format", "quiet")
    for reserved_or_input_only in (7, 35):
        assert rtdkit(*build, "--cs", reserved_or_input_only, "-o", tmp_path / "refused").status != 0
    done = rtdkit(*build, "--probe", DATA / "probes/named-trimmed.toml", "-o", tmp_path / "out")
    assert done.status == 0, done.err
    assert (tmp_path / "out/code.py").exists()
    assert tomllib.loads((tmp_path / "out/rtdkit.toml").read_text("utf-8"))["wires"] == 4
    bench = BenchTop(tmp_path / "out", None, (25,))
    assert bench.ask("sck?;mosi?;miso?;cs?;sda?;scl?") == "14;13;4;21;25;26"
    bench.ask("cs 17")  # where the bench has its chip
    assert float(bench.ask("READ?")) == pytest.approx(25.21, abs=0.02)


@pytest.mark.parametrize(
    ("board", "pins"),
    [
        ("esp32", "18;23;19;27;21;22"),
        ("esp32-c3", "6;7;5;10;0;1"),
        ("esp32-s3", "12;11;13;10;8;9"),
        ("feather-rp2040", "18;19;20;7;2;3"),
        ("pico", "18;19;16;17;4;5"),
        ("pico-w", "18;19;16;17;4;5"),
        ("pico2", "18;19;16;17;4;5"),
        ("pico2-w", "18;19;16;17;4;5"),
    ],
)
def test_a_named_board_keeps_its_pins(rtdkit, tmp_path, board, pins):
    settings = ("--wires", 4, "--rref", 430, "--format", "quiet")
    done = rtdkit("build", "--board", board, "--runtime", "circuitpython", *settings, "-o", tmp_path / "out")
    assert done.status == 0, done.err
    assert BenchTop(tmp_path / "out", None).ask("sck?;mosi?;miso?;cs?;sda?;scl?") == pins
