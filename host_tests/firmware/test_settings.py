import tomllib

import pytest

from bench_top import PROFILE, BenchTop
from rtdkit.text import toml_read
from rtdkit_app.settings import planner
from rtdkit_app.settings.files import parse_settings

CLEAN = 'wires = 3\nrref = 430.5\nunit = "F"\nformat = "quiet"\n'


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf" + CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.encode("utf-16"),
        b"# \xb0F\nWIRES=\"3\" # red\n  Rref = '430R5'\n\nUnit = f\nFormat=QUIET",
        b"wires = 3.0\nrref = 4.305e2\nunit = 'Fahrenheit'\nformat = \"quiet\"\n\x1a",
    ],
)
def test_a_file_as_people_save_it_means_the_same(tmp_path, content):
    expected = BenchTop(tmp_path, CLEAN, wires=3).ask("SETT?;READ?")
    assert BenchTop(tmp_path, content, wires=3).ask("SETT?;READ?") == expected


@pytest.mark.parametrize(
    ("line", "complaint", "remedy"),
    [
        ("ofset = 1", "unknown setting 'ofset'", "unset ofset"),
        ("offset = 1,5", "offset must be a number", "offset 0"),
        ("wires = 3", "wires is already set in line 1", "unset line4"),
        ("[ch2", "a section begins like [ch2]", "unset line4"),
        ("ch1.interval = 5", "put it above the first section", "unset ch1.interval"),
        ("probe = pt1000", "pt1000 is beyond rref", "probe pt100"),
        ("average = 5000", "average must be a whole number from 1 to 1024", "unset average"),
        ("sck = 24", "sck = 24 cannot work", "unset sck"),
        ("version = 2", "needs a newer rtdkit", "version 1"),
    ],
)
def test_a_bad_line_is_named_gives_no_temperature_and_can_be_mended(bench, line, complaint, remedy):
    top = bench("format = human\n" + line)
    first, second = top.run(1.5)
    assert first.startswith("ch1  FAULT settings: rtdkit.toml line ")
    assert "probe" in line or "line 4: " in first
    assert complaint in first
    assert second == "ch1  FAULT settings"
    assert "saved" in top.ask(remedy + ";*SAV").split("\n")
    top.restart()
    assert top.run(0.9) == ["ch1  24.990 C"]


@pytest.mark.parametrize("text", [None, "", "rref = 430", "wires = 4"])
def test_wires_and_rref_are_never_guessed(tmp_path, text):
    top = BenchTop(tmp_path, text)
    assert " is not set" in top.run(0.5)[0]
    assert top.ask("wires 4;rref 430;format quiet;READ?").endswith("\n24.9901")


@pytest.mark.parametrize("content", [b"\xff" * 512, b"#" * 17000, b"?\n" * 5000, bytes(300)])
def test_a_damaged_file_is_reported_and_replaced_only_on_request(tmp_path, content):
    top = BenchTop(tmp_path, content)
    assert "rtdkit.toml" in top.run(0.5)[-1]
    assert "not saved" in top.ask("wires 4;rref 430;*SAV")
    assert (tmp_path / "rtdkit.toml").read_bytes() == content
    assert "saved" in top.ask("unset file;*SAV").split("\n")
    top.restart()
    assert top.run(0.9) == ["ch1  24.990 C"]


def test_a_damaged_profile_does_not_cost_the_settings(bench):
    top = bench("offset = 1")
    top.put("rtdkit_board.toml", b"\xff" * 99)
    top.restart()
    assert "`rtdkit flash` repairs it" in top.ask("SYST:ERR?")
    assert top.ask("READ?;offset?") == "9.91E37;1"


def test_saving_keeps_comments_and_writes_toml(bench, tmp_path):
    top = bench("# the lab's\noffset = 0.1 # from March\n")
    top.ask("offset -0.25;ch2.cs 20;ch2.name 007;*SAV")
    text = (tmp_path / "rtdkit.toml").read_text()
    assert "# the lab's\noffset = -0.25  # from March\n" in text
    assert tomllib.loads(text)["ch2"] == {"cs": 20, "name": "007"}
    assert tomllib.loads(text)["version"] == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["rtdkit.toml", "rtdkit_board.toml"]


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("name " + "x" * 24, 0),
        ("name " + "x" * 25, -224),
        ('name ""', -224),
        ("name ch1", 0),
        ("name 9", 0),
        ("name ch8", -221),
        ("ch2.name 1", -221),
        ("ch2.interval 5", -224),
        ("unset xx2.offset", -224),
        ("alarm_low 5;alarm_high 5", -221),
        ("alarm_low -273;alarm_high 1000", 0),
        ("alarm_low -273.1", -222),
        ("gain 0.98", 0),
        ("gain 1.021", -222),
        ("driver adafruit", -221),
    ],
)
def test_the_edges_of_what_is_accepted(bench, line, code):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    top.ask(line)
    assert int(top.ask("SYST:ERR?").split(",")[0]) == code


