"""The summary of a board's log: its uneven steps, its extra rows, and what its flags say."""

import json
import random
from datetime import UTC, datetime, timedelta

import pytest

from rtdkit_host.recording.rows import HEADER, Row
from rtdkit_host.simulation import history
from rtdkit_host.summary import spacing, spool
from rtdkit_host.tables.reader import Options
from support.cable import Cable

START = datetime(2027, 1, 15, tzinfo=UTC)
FRIDGE = "--low", 2, "--high", 8


def at(seconds):
    return (START + timedelta(seconds=seconds)).isoformat()


def row(seconds, value=5, flags=""):
    """`value` is a temperature or a fault."""
    cell = {"fault" if isinstance(value, str) else "celsius": str(value)}
    return Row(at(seconds), "ch1", flags=flags, run="1", **cell)


def logged(interval, log_interval, span_s, first_s=0.4):
    """Return the whole second of the first reading in each log_interval."""
    firsts = {}
    for number in range(int(span_s / interval) + 1):
        seconds = first_s + number * interval
        firsts.setdefault(seconds // log_interval, int(seconds))
    return list(firsts.values())


@pytest.fixture
def run(rtdkit, tmp_path):
    def run(rows, *flags):
        (tmp_path / "r.csv").write_bytes(HEADER + b"".join(each.line() for each in rows))
        done = rtdkit("summary", tmp_path / "r.csv", *FRIDGE, *flags)
        assert done.status == 0, done.err
        return done.out

    return run


@pytest.fixture
def summed(run):
    def summed(rows, *flags):
        (channel,) = json.loads(run(rows, "--json", *flags))["channels"]
        assert sum(shares(channel)) == pytest.approx(channel["span_seconds"])
        return channel

    return summed


def shares(channel):
    return [channel[name + "_seconds"] for name in ("in_range", "above", "below", "unknown")]


def unknown(channel):
    return [(each["start"], each["seconds"], *each["causes"]) for each in channel["unknown"]]


def test_the_firmwares_uneven_log_has_no_unknown_time(rtdkit, monkeypatch, tmp_path):
    cable = Cable(monkeypatch, tmp_path / "board", "log = on\ninterval = 45\nlog_interval = 60\n", [9])
    cable.bench.run(1500)
    assert rtdkit("log", "-o", tmp_path / "r.csv").status == 0
    (found,) = json.loads(rtdkit("summary", tmp_path / "r.csv", *FRIDGE, "--json").out)["channels"]
    assert found["longest_step_seconds"] == pytest.approx(90, abs=1)
    assert shares(found) == [0, found["span_seconds"], 0, 0]


PAIRS = [
    (600, 900),
    (45, 60),
    (59, 60),
    (31, 60),
    (590, 600),
    (400, 900),
    (60, 61),
    (7.5, 10),
    (1.3, 2),
    (2.8, 3),
]


@pytest.mark.parametrize(("interval", "log_interval"), PAIRS)
def test_no_pair_of_intervals_makes_a_hole(summed, monkeypatch, interval, log_interval):
    monkeypatch.setattr(spacing, "_BATCH", 50)
    monkeypatch.setattr(spool, "_BATCH", 30)
    assert unknown(summed(map(row, logged(interval, log_interval, 400 * log_interval)))) == []


def test_steps_that_are_rounded_to_seconds_make_no_hole(summed):
    steps = [17, 17, 18, 17, 17, 27, 17, 18, 17, 17]  # two or three intervals of 8.7 s
    assert unknown(summed(row(sum(steps[:count])) for count in range(11))) == []


@pytest.mark.parametrize(("interval", "log_interval"), PAIRS[:5])
@pytest.mark.parametrize("rows", [3, 5, 8, 70])
def test_a_short_log_with_a_common_log_interval_has_no_hole(summed, interval, log_interval, rows):
    assert unknown(summed(map(row, logged(interval, log_interval, rows * log_interval)))) == []


@pytest.mark.parametrize(("interval", "log_interval"), PAIRS[:7])
@pytest.mark.parametrize("lost", [2, 100])
def test_rows_missing_from_an_uneven_log_are_unknown(summed, interval, log_interval, lost):
    times = logged(interval, log_interval, 900 * log_interval)
    found = summed(map(row, times[:400] + times[400 + lost :]))
    assert unknown(found) == [(at(times[399]), times[400 + lost] - times[399], "no rows")]


def test_a_double_step_out_of_the_rhythm_is_a_missing_row(summed):
    times = logged(50, 60, 12_000)
    assert times[101:105] == [6100, 6150, 6200, 6250]
    assert unknown(summed(map(row, times[:103] + times[104:]))) == [(at(6150), 100, "no rows")]


@pytest.mark.parametrize("lost", [[50], [33, 66], [25, 50, 75], [4, 9, 30, 37, 52, 55, 71, 90]])
def test_single_rows_missing_from_an_even_log_are_unknown(summed, lost):
    found = summed(row(600 * number) for number in range(100) if number not in lost)
    assert unknown(found) == [(at(600 * (number - 1)), 1200, "no rows") for number in lost]


def test_only_a_boards_log_has_double_steps_by_design(summed):
    found = summed(row(seconds)._replace(run="") for seconds in logged(45, 60, 1800))
    assert found["unknown_seconds"] == 900


def eventful(interval, log_interval, count, chance, odds):
    """Return a log of readings that cross the limit at random, with an alarm from the third one beyond."""
    rows = []
    warm = 0  # readings in a row
    slot = None
    for number in range(count):
        was_warm = warm
        warm = warm + 1 if (chance.random() < odds) != bool(warm) else 0
        flags = "alarm-high" * (warm >= 3)
        seconds = number * interval
        if seconds // log_interval != slot or (warm >= 3) != (was_warm >= 3):
            rows.append(row(seconds, 9 if warm else 5, flags))
        elif bool(warm) != bool(was_warm):
            rows.append(row(seconds, 9 if warm else 5, "crossing"))
        elif warm == 5:
            rows.append(row(seconds, 12, flags + " peak"))
        slot = seconds // log_interval
    return rows


@pytest.mark.parametrize(("interval", "log_interval"), [(10, 900), (600, 900), (45, 60), (55, 60), (60, 60)])
@pytest.mark.parametrize("odds", [0.02, 0.3])
def test_many_extra_rows_make_no_hole_and_hide_none(summed, interval, log_interval, odds):
    rows = eventful(interval, log_interval, 1500, random.Random(1), odds)
    assert unknown(summed(rows)) == []
    kept = [
        each for each in rows if not at(700 * interval) < each.time < at(700 * interval + 4 * log_interval)
    ]
    assert [each[2:] for each in unknown(summed(kept))] == [("no rows",)]


def test_crossings_in_a_burst_after_each_row_make_no_hole(summed):
    rows = []
    for start in range(0, 9000, 900):
        rows += [row(start), *(row(start + 10 * n, 5 + 4 * (n % 2), "crossing") for n in range(1, 13))]
    assert shares(summed([*rows, row(9000)])) == [8400, 600, 0, 0]


@pytest.mark.parametrize(
    "run_rows",
    [
        [(0,)],
        [(0,), (900,)],
        [(0,), (1200,), (1800,)],
        [(0,), (10, 9, "crossing"), (900, 9)],
        [(0, 9), (10, 9, "alarm-high"), (900, 9, "alarm-high")],
        [(0, 9), (10, 9, "alarm-high"), (500, 5)],
    ],
)
@pytest.mark.parametrize("runs", [2, 9])
def test_of_short_runs_only_the_time_between_them_is_unknown(summed, run_rows, runs):
    length_s = run_rows[-1][0]
    rows = []
    for start in range(0, 2000 * runs, 2000):
        rows += [row(start + seconds, *rest) for seconds, *rest in run_rows]
        rows.append(row(start + length_s, "gap"))
    found = summed(rows[:-1])
    assert (found["unknown_seconds"], found["readings"]) == (
        (runs - 1) * (2000 - length_s),
        runs * len(run_rows),
    )


def minutes(first, values, flags=""):
    return [row(60 * number, value, flags) for number, value in enumerate(values, first)]


def test_a_gap_names_its_cause(summed, run):
    rows = [*minutes(0, [5] * 9), row(480, "gap", "clock-step"), *minutes(30, [5] * 9)]
    rows += [row(6000, "gap", "overwritten"), *minutes(100, [20, 5, 5])]
    found = summed(rows)
    assert unknown(found) == [(at(480), 1320, "clock-step"), (at(2280), 3720, "overwritten")]
    assert (found["above_seconds"], found["faults"], found["clock_doubt"]) == (60, 0, None)
    assert "and for an unknown time before: overwritten" in run(rows[-4:])


@pytest.mark.parametrize(("flags", "lost_from"), [("", 540), ("overwritten", 480)])
def test_a_gap_in_another_download_displaces_no_reading(summed, flags, lost_from):
    found = summed([*minutes(0, [5] * 9 + [20] + [5] * 9), row(540, "gap", flags)])
    assert [each["peak"] for each in found["excursions"]] == [20]
    assert (found["readings"], [each[:2] for each in unknown(found)]) == (19, [(at(lost_from), 60)])


def test_two_readings_at_one_time_keep_a_peak_on_each_side(summed):
    found = summed(minutes(0, [5, 20, 5]) + minutes(0, [5, -3, 5]))
    assert [each["peak"] for each in found["excursions"]] == [-3, 20]


def test_doubted_rows_are_counted_and_mark_what_rests_on_them(summed, run):
    before = [5, 9, 5, 5]
    rows = [*minutes(0, before, "clock-doubt"), row(180, "gap", "clock-step"), *minutes(1440, [5, 9, 5])]
    for joined in (rows, minutes(0, before) + rows):
        found = summed(joined, "--daily")
        assert found["clock_doubt"] == {"rows": 4, "start": at(0), "end": at(180)}
        assert [each["clock_doubt"] for each in found["excursions"] + found["days"]] == [True, False] * 2
    lines = [line.strip() for line in run(rows, "--daily").splitlines() if "time in doubt" in line]
    assert "4 rows, from 2027-01-15 00:00:00 to 2027-01-15 00:03:00" in lines[0]
    assert [line[:10] for line in lines[1:]] == ["above from", "2027-01-15"]


@pytest.mark.parametrize("offset_s", [0, 30])
@pytest.mark.parametrize(
    "arranged",
    [list, lambda rows: rows[::-1], lambda rows: rows + rows, lambda rows: rows[:45] + rows[25:]],
    ids=["as logged", "newest first", "downloaded twice", "downloads overlap"],
)
def test_after_a_step_back_each_excursion_is_whole_and_the_overlap_is_not_in_range(
    summed, offset_s, arranged
):
    rows = minutes(0, [5] * 25 + [9, 20, 9] + [5] * 13, "clock-doubt") + [row(2400, "gap", "clock-step")]
    later = [5] * 4 + [9, 9, 12, 9, 9] + [5] * 32
    rows += [row(1200 + offset_s + 60 * number, value) for number, value in enumerate(later)]
    found = summed(arranged(rows), "--daily")
    assert [(each["peak"], each["seconds"]) for each in found["excursions"]] == [(20, 180), (12, 300)]
    assert shares(found) == [2400, 480, 0, 1920]
    assert shares(found["days"][0]) == shares(found)
    assert {cause for each in unknown(found) for cause in each[2:]} == {"clock-step"}


def test_a_wrong_year_that_was_put_right_overlaps_nothing(summed):
    year = 365 * 1440
    rows = [*minutes(0, [5] * 11), row(600, "gap", "clock-step")]
    rows += [*minutes(year, [9] * 11, "clock-doubt"), row(60 * year + 600, "gap", "clock-step")]
    found = summed(rows + minutes(22, [5] * 11))
    assert shares(found)[:3] == [1200, 600, 0]
    assert (found["start"], found["end"]) == (at(0), at(60 * year + 600))


def test_an_excursion_that_lasts_to_the_end_is_not_over_even_within_earlier_times(summed):
    found = summed([*minutes(0, [5] * 20), row(1140, "gap", "clock-step"), *minutes(5, [5, 9, 9])])
    assert ([each["end"] for each in found["excursions"]], found["end"]) == ([None], at(1140))


def test_the_simulator_gets_a_stepped_record_in_the_order_of_its_times(tmp_path):
    rows = [*minutes(0, [5] * 4), row(180, "gap", "clock-step"), row(90), row(150)]
    (tmp_path / "r.csv").write_bytes(HEADER + b"".join(each.line() for each in rows))
    (probe,) = history.read(tmp_path / "r.csv", Options(), "", None).probes
    assert list(probe.seconds) == [0, 60, 90, 120, 150, 180]


def test_a_small_correction_of_the_clock_within_a_double_step_makes_no_hole(summed):
    rows = [row(seconds + 20 * (seconds > 15_000)) for seconds in logged(600, 900, 36_000)]
    assert summed(rows)["unknown_seconds"] == 0


@pytest.mark.parametrize("step_s", [-86_400, 86_400])
def test_downloads_from_before_and_after_a_step_sum_up_as_the_last_alone(summed, step_s):
    trusted = [*minutes(0, [5] * 10), row(540, "gap")]
    doubted = [*minutes(10, [5, 9, 5] + [5] * 7, "clock-doubt"), row(1140, "gap", "clock-step")]
    later = [row(1200 + step_s + 60 * number, 5, "clock-doubt") for number in range(20)]
    for earlier in (trusted, []):
        whole = earlier + doubted + later
        assert summed(whole[:-10] + whole) == summed(whole)


def test_the_row_after_a_step_is_not_taken_to_be_on_the_schedule(summed):
    rows = [row(0), row(400, 9, "alarm-high"), row(900, 9, "alarm-high"), row(900, "gap", "clock-step")]
    rows += [row(5330, 9), row(5400, 9)]
    assert [each[:2] for each in unknown(summed(rows))] == [(at(900), 4430)]
