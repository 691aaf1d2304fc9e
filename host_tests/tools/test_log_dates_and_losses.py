"""`rtdkit log` marks the dates that may be wrong, and says what a full log has dropped."""

import json
from datetime import datetime

import pytest

from rtdkit_app.parts.log.encoding import CLOCK_SET, encode_header, encode_record
from rtdkit_app.parts.log.rows import Bookmark, log_rows
from rtdkit_sim import ds3231
from support.cable import EPOCH, Cable, table

LOGGING = "log = true\nlog_interval = 1\nlog_flush = 1\n"


def with_ds3231(monkeypatch, tmp_path):
    def attach(top):
        top.board.i2c[ds3231.ADDRESS] = ds3231.DS3231(top.clock)

    return Cable(monkeypatch, tmp_path / "drive", LOGGING + "rtc = on", prepare=attach)


def is_right_or_marked(rows, cable):
    """Return for each reading whether it is marked, having checked that the others lie within the test."""
    readings = [row for row in rows if row["celsius"]]
    for row in readings:
        if "clock-doubt" not in row["flags"]:
            assert EPOCH - 1 <= datetime.fromisoformat(row["time"]).timestamp() <= cable.time() + 1
    return ["clock-doubt" in row["flags"] for row in readings]


@pytest.mark.parametrize(("off_s", "way"), [(-1200, "forward by 20 min"), (3600, "back by 60 min")])
def test_a_step_is_in_the_log_and_marks_the_rows_of_all_runs_of_that_clock(
    rtdkit, monkeypatch, tmp_path, off_s, way
):
    cable = with_ds3231(monkeypatch, tmp_path)
    cable.bench.ask(f"SYST:TIME {cable.time() + off_s}")
    cable.bench.run(3)
    cable.bench.restart()
    cable.bench.run(3)
    done = rtdkit("log")
    assert "the board's clock was put " + way in done.err
    assert all(is_right_or_marked(table(done.out), cable))
    cable.bench.run(3)
    rows = table(rtdkit("log").out)  # which finds the clock right
    (step,) = [index for index, row in enumerate(rows) if "clock-step" in row["flags"]]
    assert rows[step]["fault"] == "gap"
    assert {row["run"] for row in rows[:step]} == {"1", "2"}
    assert all(is_right_or_marked(rows[:step], cable))
    assert is_right_or_marked(rows[step:], cable) == [False] * len(rows[step + 1 :]) != []


def test_a_small_correction_and_a_step_of_another_runs_clock_mark_nothing(rtdkit, monkeypatch, tmp_path):
    cable = Cable(monkeypatch, tmp_path / "drive", LOGGING)
    for errors_s in ((0, 50, 0), (7200,)):
        cable.bench.restart()
        cable.bench.run(1.5)
        for error_s in errors_s:
            cable.bench.ask(f"SYST:TIME {cable.time() + error_s}")
        cable.bench.run(3)
    rows = [row for row in table(rtdkit("log").out) if row["celsius"]]
    assert {(row["run"], row["flags"]) for row in rows} == {("1", ""), ("2", "clock-doubt")}


def test_rows_after_a_step_stay_in_doubt_if_the_clock_is_never_found_right():
    def reading(run, marks=CLOCK_SET):
        return encode_record(run, 1 | marks, "", EPOCH if marks else 0, 0)

    step = encode_record(1, CLOCK_SET, "clock-step", EPOCH, 20)
    start = encode_record(2, CLOCK_SET, "", EPOCH, 0)
    data = encode_header(["a"]) + reading(1) + step + reading(1) + reading(2, 0) + start + reading(2)

    def rows(mark=None):
        return log_rows([1], lambda _, at, size: data[at : at + size], None, mark)

    straight = list(rows())
    assert [(row.run, row.fault, row.flags) for row in straight if row] == [
        ("1", "", "clock-doubt"),
        ("1", "gap", "clock-doubt clock-step"),
        ("1", "", "clock-doubt"),
        ("1", "gap", "clock-doubt"),
        ("2", "", ""),
        ("2", "", ""),
    ]
    mark = Bookmark()
    assert [next(rows(mark)) for _ in straight] == straight


def test_the_gap_at_a_restart_is_not_placed_by_a_peak_that_was_recorded_late():
    records = [(1, 1, "", 0), (1, 2, "", 60), (1, 1, "peak", 30), (2, 1, "", 500)]
    data = encode_header(["a", "b"])
    for run, channel, kind, seconds in records:
        data += encode_record(run, channel | CLOCK_SET, kind, EPOCH + seconds, 0)
    rows = filter(None, log_rows([1], lambda _, at, size: data[at : at + size], None))
    assert [row.unix_s - EPOCH for row in rows if row.fault == "gap"] == [60, 60]


def fill_files(cable, count):
    """Have the board begin so many files, as each new name does."""
    for _ in range(count):
        cable.bench.ask("LOG:SEAL")
        cable.bench.run(2.2)


