"""Settings and probe files as people write them."""

import tomllib

import pytest

from bench_top import BenchTop
from support.interpreters import ROOT

FILES = ROOT / "host_tests/files"


def started(tmp_path, name, **hardware):
    top = BenchTop(tmp_path, (FILES / name).read_bytes(), **hardware)
    top.ask("format quiet")
    return top


def test_a_section_sets_its_own_channel_and_saving_keeps_it_so(tmp_path):
    top = started(tmp_path, "sections.toml")
    assert top.ask("ch1.cs?;ch2.cs?;ch1.offset?;ch2.offset?") == "17;20;0;1.5"
    top.ask("ch2.name bath;ch2.offset 2;ch1.name air;unit F;*SAV")
    assert tomllib.loads((tmp_path / "rtdkit.toml").read_text()) == {
        "version": 1,
        "wires": 4,
        "rref": 430,
        "format": "quiet",
        "unit": "F",
        "ch1": {"name": "air"},
        "ch2": {"cs": 20, "offset": 2, "name": "bath"},
    }


def test_a_general_setting_under_a_section_is_named_and_can_be_moved(tmp_path):
    top = BenchTop(tmp_path, (FILES / "sections.toml").read_bytes() + b"interval = 5\n")
    assert "line 7: interval does not belong under 'ch2'; put it above" in top.run(0.5)[0]
    top.ask("unset ch2.interval;interval 5;*SAV")
    saved = tomllib.loads((tmp_path / "rtdkit.toml").read_text())
    assert (saved["interval"], saved["ch2"]) == (5, {"cs": 20, "offset": 1.5})


def test_giving_up_a_bad_sections_line_does_not_hand_its_keys_to_channel_1(tmp_path):
    top = BenchTop(tmp_path, (FILES / "sections.toml").read_bytes().replace(b"[ch2]", b"[ch2"))
    assert "not saved" in top.ask("unset line4;*SAV")
    top.ask("unset line5;unset line6;format quiet;*SAV")
    top.restart()
    assert top.ask("cs?;offset?") == "17;0"


def test_an_escape_is_read(tmp_path):
    top = BenchTop(tmp_path, (FILES / "escape.toml").read_bytes())
    assert top.run(0.9) == ["Kühler  24.990 C"]


def test_a_comment_in_a_code_page_keeps_its_bytes_on_a_changed_line_too(tmp_path):
    top = started(tmp_path, "cp1251-comment.toml")
    top.ask("*SAV")
    assert (tmp_path / "rtdkit.toml").read_bytes().startswith((FILES / "cp1251-comment.toml").read_bytes())
    top.ask("wires 2;*SAV")
    assert (tmp_path / "rtdkit.toml").read_text("cp1251").startswith("wires = 2  # четыре провода\n")


@pytest.mark.parametrize("encoding", ["cp1251", "utf-16"])
def test_a_trim_and_its_undoing_leave_a_probe_file_as_it_was(tmp_path, bench, encoding):
    data = 'curve = "pt100"  # датчик\r\nversion = 1  # версия\r\n'.encode(encoding)
    (tmp_path / "mine.toml").write_bytes(data)
    top = bench('probe = "mine.toml"')
    assert top.ask("CAL:POINT 25.25;:SYST:ERR?") == '0,"No error"'
    assert "version = 3  # версия\r\n" in (tmp_path / "mine.toml").read_bytes().decode(encoding)
    assert top.ask("CAL:UNDO;:SYST:ERR?") == '0,"No error"'
    assert (tmp_path / "mine.toml").read_bytes() == data


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_dash_pasted_as_a_minus_is_read(tmp_path, rtdkit, encoding):
    (tmp_path / "probe.toml").write_bytes((FILES / "probe-en-dash.toml").read_text("utf-8").encode(encoding))
    assert rtdkit("convert", "--probe", tmp_path / "probe.toml", "--celsius", "100").out == "138.50550 ohm\n"


def test_a_section_in_a_probe_file_gets_advice_that_fits(rtdkit):
    done = rtdkit("convert", "--probe", FILES / "probe-section.toml", "--celsius", "100")
    assert "a probe file has no sections; remove the line [probe]" in done.err


def test_a_mistyped_section_is_not_to_be_fixed_by_moving_its_pin_to_channel_1(bench):
    assert (
        "cs does not belong under 'channel2'; write a section like [ch2]"
        in bench("format = human\n[channel2]\ncs = 20").run(0.5)[0]
    )


@pytest.mark.parametrize("header", ["ch2]", "ch2", "(ch2)", "{CH 2}", "ch2:  # door", "]ch2[", "channel 2"])
def test_following_the_advice_on_a_mistyped_header_never_moves_channel_1(tmp_path, header):
    text = f"wires = 4\nrref = 430\nformat = human\n{header}\ncs = 20\noffset = 1.5\n"
    top = BenchTop(tmp_path, text, celsius=(25, 60))
    listing = top.ask("SETT?")
    assert "a section begins like [ch2] (or `unset line4`)" in listing
    assert "not saved" in top.ask("unset line4;*SAV")
    assert "saved" in top.ask("unset line5;unset line6;*SAV").split("\n")
    top.restart()
    assert top.run(0.9) == ["ch1  24.990 C"]
