from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from matplotlib.image import imread

from bench_top import BenchTop
from rtdkit_host.recording import picture, thinning
from rtdkit_host.recording.rows import HEADER, Row
from rtdkit_host.summary import as_series
from rtdkit_host.summary.model import Limits
from rtdkit_host.tables.reader import Options


@pytest.fixture
def path(tmp_path):
    return tmp_path / "record.csv"


def at(second, celsius="", fault="", channel="ch1"):
    return Row(f"2027-01-15T08:00:{second:02}+01:00", channel, str(celsius), fault=fault, run="1")


def undated(run, second, celsius):
    return Row("", "ch1", str(celsius), flags="no-clock", run=str(run), seconds=str(second))


def write(path, *rows):
    path.write_bytes(HEADER + b"".join(row.line() for row in rows))
    return path


def panels(path, *limits):
    return picture.figure_of(as_series.read(path, Options(), Limits(*limits))).axes


def line(axes):
    return [None if np.isnan(value) else value for value in axes.lines[0].get_ydata()]


def test_faults_and_gaps_break_only_their_own_channel(path):
    rows = [at(0, 1), at(1, 2), at(2, fault="probe-open"), at(3, 3), at(4, fault="gap"), at(5, 4), at(6, 5)]
    first, second = panels(write(path, *rows, at(0, 7, channel="=b"), at(6, 8, channel="=b")))
    assert (line(first), line(second)) == ([1, 2, None, 3, None, 4, 5], [7, 8])
    assert list(first.lines[1].get_ydata()) == [3]  # a dot, as no line leads to it
    assert [text.get_text() for text in first.get_legend().texts] == ["fault: probe-open", "gap"]
    assert (second.get_title("left"), second.get_xlabel()) == ("=b", "Time (UTC+01:00)")
    assert second.format_xdata(second.lines[0].get_xdata()[1]) == "2027-01-15 08:00:06"


def test_unmarked_silence_breaks_the_line(path):
    assert line(panels(write(path, at(0, 1), at(1, 2), at(50, 3), at(51, 4)))[0]) == [1, 2, None, 3, 4]


def test_rows_without_a_time_get_a_panel_of_their_own(path):
    early = [undated(1, second, 1) for second in range(400)]  # more than the reader samples
    left, right = panels(write(path, *early, at(0, 5), at(1, 6), undated(2, 500, 2), undated(2, 501, 3)))
    assert (line(left)[-4:], line(right)) == ([1, None, 2, 3], [5, 6])
    assert left.lines[0].get_xdata()[-1] == pytest.approx((399 + 501) / 60)
    assert left.get_xlabel() == "Running time / minutes (2 runs, end to end)"


def test_boards_own_csv_is_drawn_over_a_restart(path, tmp_path):
    bench = BenchTop(tmp_path, 'wires = 4\nrref = 430\nformat = "csv"\nunit = "F"\n')
    lines = bench.run(3)
    bench.restart()
    path.write_text("\n".join(lines + bench.run(2)))
    value = pytest.approx(25, abs=0.04)
    assert line(panels(path)[0]) == [value] * 3 + [None] + [value] * 2


def test_torn_last_row_is_no_spike(path):
    path.write_bytes(HEADER + at(0, 25.1).line() + at(1, 25.1).line()[:31])
    assert line(panels(path)[0]) == [25.1]


def test_guessed_code_page_is_told(path, capsys):
    path.write_bytes("Zeit;Channel;Temp (°C)\n1;Kühler;20,5\n".encode("cp1252"))
    (axes,) = panels(path)
    assert (axes.get_title("left"), line(axes)) == ("Kühler", [20.5])
    assert "--encoding" in capsys.readouterr().err


def test_thinning_a_million_keeps_spikes_and_breaks():
    seconds, values = np.arange(1e6), np.random.default_rng(1).uniform(20, 21, 10**6)
    values[[123_456, 123_457, 777_777]] = 90, -5, np.nan
    times, kept = thinning.thin(seconds, values)
    assert len(kept) < 10_000
    assert (times[kept == 90], times[kept == -5]) == (123_456, 123_457)
    (hole,) = np.flatnonzero(np.isnan(kept))
    assert times[hole - 1] < 777_777 < times[hole + 1]


@pytest.mark.parametrize("rows", [[at(0, 1, channel=r"$\x{$ 温")], [at(0, fault="no-chip")]])
def test_picture_is_written(rtdkit, path, tmp_path, rows):
    done = rtdkit("plot", write(path, *rows), "-o", tmp_path / "a.png")
    assert (done.status, done.err) == (0, "")
    assert imread(tmp_path / "a.png").std() > 0


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "has no readings"),
        ([at(0, 1), at(1, "warm")], "line 3"),
        ([at(0, 1), at(1, 1e300)], "line 3"),
        ([at(0, 1)._replace(time="")], "line 2 has no time"),
        ([at(0, 1, channel=str(n)) for n in range(17)], "limit of 16 channels"),
    ],
)
def test_bad_record_keeps_the_old_picture(rtdkit, path, tmp_path, rows, words):
    (tmp_path / "a.png").write_text("old")
    done = rtdkit("plot", write(path, *rows), "-o", tmp_path / "a.png")
    assert (done.status, (tmp_path / "a.png").read_text()) == (1, "old")
    assert words in done.err