def test_every_mistake_in_the_file_is_told_once_in_the_order_of_its_lines(bench):
    top = bench("zzz = 1\naaa = 1\nmmm = 1")
    told = [top.ask("SYST:ERR?").split(":")[0] for _ in range(4)]
    assert told == [f'-315,"rtdkit.toml line {number}' for number in (4, 5, 6)] + ['0,"No error"']


def test_a_line_that_is_given_up_stays_as_a_comment(bench, tmp_path):
    top = bench("ch2 below\noffset = 1\nthe end")
    top.ask("unset line4;unset line6;*SAV")
    assert (tmp_path / "rtdkit.toml").read_text().split("\n")[3:6] == [
        "# ch2 below",
        "offset = 1",
        "# the end",
    ]


def test_a_mistake_in_the_file_is_a_trouble_until_it_is_saved_over(bench):
    top = bench("oops = 1")
    assert "lasts only until a restart" in top.ask("unset oops;SYST:TROU?")
    assert top.ask("*SAV;SYST:TROU?") == '0,"No trouble"'


def test_a_probe_file_that_is_missing_is_named(bench):
    assert "probe gone.toml: it is not on the board" in bench().ask("probe gone.toml;SYST:ERR?")


def test_a_strapping_pin_is_warned_of_once(bench, tmp_path):
    top = bench()
    top.put("rtdkit_board.toml", (tmp_path / "rtdkit_board.toml").read_text() + 'strapping = "15"\n')
    top.restart()
    assert "alarm_pin = 15 is a strapping pin" in top.ask("alarm_pin 15;SYST:ERR?")
    assert top.ask("offset 1;SYST:ERR?") == '0,"No error"'


def test_a_bad_unit_stops_measuring_only_until_it_is_mended(bench):
    assert bench("unit = R").ask("READ?;unit K;READ?") == "9.91E37;298.1401"


def test_a_ninth_channel_is_told_the_limit(bench):
    assert "limit of 8 channels" in bench().ask("ch9.cs 20;SYST:ERR?")


def test_a_setting_that_is_missing_is_blamed_on_no_line(tmp_path):
    assert BenchTop(tmp_path, "wires = 4").run(0.5)[0].startswith("ch1  FAULT settings: rref is not set")


def test_a_row_tells_of_a_second_mistake_too(bench):
    row = bench("format = json\naaa = 1\nbbb = 1").run(0.5)[0]
    assert ("line 4: unknown setting 'aaa'" in row, "line 5: unknown setting 'bbb'" in row) == (True, True)


def test_the_bus_is_opened_on_the_pins_that_are_set(bench, monkeypatch):
    from rtdkit_app.port.micropython_platform import MachinePlatform

    opened, spi = [], MachinePlatform.spi
    monkeypatch.setattr(MachinePlatform, "spi", lambda self, *bus: opened.append(bus[1:]) or spi(self, *bus))
    top = bench("sck = 10\nmosi = 11\nmiso = 8")
    top.run(0.5)
    assert opened == [(10, 11, 8)]


def test_a_name_that_is_taken_is_refused_as_such(bench):
    top = bench("name = bath\nch2.cs = 20", celsius=(25, 25))
    assert "two channels have the name bath" in top.ask("ch2.name bath;SYST:ERR?")


def test_a_line_that_the_console_has_overridden_is_no_longer_blamed(bench):
    top = bench("probe = gone.toml\nalarm_high = 70\nalarm_low = 60")
    top.ask("alarm_high 40")
    assert "settings: alarm_high must be above" in top.ask("probe pt100;*CLS;READ?;SYST:ERR?")


def test_pins_are_checked_also_when_none_is_the_boards_own(bench):
    assert "cs = 25 cannot work" in bench("sck = 10\nmosi = 11\nmiso = 8\ncs = 25").ask("READ?;SYST:ERR?")


@pytest.mark.parametrize(("more", "usable"), [("", True), ("drdy = 20", False)])
def test_adafruits_driver_can_be_planned_on_circuitpython_without_drdy(more, usable):
    settings = parse_settings("wires = 4\nrref = 430\ndriver = adafruit\n" + more, toml_read.loads(PROFILE))
    *_, plan = planner.planning(settings, {}.get, has_busio=True)
    assert (plan.channels[0].problem is None) == usable


def test_a_reading_follows_at_once_when_the_file_is_mended(bench):
    top = bench("interval = 600\noops = 1")
    top.run(0.5)
    top.ask("unset oops")
    top.run(0.5)
    assert top.ask("FETC?") == "24.9901"
