"""`rtdkit sim --play`: the firmware follows a table on a virtual clock."""

import json
import os
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path

import pytest

from bench_top import BenchTop
from rtdkit_host.cli import main
from rtdkit_host.simulation import history
from rtdkit_host.tables.reader import Options
from rtdkit_sim.idling import skip_idle_time
from support.cable import table
from support.sim_port import RTDKIT, sim_port

DOOR = "seconds,celsius\n0,4\n600,4\n600,12\n1500,12\n1500,4\n1800,4\n"
RECORD = """time,channel,celsius,ohms,code,fault,flags,run,seconds
2026-03-01T12:00:00+02:00,fridge,4.0,,,,,1,
2026-03-01T12:00:00+02:00,freezer,-20.0,,,,,1,
2026-03-01T12:01:00+02:00,fridge,,,,probe-short,,1,
2026-03-01T12:01:00+02:00,freezer,-19.0,,,,,1,
2026-03-01T12:01:31+02:00,fridge,4.5,,,,,1,
2026-03-01T12:02:00+02:00,fridge,5.0,,,,,1,
2026-03-01T12:02:00+02:00,freezer,-18.0,,,,,1,
2026-03-01T12:02:00+02:00,fridge,,,,gap,,1,
2026-03-01T12:02:00+02:00,freezer,,,,gap,,1,
2026-03-01T15:00:10+02:00,fridge,6.0,,,,,2,
2026-03-01T15:00:10+02:00,freezer,-17.0,,,,,2,
2026-03-01T15:01:10+02:00,fridge,7.0,,,,,2,
2026-03-01T15:01:10+02:00,freezer,-16.0,,,,,2,
"""


@pytest.fixture
def play(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def play(text, flags="", status=0):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        found = main(["sim", "--play", "table.csv", *flags.split()])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return play


def rows_of(printed):
    return [json.loads(line) for line in printed.out.splitlines()]


def test_it_lists_when_an_alarm_begins_and_ends(play):
    printed = play(DOOR, "--set alarm_high=8 --set alarm_delay=270 --unit F")
    began, ended, verdict = printed.out.splitlines()
    assert began.startswith("14 min 30 s  ch1  alarm-high began at 53.")
    assert ended == "25 min  ch1  alarm-high ended after 10 min 30 s"
    assert verdict == "Played 30 min at an interval of 1 min: 1 alarm"
    assert printed.err == ""


@pytest.mark.parametrize(
    ("flags", "verdict"),
    [("--set alarm_high=8 --set alarm_delay=1000", ": no alarms"), ("", "--set alarm_high=8")],
)
def test_it_tells_no_alarms_from_no_limits(play, flags, verdict):
    (line,) = play(DOOR, flags).out.splitlines()
    assert line.endswith(verdict)


def test_a_latched_alarm_lasts_until_the_button_is_pressed(play):
    flags = "--set alarm_high=8 --set alarm_latch=on --set button=14 --set alarm_pin=15"
    assert "30 min  ch1  alarm-high is still on, after 20 min" in play(DOOR, flags).out
    lines = play(DOOR, flags + " --press 1630.3 0.2").out.splitlines()
    assert [line for line in lines if "pin" in line] == [
        "10 min  the alarm pin goes high",
        "27 min 10 s  the alarm pin goes low",
    ]


def test_with_a_format_its_rows_are_the_result_and_follow_straight_lines(play):
    printed = play("seconds,celsius\n100,0\n200,1\n", "--format json --interval 25 --set alarm_high=0.6")
    assert [row["celsius"] for row in rows_of(printed)] == pytest.approx([0, 0.25, 0.5, 0.75, 1], abs=0.03)
    assert "2 min 55 s  ch1  alarm-high began" in printed.err


def test_count_ends_it_early_even_over_a_gap(play):
    rows = rows_of(play(RECORD.replace(",,,,probe-short", ",4.5,,,"), "--format json --count 4"))
    assert [round(row["celsius"]) for row in rows if row["channel"] == "freezer"] == [-20, -19, -18, -17]


def test_a_record_plays_its_channels_faults_and_gaps(play):
    assert play(RECORD, "--set alarm_high=8").out.splitlines() == [
        "2026-03-01 12:01:00  fridge  fault probe-short began",
        "2026-03-01 12:01:00  fridge  alarm-fault began",
        "2026-03-01 12:01:35  fridge  fault probe-short ended after 35 s",
        "2026-03-01 12:01:35  fridge  alarm-fault ended after 35 s",
        "2026-03-01 12:02:00  the record has a gap, so the board is off for 2 h 58 min 10 s",
        "Played 3 h 1 min 10 s at an interval of 1 min: 1 alarm",
    ]


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Time;Temp (°F)\n02.03.2026 10:02;50,0\n02.03.2026 10:01;41,0\n02.03.2026 10:00;32,0\n", ""),
        ("a,b\n0,273.15\n1,278.15\n2,283.15\n", "--column 1=min --column 2=kelvin"),
        ("celsius\n0\n5\n10\n", "--interval 60"),
        ("seconds,ohms\n0,1000\n60,1019.527\n120,1039.025\n", "--probe pt1000 --rref 4300"),
        ("seconds,celsius\n0,0\n60,\n120,10\n", ""),
        ("seconds,celsius\n0,0\n120,10\n", "--board esp32"),
    ],
)
def test_it_reads_the_tables_that_summary_reads(play, text, flags):
    rows = rows_of(play(text, flags + " --format json"))
    assert [row["celsius"] for row in rows] == pytest.approx([0, 5, 10], abs=0.05)


