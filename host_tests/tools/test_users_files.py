"""The files in host_tests/files, each of which was once misread, and the advice that messages give."""

import csv
import re

import pytest

from rtdkit_host.recording import picture
from rtdkit_host.summary import as_series
from rtdkit_host.summary.model import Limits
from rtdkit_host.tables.reader import Options
from support.tables import FILES, advised, temperatures, times

STEP = [25.159, 25.227, 25.295, 25.328, 25.396, 25.464]


def figure(done, label):
    assert done.status == 0, done.err
    return float(re.search(label + r"\s*(\S+)", done.out)[1])


def column(done, title):
    assert done.status == 0, done.err
    return [row[title] for row in csv.DictReader(done.out.splitlines())]


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "in.csv").write_text(text, "utf-8")
        return tmp_path / "in.csv"

    return write


@pytest.mark.parametrize(
    ("name", "expected", "said"),
    [
        ("record-converted.csv", [0.473, 25.486, 50.518, 75.56, 100.612], "'converted_celsius'"),
        ("fahrenheit-then-word.csv", [20, 20.111], "as seconds"),
        ("type-k.csv", [21.5, 21.6], "as Celsius"),
        ("excel-one-column.csv", [24.99, 25.024, None, 25.058], "each row is one quoted cell"),
        ("capture-no-header.log", STEP, "no readings: 1 (line 1)"),
        ("capture-arduino.txt", STEP, ""),
        ("capture-esp32-reboot.log", STEP * 2, "no readings: 7 (first at line 8)"),
        ("capture-human.txt", [24.99] * 3, "1 s apart"),
        ("capture-json.txt", [24.99] * 3, ""),
    ],
)
def test_temperatures(capsys, name, expected, said):
    assert temperatures(FILES / name) == expected
    note = capsys.readouterr().err
    assert said in note and note.count("\n") == bool(said)


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("date-and-time.csv", "2025-03-04 23:50:00", "2025-03-05 00:05:00"),
        ("datum-uhrzeit.csv", "2025-03-04 10:00:00", "2025-03-04 13:00:00"),
        ("overnight.csv", "1970-01-01 20:00:00", "1970-01-02 05:30:00"),
        ("excel-finnish.csv", "2027-01-05 09:30:00", "2027-01-05 09:31:00"),
        ("capture-esp32-reboot.log", 0.3, 1.552),
    ],
)
def test_times(name, first, last):
    found = times(FILES / name)
    assert (found[0], found[-1], found) == (first, last, sorted(found))


def test_a_clock_that_is_put_back_is_told_and_drawn_in_the_files_order(capsys):
    (axes,) = picture.figure_of(as_series.read(FILES / "clock-change.csv", Options(), Limits())).axes
    assert [f"{value:g}" for value in axes.lines[0].get_ydata()] == [
        "20",
        "21",
        "22",
        "nan",
        "23",
        "24",
        "25",
    ]
    assert "time runs back: 1 (line 5)" in capsys.readouterr().err


def test_times_without_a_date_are_drawn_without_one():
    (axes,) = picture.figure_of(as_series.read(FILES / "overnight.csv", Options(), Limits())).axes
    assert axes.xaxis.get_major_formatter()(axes.lines[0].get_xdata()[-1]) == "05:30"


@pytest.mark.parametrize("name", ["time-msec.csv", "time-us.csv", "excel-mmss.csv"])
def test_a_time_constant_of_4_s(rtdkit, name):
    done = rtdkit("characterize", "response", FILES / name)
    assert (figure(done, "Time constant:"), done.err) == (4, "")


def test_a_record_is_calibrated_against_its_reference_and_never_against_itself(rtdkit):
    done = rtdkit("calibrate", FILES / "record-with-reference.csv")
    assert figure(done, "r0 =") == pytest.approx(100.2, abs=1e-3)
    for name in ("record-converted.csv", "log-download.csv", "capture-no-header.log"):
        done = rtdkit("calibrate", FILES / name)
        assert (done.status, advised(done.err)) == (1, []) and "from the probe itself" in done.err


def test_k_beside_a_resistance_is_a_thousand(rtdkit):
    assert figure(rtdkit("calibrate", FILES / "r-k.csv", "--model", "beta"), r"r\d+ +=") == pytest.approx(
        1e4, rel=0.03
    )


def test_an_uncertainty_in_thousandths_of_a_degree(rtdkit):
    done = rtdkit("calibrate", FILES / "uncertainty-mC.csv")
    widened = figure(done, "times")  # since these points scatter more than they claim
    assert figure(done, r"r0 = \S+ +\+-") / widened == pytest.approx(0.00077, rel=0.02)


def test_a_torn_last_row_is_counted_and_not_used(rtdkit):
    done = rtdkit("characterize", "drift", FILES / "torn-celsius.csv")
    assert figure(done, "Drift:") == pytest.approx(12, abs=0.3)
    assert "unfinished rows: 1 (line 7)" in done.err


