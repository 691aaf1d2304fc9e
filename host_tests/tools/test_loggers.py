"""Tables in the manner of loggers and other programs. All are made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtdkit_host.errors import Failure
from rtdkit_host.tables.headers import meaning_of
from support.tables import advised, readings, temperatures, times

TEN = ["2025-03-14 10:00:00", "2025-03-14 10:10:00"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("loggers") / "in.csv"

    def write(text):
        path.write_bytes(text.encode())
        return path

    return write


LOGGERS = {
    "HOBO": '"Plot Title: fridge"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 2045, SEN S/N: 2045)",'
    '"RH, % (LGR S/N: 2045)","Coupler Attached (LGR S/N: 2045)"\n'
    "1,03/14/25 05:00:00 AM,68.000,40.1,\n2,03/14/25 05:10:00 AM,69.800,40.2,Logged\n",
    "Lascar": "fridge,Time,Celsius(°C),High Alarm,Low Alarm,Humidity(%rh),Dew Point(°C),Serial Number\n"
    "1,14/03/2025 10:00:00,20.0,8.0,2.0,40.0,6.0,0101\n2,14/03/2025 10:10:00,21.0,8.0,2.0,40.0,6.9\n",
    "Elitech": "Data Report\nTemperature Unit:,°F\nStart Time,Stop Time,Max Temp,Min Temp\n"
    "2025-03-14 10:00:00,2025-03-14 10:10:00,69.8,68\n"
    + "Setting:,12\n" * 400
    + "\nNo.,Time,Temperature\n1,2025-03-14 10:00:00,68.0\n2,2025-03-14 10:10:00,69.8\nEnd of report\n",
    "Testo": "Gerätename: testo;14.03.2025 12:00:00\nStartzeit: 14.03.2025;;Minimum;Maximum\n"
    "Kanäle: 1;Kanal 1 [°C];20,0;21,0\n\nid;Datum/Uhrzeit;Kanal 1 [°C]\n"
    "1;14.03.2025 10:00:00;20,0\n2;14.03.2025 10:10:00;21,0\nMittelwert;;20,5\n",
    "Keysight": "Name:,Data Instr\nTotal Channels:,1\nChannel,Name,Function,Range\n101,,Temp (Type K),None\n"
    "Scan,Time,101 <Oven> (C),Alarm 101\n"
    "1,3/14/2025 10:00:00:000,+2.00E+01,0\n2,3/14/2025 10:10:00:000,21,0\n",
    "Fluke": "Sample,Reading,,Start Time\n1,20.0,°C,3/14/2025 10:00:00.0\n2,69.8,°F,3/14/2025 10:10:00.0\n",
    "Pico": '"","Channel 1 Ave. (C)"\n'
    '"2025-03-14T11:00:00+01:00","20.0"\n"2025-03-14T11:10:00+01:00","21.0"\n',
    "LabVIEW": "LabVIEW Measurement\t\nDate\t2025/03/14\nTime\t10:00:00,0\n***End_of_Header***\t\n\n"
    "Y_Unit_Label\tDeg C\t\nX_Value\tTemperature\tComment\n3824791200,0\t20,0\n3824791800,0\t21,0\n",
    "pandas": ",timestamp,temp_mC\n0,1741946400000,20000\n1,1741947000000,21000\n",
    "units below": "Date,Time,Oven\ndd/mm/yy,hh:mm,degF\n14/03/25,10:00,68\n,10:10,69.8\n",
    "parts": "Year,Month,Day,Hour,Minute,T (°R)\n2025,3,14,10,0,527.67\n2025,3,14,10,10,529.47\n",
    "both times": "Elapsed (s),Timestamp,Value\n0,14-Mar-25 10:00,20 °C\n600,14-Mar-25 10:10,69.8 °F\n",
    "Finnish": "Päivä;Aika;Lämpötila (°C)\n14.3.2025;10.00.00;20\n14.3.2025;10.10.00;21\n",
    "Campbell": '"TOA5","St","CR1000"\n"TIMESTAMP","RECORD","Air"\n"TS","RN","Deg F"\n"","","Avg"\n'
    '"2025-03-14 10:00:00",0,68\n"2025-03-14 10:10:00",1,69.8\n',
    "iButton": "Date/Time,Unit,Value\n3/14/25 10:00:00 AM,F,68\n3/14/25 10:10:00 AM,F,69.8\n",
    "packed": "Date,Time,tempf\n20250314,1000,68\n20250314,1010,69.8\n",
    "date last": "Time,Temp [oF]\n10:00:00 14/03/2025,68\n10:10:00 14/03/2025,69.8\n",
    "web server": "Time,Temp F (Probe C)\n14/Mar/2025:11:00:00 +0100,68\n14/Mar/2025:11:10:00 +0100,69.8\n",
    "Go": "Time;Температура, \u041a\n2025-03-14 11:00:00 +0100 CET;293,15\n"
    "2025-03-14 11:10:00 +0100 CET;294,15\n",
    "power cut": "Time,T (C)\n2025-03-14 10:00,20\n" + "\0" * 500 + "2025-03-14 10:10,21\n",
    "margin": ",Time,T (C)\n,2025-03-14 10:00,20\n,2025-03-14 10:10,21\n,Mean,20.5\n",
    "Markdown": "| Time | T (C) | Unit |\n|---|--:|---|\n| 2025-03-14 10:00 | 20 | x |\n"
    "| 2025-03-14 10:10 | 21 | x |\n",
    "midnights": "Date,Time,T (C)\n2025-03-14 00:00:00,10:00 AM,20\n2025-03-14 00:00:00,10:10 AM,21\n",
}


@pytest.mark.parametrize("name", LOGGERS)
def test_a_loggers_export(file, name):
    path = file(LOGGERS[name])
    assert (times(path), temperatures(path)) == (TEN, [20, 21])


@pytest.mark.parametrize(
    ("header", "start"), [("Date,Time", "3/14/2025,"), ("Time", "3/14/2025 "), ("Time", "")]
)
def test_am_and_pm_in_a_column_of_their_own(file, header, start):
    rows = "".join(f"{start}{time},20\n" for time in ("12:30,AM", "11:00,AM", "2:00,PM"))
    found = times(file(f"{header},AM/PM,T (C)\n{rows}"))
    assert [each[11:16] for each in found] == ["00:30", "11:00", "14:00"]


def test_time_in_steps_of_a_tenth_of_a_second(file):
    assert times(file("Time (100 ms),T (C)\n0,20\n15,21\n")) == [0, 1.5]


def test_probes_that_are_lettered_are_not_in_fahrenheit(file, capsys):
    assert temperatures(file("seconds,Temp E,Temp F\n0,20,21\n")) == [20, 21]
    assert "'Temp F' names no unit" in capsys.readouterr().err


@pytest.mark.parametrize("told", [(), ("2=temperature",)])
@pytest.mark.parametrize(
    ("title", "cell"), [("T (°C x10)", 215), ("T (1/100 °C)", 2150), ("t_centi_c", 2150)]
)
def test_the_advice_for_a_scaled_column_gives_the_temperature(file, title, cell, told):
    path = file(f"seconds,{title}\n0,{cell}\n")
    with pytest.raises(Failure) as refusal:
        readings(path, column=told)
    assert temperatures(path, column=(advised(str(refusal.value))[0][1],)) == [21.5]


def test_a_certificate_that_names_fahrenheit_once(rtdkit, file):
    done = rtdkit("calibrate", file("Reference (F),Reading\n32,32\n122,122\n212,212\n"))
    assert "100.0000      138.50550" in done.out
    assert "read in that of 'Reference (F)'" in done.err


def test_a_capture_with_lost_bytes_gains_no_channels(file, capsys):
    lines = ["ch1  20.000 C", "ch1  21.000 C", "ch1  2ch1  22.000 C", "1  23.000 C", "ch1  24.000 C"]
    found = readings(file("".join(f"(10:00:0{at}.000) {line}\n" for at, line in enumerate(lines))))
    assert [(each[0], each[1] % 60, each[3]) for each in found] == [("ch1", at, 20 + at) for at in (0, 1, 4)]
    assert ": 2 (first at line 3)" in capsys.readouterr().err


def test_channels_one_after_another_with_a_state_that_is_a_temperature(file, capsys):
    rows = [
        f"sensor.{name},{state},2025-03-14T10:{at}0:00.000Z"
        for name in "ab"
        for at, state in enumerate(["20.5", "unavailable"])
    ]
    path = file("entity_id,state,last_changed\n" + "\n".join(rows))
    with pytest.raises(Failure, match=r"--column 2=temperature$"):
        readings(path)
    found = [(each[0], each[3], each[6]) for each in readings(path, column=("2=celsius",))]
    assert found == [
        ("sensor.a", 20.5, 1),
        ("sensor.a", None, 1),
        ("sensor.b", 20.5, 1),
        ("sensor.b", None, 1),
    ]
    note = f"rtdkit: {path}: 'unavailable' under 'state', taken for a fault: 2 (first at line 3)\n"
    assert capsys.readouterr().err == note


def test_columns_of_temperatures_are_channels(file):
    found = readings(file("seconds,In (°C),Out (°F)\n0,20,+9.9E+37\n1,-999,50\n"))
    assert [(each[0], each[3] and round(each[3]), bool(each[4])) for each in found] == [
        ("In (°C)", 20, False),
        ("Out (°F)", None, True),
        ("In (°C)", None, True),
        ("Out (°F)", 10, False),
    ]


@pytest.mark.parametrize(
    ("title", "quantity", "one"),
    [
        ("time_msec", "time", 1e-3),
        ("micros", "time", 1e-6),
        ("t / ns", "time", 1e-9),
        ("Zeit in Stunden", "time", 3600),
        ("TempDegF", "celsius", -17.2222),
        ("Temp F probe 2", "celsius", -17.2222),
        ("Temperature (deg. F)", "celsius", -17.2222),
        ("Temp (Â°F)", "celsius", -17.2222),
        ("Temp (¡ãF)", "celsius", -17.2222),
        ("Temp (*F)", "celsius", -17.2222),
        ("Type K (°C)", "celsius", 1),
        ("Temp min (°C)", "celsius", 1),
        ("T (m°C)", "celsius", 1e-3),
        ("T [0.1 °C]", "celsius", 0.1),
        ("T (mK)", "celsius", -273.149),
        ("T (Rankine)", "celsius", -272.5944),
        ("Temperature sensor (Ω)", "ohms", 1),
        ("R (K)", "ohms", 1e3),
        ("R_k", "ohms", 1e3),
        ("R (k Ohm)", "ohms", 1e3),
        ("Resistance (M)", "ohms", 1e6),
        ("R at 25 °C (kΩ)", "ohms", 1e3),
        ("U (mdegC)", "uncertainty", 1e-3),
    ],
)
def test_a_unit_however_it_is_spelled(title, quantity, one):
    meaning = meaning_of(title)
    assert (meaning.quantity, meaning.unit.factor + meaning.unit.offset) == (
        quantity,
        pytest.approx(one, rel=1e-5),
    )


@pytest.mark.parametrize(
    "header",
    [
        "Time (ticks),celsius",
        "Time (m),celsius",
        "seconds,Temp (°C x10)",
        "seconds,Thermocouple temp K",
        "seconds,T (R)",
    ],
)
def test_a_unit_that_is_not_understood_is_asked_for(file, header):
    with pytest.raises(Failure, match="not understood; name the unit, as in --column"):
        readings(file(header + "\n1,20\n"))


@pytest.mark.parametrize(
    ("title", "cells", "faulty"),
    [
        ("Fault", ("OK", "no", "0x84"), [0, 0, 1]),
        ("Error code", ("0", "0.0", "4"), [0, 0, 1]),
        ("Error", ("False", "", "True"), [0, 0, 1]),
        ("Error", ("0.1", "-0.2", "0"), [0, 0, 0]),
        ("Status", ("Normal", "High alarm", "Sensor open"), [0, 0, 1]),
        ("Valid", ("TRUE", "1", "0"), [0, 0, 1]),
    ],
)
def test_other_programs_fault_columns(file, title, cells, faulty):
    path = file(f"seconds,celsius,{title}\n" + "".join(f"{at},20,{cell}\n" for at, cell in enumerate(cells)))
    assert [value is None for value in temperatures(path)] == faulty


def timed(file, cells, title="time", **options):
    return times(file(f"{title};celsius\n" + "".join(f"{cell};20\n" for cell in cells)), **options)


@pytest.mark.parametrize(
    ("cells", "last"),
    [
        (["01/02/2025 10:00"] * 1500 + ["01/13/2025 10:00"], "2025-01-13 10:00:00"),
        (["01/02/2025 23:00", "01/02/2025 23:30", "02/02/2025 00:00"], "2025-02-02 00:00:00"),
        (["02/01/25 23:00", "02/01/25 23:30", "02/02/25", "02/02/25 0:30"], "2025-02-02 00:30:00"),
        (["25-03-14", "25-03-15"], "2025-03-15 00:00:00"),
        (["14-03-25", "15-03-25"], "2025-03-15 00:00:00"),
        (["31/12/99 23:59", "01/01/00 00:01"], "2000-01-01 00:01:00"),
        (["04.03.25 10:00"], "2025-03-04 10:00:00"),
        (["4. März 2025 10:00"], "2025-03-04 10:00:00"),
        (["Tue Mar  4 10:00:00 2025"], "2025-03-04 10:00:00"),
        (["March 4, 2025 at 10:00 p.m."], "2025-03-04 22:00:00"),
        (["20250304_100000"], "2025-03-04 10:00:00"),
        (["2025-10-26 02:30:00 CEST", "2025-10-26 02:00:00 CET"], "2025-10-26 01:00:00"),
        (["2025-03-04 9.30", "2025-03-04 10.30"], "2025-03-04 10:30:00"),
        (["18:00:00", "07:00:00"], "1970-01-02 07:00:00"),
        (["12:30:00", "1:00:00"], "1970-01-01 13:00:00"),
        (["59:59.5", "00:00.5"], 3600.5),
        (["23:59", "24:00", "24:01"], 1441),
        (["0 days 23:00:00", "1 days 00:00:01.5"], 86401.5),
    ],
    ids=range(18),
)
def test_a_column_of_times(file, cells, last):
    assert timed(file, cells)[-1] == last


def test_a_header_tells_minutes_and_seconds_from_hours_and_minutes(file):
    assert timed(file, ["1:30"], "Time (min)") == timed(file, ["1:30"], "Time (mm:ss)") == [90]


def test_parts_of_a_day_are_not_taken_for_seconds(file):
    with pytest.raises(Failure, match="--column 1=days"):
        timed(file, ["0,416666667"])
    assert timed(file, ["0,416666667"], column=("1=days",)) == [pytest.approx(36_000)]


def test_monthly_checks_do_not_show_the_order_of_day_and_month(file):
    with pytest.raises(Failure, match="--dates dmy or --dates mdy"):
        timed(file, ["01/01/2025 09:05", "01/02/2025 09:00", "01/03/2025 09:00"])


def test_an_order_that_was_worked_out_is_stated(file, capsys):
    timed(file, ["01/02/25 10:00", "01/13/25 10:00"])
    assert "'01/02/25' is read as 2 January 2025" in capsys.readouterr().err


@pytest.mark.parametrize(("last", "kept"), [("3,2", 3), ("3,", 3), ("3", 3), ("3,20.40", 4), ("3,2\n", 4)])
def test_a_last_line_without_an_end_is_torn_if_it_stops_short(file, capsys, last, kept):
    assert len(readings(file("seconds,celsius\n0,20.10\n1,20.20\n2,20.30\n" + last))) == kept
    assert ("unfinished rows: 1 (line 5)" in capsys.readouterr().err) == (kept == 3)


@pytest.mark.parametrize("rest", ['2,20,"b"\n', "2,20,b\n" * 30_000, "and so on\n"], ids=range(3))
def test_a_stray_quote_swallows_no_rows(file, rest):
    with pytest.raises(Failure, match="line 3 opens a quote"):
        readings(file('seconds,celsius,note\n0,20,\n1,20,"a\n' + rest))


def test_a_unit_far_down_among_bare_numbers_is_refused(file):
    with pytest.raises(Failure, match=r"line 2002: '69 F' .* has a unit"):
        readings(file("seconds,temp\n" + "0,20\n" * 2000 + "1,69 F\n"))


def test_every_row_is_used_or_counted_in_one_note(file, capsys):
    assert len(readings(file("0,19\nseconds,temp\n1,20\n2,21\n3,22\nAverage,21\n4"))) == 3
    (note,) = capsys.readouterr().err.splitlines()
    for words in (
        "as Celsius",
        "above the header: 1 (line 1)",
        "text: 1 (line 6)",
        "unfinished rows: 1 (line 7)",
    ):
        assert words in note


PIECES = [
    "time",
    "Date",
    "T (C)",
    "ohms",
    "1",
    "0.5",
    "45000",
    "1/2/25",
    "2025-03-04",
    "9:30",
    "1e999",
    '"',
    "",
]


@given(st.lists(st.lists(st.sampled_from(PIECES), min_size=1, max_size=3), max_size=5))
def test_any_table_gives_readings_or_a_failure(file, rows):
    for top in ("", "Date,time,T (C)\n"):
        try:
            found = readings(file(top + "\n".join(map(",".join, rows))))
            assert all((each[3] is None) == bool(each[4]) for each in found)
        except Failure as error:
            assert ";" in str(error)