@pytest.mark.parametrize(
    ("text", "flags", "status", "words"),
    [
        ("seconds,celsius\n", "", 1, "table.csv has no"),
        ("seconds,celsius\n0,4\n60,5000\n", "", 1, "5000 C at 1 min"),
        ("time,celsius\n2000-01-01 00:00,4\n2026-01-01 00:00,4\n", "", 1, "up to 400 days"),
        ("seconds,channel,celsius\n" + "".join(f"0,t{n},4\n" for n in range(9)), "", 1, "has 9 channels"),
        (DOOR, "--set ch2.cs=20", 1, "2 channels, and the file only 1"),
        (DOOR, "--set alarm_high=2 --set alarm_low=8", 1, "alarm_"),
        (DOOR, "--celsius 0", 2, "--celsius does not go with --play"),
        (DOOR, "--fault open", 2, "--fault does not go with --play"),
        (DOOR, "--pty", 2, "--drive DIR first"),
        (DOOR, "--runtime micropython", 2, "leave --runtime out"),
        (DOOR, "--set web=on", 2, "--set web=off"),
    ],
)
def test_what_cannot_be_played_is_refused_before_the_drive_is_touched(play, text, flags, status, words):
    printed = play(text, flags + " --drive board", status)
    assert words in printed.err
    assert not printed.out
    assert not os.path.exists("board")


def test_a_flag_for_tables_needs_a_table(capsys):
    assert main(["sim", "--decimal", "comma", "--count", "1"]) == 2
    assert "needs --play" in capsys.readouterr().err


@pytest.mark.parametrize(("flags", "year"), [("", 2019), ("--set rtc=on", 2026)])
def test_rtdkit_log_fetches_the_files_rows_with_their_dates(play, capsys, flags, year):
    times = [f"{year}-07-01T23:5{minute}:00+02:00" for minute in range(4)]
    play("time,celsius\n" + "".join(f"{at},{n}\n" for n, at in enumerate(times)), flags + " --drive board")
    with sim_port("--drive", "board", "--set", "log=off") as port:
        assert main(["log", "--port", port]) == 0
    rows = table(capsys.readouterr().out)
    assert [datetime.fromisoformat(row["time"]) for row in rows] == list(map(datetime.fromisoformat, times))
    assert [float(row["celsius"]) for row in rows] == pytest.approx(range(4), abs=0.03)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither tzset nor pseudo-terminals")
class TestOnUnix:
    def test_dates_without_a_zone_are_this_computers(self, play, monkeypatch):
        play("time,celsius\n2026-01-01 00:00:00,4\n")
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "EST5")
            time.tzset()
            unix_s = history.read(Path("table.csv"), Options(), "", None).unix_start_s()
        time.tzset()
        assert unix_s == datetime.fromisoformat("2026-01-01T05:00:00Z").timestamp()

    def test_a_terminal_gets_a_progress_bar(self, tmp_path):
        (tmp_path / "door.csv").write_text(DOOR)
        ours, theirs = os.openpty()
        command = [*RTDKIT, "sim", "--play", tmp_path / "door.csv"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs) as process:
            os.close(theirs)
            shown = b""
            while b"100%" not in shown:
                shown += os.read(ours, 4096)
            assert process.communicate(timeout=60)[0].startswith(b"Played 30 min")
        os.close(ours)
        assert b" 50%" in shown


def test_skipping_idle_time_changes_neither_the_rows_nor_the_log(tmp_path):
    settings = "wires = 4\nrref = 430\nformat = 'csv'\ninterval = 7.31\nch2.cs = 20\nlog = true\n"
    settings += "log_interval = 20\nlog_flush = 45\nalarm_high = 8\nalarm_delay = 11.113\n"

    def run(name, skips):
        (tmp_path / name).mkdir()
        bench = BenchTop(tmp_path / name, settings, (4, lambda seconds: 4 + seconds / 20))
        bench.chips[0].play("open")
        if skips:
            skip_idle_time(bench.loop, bench.board, lambda: False)
        turns = 0
        while bench.clock.now_us() < 200e6:
            bench.loop.step()
            turns += 1
        log = [path.read_bytes() for path in (tmp_path / name).glob("log/*")]
        return turns, table(bench.line.outgoing.decode()), log

    turns, rows, log = run("every", False)
    fewer, same_rows, same_log = run("some", True)
    assert rows[-1]["flags"] == "alarm-high" and log
    times = [float(row.pop("seconds")) for row in rows]
    assert [float(row.pop("seconds")) for row in same_rows] == pytest.approx(times, abs=0.005)
    assert (same_rows, same_log) == (rows, log)
    assert fewer < turns / 2