@pytest.mark.parametrize(
    ("name", "title", "expected", "said"),
    [
        ("log-download.csv", "converted_ohms", [107.8324, 107.8712], "ohms are empty"),
        ("capture-json.txt", "converted_celsius", [24.990] * 3, ""),
        ("capture-human.txt", "converted_ohms", [109.7308] * 3, ""),
        ("capture-header-after-reset.log", "converted_celsius", STEP + STEP[:2], "no readings: 1"),
        ("na-in-first-row.csv", "celsius", [None, 24.911], "no result: 1 (line 2)"),
    ],
)
def test_convert(rtdkit, name, title, expected, said):
    done = rtdkit("convert", FILES / name)
    assert [float(cell) if cell else None for cell in column(done, title)] == pytest.approx(
        expected, abs=1e-3
    )
    assert said in done.err and done.err.count("\n") == bool(said)


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        ("convert", "open-quote.csv", "line 3 opens a quote"),
        ("convert", "one-cell-with-unit.csv", "line 2: '20.5' under 'temp' has no unit"),
    ],
)
def test_refused(rtdkit, command, name, cause):
    done = rtdkit(command, FILES / name)
    assert done.status == 1 and cause in done.err


@pytest.mark.parametrize("first", ["a,", "C,n/a", "min,-", "temperature too high,"])
def test_a_first_row_without_a_value_is_no_part_of_the_header(rtdkit, file, first):
    assert column(rtdkit("convert", file(f"id,ohms\n{first}\nb,100\n")), "celsius") == ["", "0.0000"]


DRIFT, RESPONSE = "characterize drift", "characterize response"
POINTS = "0,1,100\n50,51,119.397125\n100,101,138.5055\n"
LONG = '"Temp, °F (LGR S/N: 20456789, SEN S/N: 20456789, LBL: {})"'


@pytest.mark.parametrize(
    ("command", "content", "results"),  # without a result, the flag is the choice that does not fit
    [
        (RESPONSE, "time-millis-no-unit.csv", ["constant: 4.000", "constant: 2399"]),
        ("calibrate", "two-probes.csv", ["r0 = 100.01999"]),
        (DRIFT, "time,celsius\n46392.5,0\n46757.75,0.01\n", ["+10.0 mK a year", "+864000.0 mK a year"]),
        (DRIFT, "date,celsius\n01/01/2025,0\n01/02/2025,0.031\n", ["in 31 days", "in 1 days"]),
        (DRIFT, "date,celsius\n01-02-03,0\n02-03-04,0\n", ["in 395 days", "in 397 days", "in 394 days"]),
        (DRIFT, "days,T\n0,32\n1,32\n", ["from 0.0000 C", "from -241.1500 C"]),
        (DRIFT, "days,T (Rø)\n0,32\n1,32\n", ["from 32.0000 C", "from 0.0000 C", "from -241.1500 C"]),
        (DRIFT, "no,days,Wert\n1,0,5\n2,1,5\n", ["in 1 days"]),
        (DRIFT, f"days,{LONG.format('a')},{LONG.format('b')}\n0,32,41\n1,32,41\n", ["from 0.0", "from 5.0"]),
        (DRIFT, "days,channel,celsius\n0,Bad Süd,1\n0,b,2\n1,Bad Süd,1\n", ["from 1.0000 C"]),
        (DRIFT, "days,celsius,fault\n0,1,\n1,1,\n2,1,sunny\n", ["in 2 days"]),
        (DRIFT, "days,celsius,status\n0,1,ok\n1,1,ok\n2,1,E7\n", ["in 1 days"]),
        (DRIFT, "time,celsius\n00:00,0\n14:24,0\n", ["in 0.01 days"]),
        ("convert", "ohms\tnote\n100,000\ta\n", ["", "\t0,0000"]),
        ("convert", "a,b\nx,100\n", ["x,100,0.0000", "x,100,138.50550"]),
        ("convert", "(32.0000,)\n", [",100.00000\n", None, ",-168.42"]),
        ("calibrate", "T1 (C),T2 (C),ohms\n" + POINTS, ["r0 = 100\n", "r0 = 99.609"]),
    ],
    ids=range(17),
)
def test_each_flag_that_a_message_advises_does_what_it_says(rtdkit, file, command, content, results):
    path = file(content) if "\n" in content else FILES / content
    flags = advised(rtdkit(*command.split(), path).err)
    assert len(flags) == len(results)
    for flag, result in zip(flags, results):
        done = rtdkit(*command.split(), path, *flag)
        assert done.status == 0 and result in done.out if result else "outside" in done.err, (flag, done)


def test_a_spreadsheets_day_numbers_become_dates_with_the_advised_flag(rtdkit, tmp_path):
    path = FILES / "excel-serial-time.csv"
    done = rtdkit("plot", path, "-o", tmp_path / "a.png")
    assert done.status == 1
    assert times(path, column=(advised(done.err)[0][1],)) == ["2027-01-05 07:12:00", "2027-01-05 07:26:24"]


def test_a_probes_table_is_advised_no_flag(rtdkit, file):
    done = rtdkit("convert", "--ohms", 110, "--probe", file("T,R\n0,100\n25,\n50,119.4\n100,138.5\n"))
    assert "as Celsius" in done.err and "missing value: 1 (line 3)" in done.err and "--" not in done.err
