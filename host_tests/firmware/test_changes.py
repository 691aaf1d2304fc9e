"""A change takes effect whole or not at all, with the bias off."""

import pytest

from rtdkit_app.settings import meanings, schema
from rtdkit_app.storage import writing


def codes(top):
    return [int(each.split(",")[0]) for each in iter(lambda: top.ask("SYST:ERR?"), '0,"No error"')]


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("rref 4300;prob pt1000;*SAV", -113),
        ("prob pt1000;rref 4300;*SAV", -113),
        ("rref 4300;probe;*SAV", -109),
        ("offset 1;wires 5;*OPC?;offset 2;*SAV", -224),
        ("offset 1;probe pt1000;*SAV;CAL:POINT 25.5", -221),
        ("CAL:POINT 90;:offset 1;*SAV", -222),
        ("offset 1;FOO?;;*SAV", -113),
    ],
)
def test_a_mistake_leaves_its_line_undone(bench, tmp_path, line, code):
    top = bench()
    before = top.ask("SETT?;READ?"), {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    top.ask(line)
    assert codes(top) == [code]
    assert (top.ask("SETT?;READ?"), {path.name: path.read_bytes() for path in tmp_path.iterdir()}) == before


def test_a_person_is_told_what_was_left_undone(bench):
    said = bench("format = human").ask("rref 4300;prob pt1000;*SAV;help wires").split("\n")
    assert said[-2:] == [
        "so these were not run: rref *sav",
        "wires = 4  (2|3|4)  must match the probe and the jumpers",
    ]


def test_a_query_that_fails_does_not_stop_its_line(bench):
    assert bench().ask("CALC:MEAN?;:offset 1;offset?") == "9.91E37;1"


def test_a_bare_name_reaches_the_first_channel_also_within_a_line(bench):
    assert bench().ask("ch1.offset 1;offset 2;offset?") == "2"


@pytest.mark.parametrize(
    ("settings", "line", "afterwards"),
    [
        ("oops = 1", "probe pt1000", "pt100"),
        ("average = 0", "average 5000", "0"),
        ("oops = 1", "cs 15", "17"),
    ],
)
def test_a_thermometer_that_does_not_measure_still_refuses_bad_settings(bench, settings, line, afterwards):
    top = bench("alarm_pin = 15\n" + settings)
    assert (top.ask(f"*CLS;{line};{line.split()[0]}?"), codes(top)) == (afterwards, [-221])


def test_reset_does_not_go_back_to_a_file_that_has_since_been_spoiled(bench):
    top = bench("alarm_pin = 15\nalarm_high = 20")
    top.put("rtdkit.toml", b"\xff" * 99)
    assert (top.ask("*RST;READ?"), codes(top), top.board.levels[15]) == ("24.9901", [-315], 1)


def test_saving_writes_everything_if_the_file_has_gone(bench, tmp_path):
    top = bench("offset = 1")
    (tmp_path / "rtdkit.toml").unlink()
    top.ask("*SAV")
    top.restart()
    assert top.ask("READ?") == "25.9901"


@pytest.mark.parametrize("settings", ["interval = 0", "interval = 0\naverage = 50", "interval = 0.1"])
def test_the_drive_is_written_with_every_bias_off_and_measuring_goes_on(bench, monkeypatch, settings):
    top = bench(
        f"ch2.cs = 20\nlog = on\nlog_flush = 1\nalarm_high = 20\nalarm_latch = on\n{settings}",
        celsius=(25, 25),
    )
    biased = []
    monkeypatch.setattr(
        "rtdkit_app.storage.journal.sync", lambda: biased.append([chip.bias for chip in top.chips])
    )
    monkeypatch.setattr(
        "rtdkit_app.parts.log.files.sync", lambda: biased.append([chip.bias for chip in top.chips])
    )
    while top.clock.now_us() < 9e6:
        top.ask("name a;*SAV")
    top.ask("CAL:PROBE curve=pt100,serial=7")
    assert len(biased) > 50
    assert {tuple(each) for each in biased} == {(False, False)}
    assert top.ask("FETC? 2;ALAR? 2") == "24.9901;high"


def test_the_first_reading_after_a_change_needs_no_confirming(bench):
    top = bench()
    top.run(0.9)
    top.chips[0].take_longest_bias_us()
    assert top.ask("mains 60;READ?") == "24.9901"
    assert top.chips[0].take_longest_bias_us() < 100_000


def test_a_channel_that_is_removed_or_changed_has_its_bias_switched_off(bench):
    top = bench("mode = continuous\nch2.cs = 20", celsius=(25, 25))
    top.run(1)
    top.ask("unset ch2.cs;mode one-shot;interval 60")
    top.run(1)
    assert [(chip.bias, chip.violations) for chip in top.chips] == [(False, [])] * 2


def test_two_channels_can_swap_their_pins(bench):
    top = bench("ch2.cs = 20", celsius=(25, 0))
    assert top.ask("READ? (@1,2);cs 20;ch2.cs 17;READ? (@1,2)") == "24.9901,-0.0156;-0.0156,24.9901"


def test_a_save_that_fails_changes_nothing(bench, tmp_path, monkeypatch):
    top = bench()
    put = writing.put

    def refuse_settings(drive, name, data):
        if name.startswith("rtdkit.toml"):
            raise OSError(28)
        put(drive, name, data)

    monkeypatch.setattr(writing, "put", refuse_settings)
    assert (top.ask("CAL:POINT 26;:READ?;probe?"), codes(top)) == ("24.9901;pt100", [-254])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["rtdkit.toml", "rtdkit_board.toml"]


@pytest.mark.parametrize("name", [*schema.names(False), *schema.names(True)])
def test_help_gives_the_range_that_is_accepted(bench, name):
    setting = schema.describe(name)
    default, unit, meaning = setting.default, setting.unit, meanings.meaning(name)
    top = bench()
    line = top.ask("wires 2;help " + name)
    assert line.startswith(name + " = ")
    assert (meaning in line, f" {unit}" in line, f"default {default})" in line) == (True, True, bool(default))
    if setting.low < setting.high and unit and name != "rref":
        low, high = (float(word) for word in line.partition("(")[2].split()[0:3:2])
        for value, refused in ((low, False), (high, False), (low - 1, True), (high + 1, True)):
            top.ask(f"{name} {value}")
            assert bool(codes(top)) == refused, value


def test_reset_goes_back_to_saved_settings_that_were_never_complete(bench):
    top = bench("ch2.name = bath", celsius=(25, 25))
    assert top.ask("*CLS;ch2.cs 20;READ? 2;*RST;ch2.cs?;SYST:ERR?") == '24.9901;none;0,"No error"'


def test_reset_does_not_go_back_to_a_file_that_would_stop_a_channel(bench, tmp_path):
    top = bench()
    top.put("rtdkit.toml", (tmp_path / "rtdkit.toml").read_text() + "probe = pt1000\n")
    assert (top.ask("*RST;READ?"), codes(top)) == ("24.9901", [-221])


def test_an_exception_while_planning_refuses_the_change_as_what_it_is(bench, monkeypatch):
    top = bench()
    monkeypatch.setattr("rtdkit.chip.setup.ChipSetup.__init__", lambda *_, **__: 1 / 0)
    assert (top.ask("offset 1;READ?"), codes(top)) == ("24.9901", [-300])


def test_a_channel_that_could_not_be_planned_at_the_start_is_tried_again(bench, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("rtdkit.chip.setup.ChipSetup.__init__", lambda *_, **__: 1 / 0)
        top = bench()
        assert top.ask("READ?") == "9.91E37"
    top.run(10.5)
    assert top.ask("READ?") == "24.9901"


def test_a_change_that_cannot_be_carried_through_is_an_alarm_until_it_is(bench, monkeypatch):
    top = bench("alarm_pin = 15")
    with monkeypatch.context() as patch:
        patch.setattr("rtdkit_app.channel.Channel.adopt", lambda *_: 1 / 0)
        top.ask("offset 1")
        top.run(0.1)
        assert (top.board.levels[15], codes(top)) == (1, [-300])
    top.run(11.5)
    assert (top.ask("READ?"), top.board.levels[15]) == ("25.9901", 0)


def test_a_trim_whose_settings_cannot_be_saved_leaves_the_probe_file_as_it_was(bench, tmp_path):
    top = bench()
    top.ask("CAL:POINT 26")
    (tmp_path / "rtdkit.toml.new").symlink_to(tmp_path / "nowhere/file")
    assert (top.ask("CAL:POINT 25.5;:READ?"), codes(top)) == ("26.0000", [-250])
    top.restart()
    assert top.ask("READ?") == "26.0000"


def test_a_chip_whose_channel_cannot_measure_is_kept_off_the_bus(bench):
    top = bench("ch2.cs = 20\nch2.probe = pt1000", celsius=(25, 0))
    assert (top.board.levels[20], top.ask("READ? (@1,2)")) == (1, "24.9901,9.91E37")


def test_a_new_channel_may_not_inherit_a_problem_but_an_old_one_may_keep_it(bench):
    settings = "probe = pt1000\nch1.probe = pt100\n"
    top = bench(settings)
    assert (top.ask("ch2.cs 20;SYST:CHAN?"), codes(top)) == ("1", [-221])
    assert bench(settings + "ch2.cs = 20").ask("offset 1;READ?") == "25.9901"


def test_a_pin_that_cannot_work_stays_a_mistake_until_it_gets_one_that_can(bench):
    top = bench("sck = 24")
    assert top.ask("offset 1;READ?") == "9.91E37"
    assert (top.ask("*CLS;sck 25;sck?"), codes(top)) == ("24", [-221])
    assert top.ask("sck 18;READ?") == "25.9901"


def test_a_command_that_has_had_its_effect_is_not_tried_again(bench, monkeypatch):
    top = bench()
    top.ask("nonsense;wires 7")
    failures = [MemoryError()]

    def reply(interpreter, text):
        if failures:
            raise failures.pop()
        interpreter.session.replies.append(text)

    monkeypatch.setattr(type(top.loop.console.interpreter), "_reply", reply)
    assert top.ask("SYST:ERR?") == "9.91E37"
    assert [top.ask("SYST:ERR?")[:4] for _ in range(2)] == ["-224", "-225"]


@pytest.mark.parametrize(
    ("place", "after_20_s"),
    [
        ("console.interpreter._commands_of", "0,"),
        ("parts.statistics.Statistics.take", "0,"),
        ("loop.Loop._wait", "0,"),
        ("parts.log.files.LogFiles.write", "-225"),  # its next try is after a minute
    ],
)
@pytest.mark.parametrize("chip", ["rp2040"])  # a UART hears nothing while the loop cannot wait
def test_a_lack_of_memory_is_a_trouble_until_it_has_passed(bench, monkeypatch, place, after_20_s):
    def no_memory(*_):
        raise MemoryError

    top = bench("stats = on\nlog = on")
    with monkeypatch.context() as patch:
        patch.setattr("rtdkit_app." + place, no_memory)
        top.ask("*OPC")
        top.run(1)
    assert top.ask("SYST:TROU?").startswith("-225")
    top.run(20)
    assert top.ask("SYST:TROU?").startswith(after_20_s)
    top.run(45)
    assert top.ask("SYST:TROU?") == '0,"No trouble"'
