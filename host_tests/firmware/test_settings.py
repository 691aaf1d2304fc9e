import tomllib

import pytest

from bench_top import BenchTop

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
        ("[ch2]", "sections are not supported", "unset line4"),
        ("probe = pt1000", "pt1000 is beyond rref", "probe pt100"),
        ("average = 5000", "average must be a whole number from 1 to 1024", "unset average"),
        ("sck = 3", "sck = 3 cannot work", "unset sck"),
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
    assert "`rtdkit flash` mends it" in top.ask("SYST:ERR?")
    assert top.ask("READ?;offset?") == "9.91E37;1"


def test_saving_keeps_comments_and_writes_toml(bench, tmp_path):
    top = bench("# the lab's\noffset = 0.1 # from March\n")
    top.ask("offset -0.25;ch2.cs 20;ch2.name 007;*SAV")
    text = (tmp_path / "rtdkit.toml").read_text()
    assert "# the lab's\noffset = -0.25  # from March\n" in text
    assert tomllib.loads(text)["ch2"] == {"cs": 20, "name": "007"}
    assert tomllib.loads(text)["version"] == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["rtdkit.toml", "rtdkit_board.toml"]
