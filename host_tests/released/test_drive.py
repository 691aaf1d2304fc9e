"""A board's drive as the release left it: settings, calibrations, log and unfinished saves."""

import json
import subprocess
from datetime import datetime

import pytest

from bench_top import BenchTop
from released.frozen import CHANNELS, DATA, HALF_A_CODE_AND_A_TRIM, ideal_celsius, load, played
from support.cable import Cable, table
from support.interpreters import run_script
from support.sim_port import RTDKIT

TRUE = (21.5, 55, 180, 4)
READ_ALL = "MEAS:TEMP? (@1:4)"
OLD_LOG = table((DATA / "log.csv").read_text("utf-8"))
LAST_RUN = max(int(row["run"]) for row in OLD_LOG)


def near(celsius):
    return pytest.approx(celsius, abs=HALF_A_CODE_AND_A_TRIM)


def numbers(reply):
    return [float(each) for each in reply.split(",")]


def start(folder, celsius=TRUE):
    bench = BenchTop(folder, None, played(*celsius))
    bench.ask("format quiet;unit C")
    return bench


def as_released(rows):
    """Keep the release's columns. Times become instants, since they are printed in the local zone."""
    return [
        {name: row[name] for name in OLD_LOG[0]}
        | {"time": row["time"] and datetime.fromisoformat(row["time"])}
        for row in rows
    ]


def after_the_old_log(text):
    """Check that a download begins with the whole old log, and return the records that follow."""
    rows = table(text)
    assert list(rows[0])[: len(OLD_LOG[0])] == list(OLD_LOG[0])
    assert as_released(rows[: len(OLD_LOG)]) == as_released(OLD_LOG)
    return [row for row in rows[len(OLD_LOG) :] if row["fault"] != "gap"]


@pytest.fixture
def drive(tmp_path):
    return load("drive", tmp_path / "drive")


@pytest.fixture
def cable(monkeypatch, tmp_path):
    cable = Cable(monkeypatch, tmp_path / "drive", celsius=played(*TRUE))
    load("drive", tmp_path / "drive")
    cable.bench.restart()
    return cable


@pytest.mark.parametrize("celsius", [TRUE, (0.5, 5, 20, 90), (150, 85, 260, 30)])
def test_calibrated_channels_give_the_true_temperatures(drive, celsius):
    bench = start(drive, celsius)
    assert numbers(bench.ask(READ_ALL)) == near(celsius)
    assert bench.ask("SYST:ERR?").startswith("0,")


def test_micropython_gives_the_true_temperatures(drive):
    script = f"""
from bench_top import BenchTop
bench = BenchTop({str(drive)!r}, None, {played(*TRUE)})
bench.ask("format quiet;unit C")
print(bench.ask({READ_ALL!r}))
"""
    assert numbers(run_script("unix", script)) == near(TRUE)


def test_format_unit_names_alarms_and_calibrated_range_are_in_force(drive):
    bench = BenchTop(drive, None, played(21.5, 75, 260, 4))
    rows = {row["channel"]: row for row in map(json.loads, bench.run(4))}
    assert {name: (row["unit"], row["flags"]) for name, row in rows.items() if name in ("air", "oven")} == {
        "air": ("F", None),
        "oven": ("F", "extrapolated"),
    }
    assert rows.keys() == CHANNELS.keys()
    assert "alarm-high" in rows["Bad Süd"]["flags"].split()
    assert bench.board.levels[15] == 1


def test_saving_again_keeps_comments_and_calibrations(drive):
    old = (drive / "rtdkit.toml").read_text("utf-8").splitlines()
    bench = start(drive)
    bench.ask("ch2.alarm_high 65;*SAV")
    bench.restart()
    assert bench.ask("ch2.alarm_high?") == "65"
    assert numbers(bench.ask(READ_ALL)) == near(TRUE)
    comments = [line[line.index("#") :] for line in old if "#" in line]
    new = (drive / "rtdkit.toml").read_text("utf-8")
    assert len(comments) == 5
    assert [comment for comment in comments if comment not in new] == []


def test_old_calibrations_can_be_cleared(drive):
    bench = start(drive)
    for line in ("CAL:CLEAR", "CAL:REF:CLEAR", "CAL:CLEAR (@2)"):
        bench.ask(line)
    bench.restart()
    bench.ask("format quiet")
    untrimmed = [played(*TRUE)[0], ideal_celsius(CHANNELS["Bad Süd"](TRUE[1]) - 0.6)]
    assert numbers(bench.ask("unit C;" + READ_ALL)) == near([*untrimmed, *TRUE[2:]])


def test_an_upgrade_keeps_calibrations_and_log(rtdkit, cable, tmp_path):
    drive = load("drive", tmp_path / "drive")
    (drive / "boot_out.txt").write_text(
        "Adafruit CircuitPython 10.2.1 on 2026-05-13; Raspberry Pi Pico with rp2040\nUID:AB12\n"
    )
    done = rtdkit("flash", "--drive", drive, "--writable", "--backup", tmp_path / "backups")
    assert done.status == 0, done.err
    cable.bench.restart()
    cable.bench.ask("format quiet;unit C")
    assert numbers(cable.bench.ask(READ_ALL)) == near(TRUE)
    after_the_old_log(rtdkit("log").out)


def test_the_simulator_runs_on_the_drive(drive):
    command = [*RTDKIT, "sim", "--drive", str(drive), "--count", "1"]
    done = subprocess.run(command, input="", capture_output=True, encoding="utf-8", timeout=60)
    assert done.returncode == 0, done.stderr
    rows = {row["channel"]: row for row in map(json.loads, done.stdout.splitlines())}
    assert {name: row["fault"] for name, row in rows.items()} == dict.fromkeys(CHANNELS)


def test_the_log_is_whole_and_goes_on(rtdkit, cable):
    cable.sleep(12)
    done = rtdkit("log")
    assert done.status == 0, done.err
    new = after_the_old_log(done.out)
    assert all(int(row["run"]) > LAST_RUN for row in new)
    for name, celsius in zip(("air", "Bad Süd", "oven", "'=tank"), TRUE):
        logged = [float(row["celsius"]) for row in new if row["channel"] == name]
        assert len(logged) >= 3
        assert logged == near([celsius] * len(logged))


def test_the_log_can_be_moved_off_the_board(rtdkit, cable, tmp_path):
    done = rtdkit("log", "--port", "COM7", "-o", tmp_path / "old.csv", "--erase")
    assert done.status == 0, done.err
    after_the_old_log((tmp_path / "old.csv").read_text("utf-8"))
    cable.sleep(6)
    runs = {int(row["run"]) for row in table(rtdkit("log").out)}
    assert min(runs) > LAST_RUN


def test_settings_whose_save_was_cut_short_are_in_force(tmp_path):
    bench = BenchTop(load("drive-cut-in-settings", tmp_path / "drive"), None, (30.5,))
    for _ in range(2):
        assert bench.ask("name?;offset?") == "cellar;-0.5"
        assert float(bench.ask("READ?")) == near(30)
        bench.restart()


def test_a_trim_whose_save_was_cut_short_is_in_force(tmp_path):
    bench = BenchTop(load("drive-cut-in-trim", tmp_path / "drive"), None, played(30))
    for _ in range(2):
        assert float(bench.ask("READ?")) == near(30)
        bench.restart()