def test_record_cannot_be_the_output(rtdkit, path):
    assert rtdkit("plot", write(path, at(0, 1)), "-o", path).status == 2


def test_a_panel_named_after_a_column_in_fahrenheit_says_what_it_shows(tmp_path):
    (tmp_path / "two.csv").write_text("time (s),Fridge (°F),Room (°C)\n0,41,20\n1,41,21\n", "utf-8")
    figure = picture.figure_of(as_series.read(tmp_path / "two.csv", Options(), Limits()))
    assert [axes.get_title("left") for axes in figure.axes] == ["Fridge (°F), shown in °C", "Room (°C)"]


MONTH_START = datetime(2027, 1, 1, tzinfo=UTC)


def minute(number, value=5, flags=""):
    """`value` is a temperature or a fault."""
    cell = {"fault" if isinstance(value, str) else "celsius": str(value)}
    return Row((MONTH_START + timedelta(minutes=number)).isoformat(), "ch1", flags=flags, run="1", **cell)


def shaded(axes):
    """Return the minutes at which each shaded span starts and ends, by its label."""

    def minutes(days):
        return round(days * 1440 - MONTH_START.timestamp() / 60, 2)

    return {
        each.get_label(): [tuple(map(minutes, box.get_extents().intervalx)) for box in each.get_paths()]
        for each in axes.collections
    }


def test_limits_are_drawn_and_each_kind_of_time_is_shaded(path):
    rows = {number: minute(number) for number in range(60) if not 30 < number < 40}
    rows |= {10: minute(10, 9), 11: minute(11, 12, "alarm-high"), 12: minute(12, 5, "alarm-high")}
    rows |= {20: minute(20, 1), 45: minute(45, "probe-open"), 59: minute(59, 9)}
    rows |= {number: minute(number, flags="clock-doubt") for number in range(5)}
    (axes,) = panels(write(path, *rows.values()), 2, 8)
    assert shaded(axes) == {
        "too warm": [(10, 12), (59, 59)],
        "too cold": [(20, 21)],
        "unknown": [(30, 40), (45, 46)],
        "alarm on": [(11, 13)],
        "time in doubt": [(0, 5)],
    }
    assert [each.get_ydata()[0] for each in axes.lines[-2:]] == [8, 2]
    labels = [text.get_text() for text in axes.figure.legends[0].texts]
    assert labels == ["high limit 8 °C", "low limit 2 °C", *shaded(axes)]


def test_a_limit_far_from_the_readings_is_in_the_picture(path):
    (axes,) = panels(write(path, minute(0), minute(1)), -20, 30)
    bottom, top = axes.get_ylim()
    assert bottom < -21 and top > 31


def test_extra_rows_do_not_break_the_line(path):
    rows = [
        minute(0),
        minute(15),
        minute(29, 9, "crossing"),
        minute(30, 9),
        minute(45),
        minute(46, 9, "crossing"),
    ]
    (axes,) = panels(write(path, *rows))
    assert (line(axes), shaded(axes)) == ([5, 5, 9, 9, 5, 9], {})


def test_a_gap_at_the_time_of_a_reading_leaves_it_in_the_picture(path):
    rows = [
        minute(0, "gap", "overwritten"),
        minute(0, 20),
        minute(1),
        minute(2, 21),
        minute(2, "gap"),
        minute(9),
    ]
    assert line(panels(write(path, *rows))[0]) == [20, 5, 21, None, 5]


def test_a_spike_of_ten_seconds_shows_in_a_month(rtdkit, path, tmp_path):
    rows = [minute(number) for number in range(0, 43_200, 15)]
    rows[1000:1000] = [minute(14_990, 20, "crossing"), minute(14_990 + 1 / 6, 5, "crossing")]
    done = rtdkit("plot", write(path, *rows), "--high", "46.4F", "-o", tmp_path / "a.png")
    assert (done.status, done.err) == (0, "")
    image = imread(tmp_path / "a.png")
    red, _, blue, _ = image[len(image) // 4].T  # a row of pixels well above the limit
    assert (blue - red).max() > 0.3  # the line
    red, _, blue, _ = image[len(image) // 10].T  # above the spike
    assert (red - blue).max() > 0.1  # the shade


def test_limits_are_checked_as_the_summary_does(rtdkit, path, tmp_path):
    done = rtdkit("plot", write(path, minute(0)), "--low", 8, "--high", 2, "-o", tmp_path / "a.png")
    assert done.status == 2 and "must be below --high" in done.err