@pytest.mark.parametrize("erase", [[], ["--erase"]])
@pytest.mark.parametrize("restart", [False, True])
def test_a_download_says_if_the_log_has_dropped_what_the_last_one_lacked(
    rtdkit, monkeypatch, tmp_path, erase, restart
):
    cable = Cable(monkeypatch, tmp_path / "drive", LOGGING + "log_size = 8")  # which nine small files fill
    for number, (files, is_lost) in enumerate([(6, False), (6, False), (12, True), (2, False)]):
        fill_files(cable, files)
        output = tmp_path / f"{number}.csv"
        done = rtdkit("log", "-o", output, *erase)
        first, second, *_ = table(output.read_text())
        assert ("are lost" in done.err, first["flags"] == "overwritten") == (is_lost, is_lost)
        assert not is_lost or (first["fault"], first["time"]) == ("gap", second["time"])
        if restart:
            cable.bench.restart()


@pytest.mark.parametrize("erases", [True, False], ids=["erased", "overwritten"])
def test_rows_stay_in_doubt_when_the_step_has_left_the_log(rtdkit, monkeypatch, tmp_path, erases):
    cable = Cable(monkeypatch, tmp_path / "drive", LOGGING + "log_size = 8")
    cable.bench.ask(f"SYST:TIME {cable.time()}")
    cable.bench.run(2)
    monkeypatch.setattr(cable, "time", lambda: EPOCH + cable.monotonic() + 7200)
    assert rtdkit("log", "-o", tmp_path / "first.csv", *["--erase"] * erases).status == 0
    cable.bench.run(3 if erases else 530)
    cable.bench.restart()
    cable.bench.run(1)
    rows = [row for row in table(rtdkit("log").out) if row["run"] == "1"]
    assert not [row for row in rows if "clock-step" in row["flags"]]
    assert {"clock-doubt" in row["flags"] for row in rows} == {True}


def summed_up(rtdkit, tmp_path, *downloads):
    """Return the first channel's summary of these downloads joined."""
    lines = downloads[0].splitlines()[:1] + [line for text in downloads for line in text.splitlines()[1:]]
    (tmp_path / "joined.csv").write_text("\n".join(lines) + "\n")
    return json.loads(rtdkit("summary", tmp_path / "joined.csv", "--high", "30", "--json").out)["channels"][0]


def test_erasing_a_log_that_has_stopped_says_so_and_the_rest_is_unknown(rtdkit, monkeypatch, tmp_path):
    cable = Cable(monkeypatch, tmp_path / "drive", LOGGING + "log_size = 8\nlog_full = stop\nsleep = on")
    fill_files(cable, 10)
    cable.bench.run(200)
    done = rtdkit("log", "-o", tmp_path / "all.csv", "--erase")
    assert "the log has stopped at" in done.err
    assert summed_up(rtdkit, tmp_path, (tmp_path / "all.csv").read_text())["unknown_seconds"] >= 200


def test_a_restart_just_after_erasing_is_a_gap_between_the_downloads(rtdkit, monkeypatch, tmp_path):
    cable = Cable(monkeypatch, tmp_path / "drive", "log = on\nlog_interval = 20\nsleep = on")
    cable.bench.run(101)
    rtdkit("log", "-o", tmp_path / "first.csv", "--erase")
    cable.bench.run(10)
    cable.bench.restart()
    cable.bench.run(101)
    summary = summed_up(rtdkit, tmp_path, (tmp_path / "first.csv").read_text(), rtdkit("log").out)
    assert [stretch["causes"] for stretch in summary["unknown"]] == [["gap"]]
    assert summary["unknown_seconds"] >= 10


def test_a_step_that_the_log_cannot_hold_still_marks_the_download(rtdkit, monkeypatch, tmp_path):
    cable = with_ds3231(monkeypatch, tmp_path)
    cable.bench.ask(f"SYST:TIME {cable.time() + 3600}")
    cable.bench.run(3)
    cable.bench.ask("log off")
    assert set(is_right_or_marked(table(rtdkit("log").out), cable)) == {True}


def test_a_run_that_is_dated_before_the_last_one_ended_marks_both(rtdkit, monkeypatch, tmp_path):
    cable = Cable(monkeypatch, tmp_path / "drive", "log = on\nlog_interval = 10\nsleep = on")
    cable.bench.ask(f"SYST:TIME {cable.time() + 150}")
    cable.bench.run(200)
    cable.bench.instrument.close()
    cable.bench.chips[0].set_celsius(40)
    cable.bench.restart()
    cable.bench.run(101)
    done = rtdkit("log")
    assert "run 2 begins before run 1 ends" in done.err
    assert set(is_right_or_marked(table(done.out), cable)) == {True}
    assert summed_up(rtdkit, tmp_path, done.out)["above_seconds"] == pytest.approx(100, abs=2)
