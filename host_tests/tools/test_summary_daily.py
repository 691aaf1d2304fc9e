"""`rtdkit summary --daily`."""

import json
import random
from collections import defaultdict
from datetime import UTC, datetime, timedelta, timezone

import pytest

FRIDGE = "--low", 2, "--high", 8
SIDES = "in_range", "above", "below", "unknown"


@pytest.fixture
def run(rtdkit, tmp_path):
    def run(rows, *flags, header="time,celsius"):
        (tmp_path / "r.csv").write_text(header + "\n" + "".join(f"{time},{value}\n" for time, value in rows))
        return rtdkit("summary", tmp_path / "r.csv", "--daily", *flags)

    return run


@pytest.fixture
def days(run):
    def days(rows, *flags, **more):
        done = run(rows, "--json", *flags, **more)
        assert done.status == 0, done.err
        return json.loads(done.out)["channels"][0]["days"]

    return days


def in_berlin(moment):
    is_summer = datetime(2027, 3, 28, 1, tzinfo=UTC) <= moment < datetime(2027, 10, 31, 1, tzinfo=UTC)
    return moment.astimezone(timezone(timedelta(hours=1 + is_summer)))


@pytest.mark.parametrize(
    "start", [datetime(2027, 3, 26, 9, tzinfo=UTC), datetime(2027, 10, 29, 9, tzinfo=UTC)]
)
@pytest.mark.parametrize("seed", range(4))
def test_days_agree_with_a_model_that_goes_minute_by_minute(days, start, seed):
    chance = random.Random(seed)
    rows = []
    minutes = defaultdict(list)  # each day's temperatures
    readings = defaultdict(list)
    now = start
    for _ in range(150):
        value = round(chance.uniform(0, 10), 2)
        step = chance.choice([7, 30, 50, 50, 200])
        rows.append((in_berlin(now).isoformat(), value))
        readings[in_berlin(now).date()].append(value)
        for _ in range(step):
            minutes[in_berlin(now).date()].append(value if step <= 60 else None)
            now += timedelta(minutes=1)
    rows.append((in_berlin(now).isoformat(), 5))
    readings[in_berlin(now).date()].append(5)

    found = days(rows[:: (1, -1)[seed % 2]], *FRIDGE, "--max-gap", "1h")

    assert [day["day"] for day in found] == [str(date) for date in minutes]
    assert found[2]["span_seconds"] == 3600 * {3: 23, 10: 25}[start.month]
    for day, (date, values) in zip(found, minutes.items()):
        known = [value for value in values if value is not None]
        above = sum(value > 8 for value in known)
        below = sum(value < 2 for value in known)
        expected = [len(known) - above - below, above, below, values.count(None)]
        assert [day[side + "_seconds"] / 60 for side in SIDES] == expected
        assert (day["minimum"], day["maximum"]) == (min(known + readings[date]), max(known + readings[date]))
        assert day["mean"] == pytest.approx(sum(known) / len(known), abs=1e-4)


def test_the_table_splits_a_reading_at_midnight_and_lists_a_day_without_rows(run):
    rows = [("2027-01-15 22:30", 4), ("2027-01-15 23:30", 10), ("2027-01-16 00:30", 1)]
    rows += [("2027-01-16 01:30", 5), ("2027-01-18 06:00", 6)]
    lines = run(rows, *FRIDGE).out.split("\n\n")[1].splitlines()
    assert lines == [
        "  day         lowest  highest    mean  above 8 C  below 2 C      unknown",
        "  2027-01-15  4.00 C  10.00 C  6.00 C     30 min        0 s          0 s  covers only 1 h 30 min",
        "  2027-01-16  1.00 C  10.00 C  4.00 C     30 min        1 h  22 h 30 min",
        "  2027-01-17       -        -       -        0 s        0 s          1 d",
        "  2027-01-18  6.00 C   6.00 C  6.00 C        0 s        0 s          6 h  covers only 6 h",
    ]


def test_a_day_with_a_repeated_hour_and_no_offsets_has_25_hours(days):
    hours = [*range(3), *range(2, 49)]
    found = days([(datetime(2026, 10, 25) + timedelta(hours=hour), 5) for hour in hours])
    assert [day["span_seconds"] / 3600 for day in found] == [25, 24, 0]


def test_a_running_time_has_numbered_days_and_no_limits_no_judgement(days):
    found = days([(3600 * hour, 5) for hour in range(31)], header="seconds,celsius")
    assert [(day["day"], day["span_seconds"], day["above_seconds"]) for day in found] == [
        (1, 86_400, None),
        (2, 21_600, None),
    ]


def test_centuries_of_days_are_refused(run):
    done = run([("2027-01-15 00:00", 5), ("2527-01-15 00:00", 5)])
    assert (done.status, done.out) == (1, "") and "look for a wrong date" in done.err
