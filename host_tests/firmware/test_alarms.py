import json

import pytest

from rtdkit_app.parts.log.encoding import ALARM_SHIFT
from support.ctrl_c import interrupt
from support.log import logged
from support.screen import BUTTON, press


def alarms_along(top, *temperatures):
    seen = []
    for celsius in temperatures:
        top.chips[0].set_celsius(celsius)
        top.run(2)
        seen.append((top.ask("ALAR?"), top.board.levels[15]))
    return seen


def test_alarms_have_a_dead_band(bench):
    top = bench("alarm_high = 30\nalarm_low = 10\nalarm_band = 1\nalarm_pin = 15")
    none, high, low = ("none", 0), ("high", 1), ("low", 1)
    assert alarms_along(top, 29.5, 30.1, 29.5, 28.9, 9.9, 10.5, 11.1) == [
        none,
        high,
        high,
        none,
        low,
        low,
        none,
    ]


def test_a_latched_alarm_stays_until_cleared_and_only_if_its_cause_is_gone(bench):
    top = bench("alarm_high = 30\nalarm_latch = on\nalarm_pin = 15")
    alarms_along(top, 31)
    assert top.ask("ALAR:CLE;:ALAR?") == "high"
    top.ask("name other")
    assert alarms_along(top, 20) == [("high", 1)]
    top.ask("ALAR:CLE")
    assert alarms_along(top, 20) == [("none", 0)]


@pytest.mark.parametrize(
    ("settings", "fault"), [("", "open"), ("", "unplugged"), ("oops = 1", None), ("ch2.cs = 17", None)]
)
def test_a_fault_is_an_alarm(bench, settings, fault):
    top = bench("alarm_pin = 15\n" + settings)
    top.chips[0].play(fault)
    assert alarms_along(top, 25) == [("fault", 1)]


def test_each_channel_has_its_own_limits_and_any_of_them_raises_the_pin(bench):
    top = bench("alarm_pin = 15\nalarm_high = 30\nch2.cs = 20\nch2.alarm_high = 50", celsius=(25, 40))
    top.run(1)
    assert (top.ask("ALAR? (@1,2)"), top.board.levels[15]) == ("none,none", 0)
    top.chips[1].set_celsius(60)
    top.run(2)
    assert (top.ask("ALAR? (@1,2)"), top.board.levels[15]) == ("none,high", 1)


@pytest.mark.parametrize(("latch", "afterwards"), [("on", "high fault"), ("off", "none")])
def test_a_fault_does_not_erase_an_alarm(bench, latch, afterwards):
    top = bench(f"alarm_pin = 15\nalarm_high = 30\nalarm_latch = {latch}")
    alarms_along(top, 31)
    top.chips[0].play("open")
    assert alarms_along(top, 20) == [("high fault", 1)]
    top.chips[0].repair()
    assert alarms_along(top, 20, 20)[-1][0] == afterwards


@pytest.mark.parametrize("line", ["*RST", "ALAR:CLE", "offset 1", "offset 1;*RST", "name x", "ch2.cs 20"])
def test_no_change_drops_the_pin_while_the_cause_lasts(bench, line):
    top = bench("interval = 600\nalarm_pin = 15\nalarm_high = 20", celsius=(25, 15))
    top.run(1)
    levels = []
    write = top.board.write_pin
    top.board.write_pin = lambda gpio, level: (levels.append((gpio, level)), write(gpio, level))
    top.ask(line)
    top.run(1)
    assert ((15, 0) in levels, top.board.levels[15], top.ask("ALAR?")) == (False, 1, "high")


def flags(lines):
    return [(row["flags"], row["message"]) for row in map(json.loads, lines) if "flags" in row]


def test_a_limit_is_judged_at_once_and_its_alarm_gets_a_row_at_each_end(bench):
    top = bench("format = json\ninterval = 600\nalarm_pin = 15")
    top.run(1)
    assert (top.ask("alarm_high 20;ALAR?"), top.board.levels[15]) == ('{"reply": "high"}', 1)
    assert flags(top.run(1)) == [("alarm-high", "alarm-high began")]
    assert (top.ask("alarm_high 30;ALAR?"), top.board.levels[15]) == ('{"reply": "none"}', 0)
    assert flags(top.run(1)) == [(None, "alarm-high ended")]


def test_an_alarm_on_a_reading_that_is_no_longer_true_still_leaves_a_trace(bench):
    top = bench("format = json\ninterval = 600")
    top.run(1)
    top.chips[0].set_celsius(10)
    top.ask("alarm_high 20")
    assert flags(top.run(1)) == [("alarm-high", "alarm-high began"), (None, "alarm-high ended")]


@pytest.mark.parametrize(
    ("format", "start", "end"),
    [
        ("human", "ch1  80.0", "ch1  alarm-high ended"),
        ("plot", "ch1  alarm-high began", "ch1  alarm-high ended"),
        ("csv", "alarm-high,alarm-high began", ",alarm-high ended"),
    ],
)
def test_an_alarm_between_rows_and_records_reaches_both(bench, tmp_path, format, start, end):
    top = bench(f"format = {format}\nmode = continuous\ninterval = 60\nalarm_high = 30\nlog = on")
    top.run(1)
    for celsius, words in ((80, start), (25, end)):
        top.chips[0].set_celsius(celsius)
        assert words in "".join(top.run(2))
    top.ask("LOG:CAT?")
    assert [(each[1] >> ALARM_SHIFT, each[3]) for each in logged(tmp_path)] == [
        (0, 0),
        (1, 1),
        (0, 3),
    ]


def test_turning_the_alarms_off_or_moving_their_pin_leaves_the_old_pin_low(bench):
    top = bench("format = json\ninterval = 600\nalarm_high = 20\nalarm_pin = 15")
    top.run(1)
    top.ask("alarm_pin 14")
    assert (top.board.levels[15], top.board.levels[14]) == (0, 1)
    top.ask("unset alarm_pin;unset alarm_high")
    assert (top.board.levels[14], flags(top.run(1))) == (0, [(None, "alarm-high ended")])


def test_a_delay_lets_a_spoiled_sample_pass_but_not_a_cause_that_lasts(bench):
    top = bench("alarm_pin = 15\nalarm_high = 30\nalarm_latch = on\nalarm_delay = 5")
    top.run(1.5)
    top.chips[0].play("open")
    top.run(1)
    top.chips[0].repair()
    assert top.ask("FETC:FAUL?") == "probe-open"
    assert alarms_along(top, 25, 25, 31, 31, 25, 31, 31) == [("none", 0)] * 7
    assert alarms_along(top, 31) == [("high", 1)]


def test_a_delay_ends_on_time_however_long_the_interval(bench):
    top = bench("interval = 600\nalarm_pin = 15\nalarm_low = 30\nalarm_delay = 10")
    top.run(10.2)
    assert top.board.levels[15] == 0
    top.run(0.3)
    assert (top.board.levels[15], top.ask("ALAR:CLE;:ALAR?")) == (1, "low")


def test_causes_that_take_turns_add_up_to_the_delay(bench):
    top = bench("alarm_pin = 15\nalarm_high = 20\nalarm_delay = 12")
    for fault in ("open", None, "open", None, "open"):
        top.chips[0].play(fault)
        top.run(2.9)
    assert top.board.levels[15] == 1


def test_bad_settings_do_not_wait_for_the_delay(bench):
    assert alarms_along(bench("alarm_pin = 15\nalarm_delay = 600\noops = 1"), 25) == [("fault", 1)]


def test_a_latched_alarm_outlasts_a_restart_and_so_does_clearing_it(bench):
    top = bench("alarm_pin = 15\nalarm_low = 10\nch2.cs = 20\nch2.alarm_latch = on", celsius=(5, 5))
    top.run(1)
    for chip in top.chips:
        chip.set_celsius(20)
    top.board.levels[15] = 0
    top.restart()
    assert top.board.levels[15] == 1
    assert top.ask("READ? (@1,2);ALAR? (@1,2);:ALAR:CLE").endswith(";none,low")
    top.run(1)
    top.restart()
    assert (top.ask("ALAR? (@1,2)"), top.board.levels[15]) == ("none,none", 0)


def test_a_mistake_in_the_settings_does_not_cost_a_latched_alarm(bench, tmp_path):
    top = bench("alarm_pin = 15\nalarm_high = 30\nalarm_latch = on")
    alarms_along(top, 31, 20)
    good = (tmp_path / "rtdkit.toml").read_text()
    for text in (good.replace("latch", "lach"), good):
        top.put("rtdkit.toml", text)
        top.restart()
        top.run(1)
    assert top.ask("ALAR?") == "high"


@pytest.mark.parametrize(
    ("between", "left"), [("READ?", "high"), ("ALAR:CLE", "none"), ("*SAV", "none"), ("restart", "high")]
)
def test_a_latched_alarm_waits_for_a_fix_that_takes_two_lines(bench, tmp_path, between, left):
    top = bench("alarm_pin = 15\nalarm_high = 30\nalarm_latch = on")
    alarms_along(top, 31, 20)
    top.put("rtdkit.toml", (tmp_path / "rtdkit.toml").read_text().replace("latch", "lach"))
    top.restart()
    top.ask("unset alarm_lach")
    top.run(2)
    if between == "restart":
        top.restart()
    top.ask("unset alarm_lach" if between == "restart" else between)
    top.run(2)
    top.ask("alarm_latch on")
    top.run(2)
    assert top.ask("ALAR?") == left
    assert top.ask("ALAR:CLE;:unit K;ALAR?") == "none"


def test_a_person_is_told_why_an_alarm_does_not_clear(bench):
    top = bench("format = human\nalarm_high = 20\nalarm_latch = on\ninterval = 60")
    top.run(1)
    assert top.ask("ALAR:CLE").endswith(
        "ch1 is still in alarm: high, because 24.99 C is beyond alarm_high = 20 C"
    )
    assert "still" not in top.ask("alarm_high 30;ALAR:CLE")


@pytest.mark.parametrize(
    ("form", "said"), [("human", ["ch2 is in alarm: high", "none"]), ("quiet", ["none"])]
)
def test_a_person_who_asks_for_alarms_hears_of_other_channels_too(bench, form, said):
    top = bench(f"format = {form}\nch2.cs = 20\nalarm_high = 30\ninterval = 60", celsius=(25, 40))
    top.run(1)
    assert [line for line in top.ask("ALAR?").splitlines() if line != "ALAR?"] == said


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("line", ["ALAR:CLE", "*RST"])
def test_an_alarm_cannot_be_cleared_while_a_fault_hides_its_cause(bench, restart, line):
    top = bench("alarm_pin = 15\nalarm_high = 30\nalarm_latch = on\nalarm_delay = 5", celsius=(40,))
    top.run(7)
    top.chips[0].set_celsius(20)
    top.run(2)
    top.chips[0].play("open")
    if restart:
        top.restart()
    top.run(2)
    assert top.ask("ALAR?") == ("high fault" if restart else "high")  # no delay begins anew at a restart
    top.ask(line)
    top.run(0.5)
    assert (top.ask("ALAR?"), top.board.levels[15]) == ("fault", 1)
    top.chips[0].repair()
    top.run(4)
    assert top.ask("ALAR:CLE;:ALAR?") == "none"


@pytest.mark.parametrize(("value", "words"), [("off", "use `unset alarm_high`"), ("half", "not 'half'")])
def test_a_limit_that_is_a_word_is_refused_as_it_was_typed(bench, value, words):
    assert words in bench().ask(f"alarm_high {value};SYST:ERR?")


def test_a_damaged_record_of_latched_alarms_is_an_alarm(bench):
    top = bench("alarm_pin = 15\nalarm_latch = on")
    top.put("rtdkit_alarms.txt", b"\xff" * 9)
    top.restart()
    assert alarms_along(top, 25) == [("fault", 1)]


def test_a_button_without_a_display_clears_the_alarms(bench):
    top = bench(f"alarm_pin = 15\nalarm_high = 30\nalarm_latch = on\nbutton = {BUTTON}")
    assert alarms_along(top, 31, 20)[-1] == ("high", 1)
    press(top, 0.005)
    assert top.board.levels[15] == 1
    press(top, 0.1)
    assert top.board.levels[15] == 0


def test_a_limit_is_in_celsius_unless_it_says_otherwise(bench):
    top = bench("format = human\ninterval = 600\nunit = F\nalarm_low = '-40 F'")
    top.run(1)
    assert top.ask("alarm_high 41").endswith("alarm_high = 41 C, which is 105.80 F")
    assert "alarm_high = 41 C  (-273 to 1000 C)" in top.ask("help alarm_high")
    replies = top.ask("format quiet;alarm_high 41F;alarm_band 9f;alarm_high?;alarm_low?;alarm_band?")
    assert replies.endswith("\n5;-40;5")
    assert top.ask("alarm_high 300 K;alarm_band 2K;alarm_high?;alarm_band?") == "26.85;2"


@pytest.mark.parametrize("method", ["__init__", "adopt", "take"])
def test_the_alarm_is_on_for_as_long_as_it_cannot_be_judged(bench, monkeypatch, method):
    with monkeypatch.context() as patch:
        patch.setattr(f"rtdkit_app.parts.alarms.Alarms.{method}", lambda *_: 1 / 0)
        top = bench("alarm_high = 30\nalarm_pin = 15")
        assert alarms_along(top, 25) == [("fault", 1)]
        assert top.ask("SYST:ERR?").startswith('-300,"unexpected ZeroDivisionError')
    top.run(10)
    assert alarms_along(top, 25) == [("none", 0)]


def test_the_alarm_is_on_while_the_loop_fails_and_once_it_has_stopped(bench, monkeypatch):
    top = bench("alarm_pin = 15\ninterval = 600")
    top.run(1)
    with monkeypatch.context() as patch:
        patch.setattr(top.loop, "_measure", lambda _: 1 / 0)
        top.run(1)
        assert top.board.levels[15] == 1
    assert alarms_along(top, 25) == [("none", 0)]
    interrupt(top)
    assert top.board.levels[15] == 1


def test_clearing_does_not_hand_an_alarm_whose_cause_is_there_back_to_the_delay(bench):
    top = bench("alarm_pin = 15\nalarm_high = 30\nalarm_latch = on\nalarm_delay = 3")
    assert alarms_along(top, 80, 80)[-1] == ("high", 1)
    top.restart()
    assert (top.ask("READ?;ALAR:CLE;:ALAR?").partition(";")[2], top.board.levels[15]) == ("high", 1)


def test_a_channel_whose_only_line_is_mistyped_keeps_its_latched_alarm(bench, tmp_path):
    top = bench("alarm_high = 30\nalarm_latch = on\nch2.cs = 20", celsius=(25, 80))
    top.run(1)
    top.chips[1].set_celsius(25)
    top.put("rtdkit.toml", (tmp_path / "rtdkit.toml").read_text().replace("= 20", "= 2O"))
    top.restart()
    assert top.ask("SYST:CHAN?;:ch2.cs 20;READ? 2;ALAR? 2").startswith("2;24.9901;high")


def test_mending_a_limit_leaves_the_first_channels_own(bench):
    top = bench("alarm_high = 3O\nch1.alarm_high = 20")
    assert top.ask("alarm_high 30;READ?;ALAR?") == "24.9901;high"


def test_the_trouble_of_saving_a_latch_ends_with_the_alarm(bench, tmp_path):
    (tmp_path / "rtdkit_alarms.txt.new").symlink_to(tmp_path / "nowhere/file")
    top = bench("alarm_pin = 15\nalarm_high = 30\nalarm_latch = on")
    alarms_along(top, 80, 25)
    assert "a restart would forget the alarms" in top.ask("SYST:TROU?;:ALAR:CLE")
    top.run(1)
    assert top.ask("SYST:TROU?") == '0,"No trouble"'


def test_an_alarms_rows_do_not_use_up_the_count(bench):
    top = bench("format = json\ncount = 3\ninterval = 10\nmode = continuous\nalarm_high = 30")
    top.chips[0].set_celsius(lambda seconds: 80 if 2 < seconds < 4 else 25)
    top.loop.run()
    assert [round(json.loads(line)["seconds"]) for line in top.run(0)] == [0, 2, 4, 10, 20]


@pytest.mark.parametrize("chip", ["rp2040"])  # a UART does not wait for the host
def test_an_alarm_that_the_host_missed_is_told_as_soon_as_it_reads_again(bench):
    top = bench("format = json\ninterval = 8\nalarm_high = 30\nsleep = on")
    top.line.reading = False
    top.run(239)
    top.chips[0].set_celsius(80)
    top.run(2)
    top.line.reading = True
    assert flags(top.run(3))[-1][0] == "alarm-high after-gap"


def test_a_reading_must_pass_a_limit_and_not_only_reach_it(bench):
    top = bench("alarm_pin = 15\nalarm_band = 0")
    top.run(1)
    exact = top.instrument.channels[0].record.microcelsius
    for limit, step, word in (("alarm_high", -1, "high"), ("alarm_low", 1, "low")):
        for micro, expected in ((exact, "none"), (exact + step, word), (exact, "none")):
            assert top.ask(f"{limit} {micro / 1e6:.6f};ALAR?") == expected
        top.ask("unset " + limit)


def test_each_channel_gets_its_own_latched_alarms_back_and_only_once(bench):
    top = bench("alarm_pin = 15\nalarm_latch = on\nch2.cs = 20\nch3.cs = 21", celsius=(25, 25, 25))
    top.put("rtdkit_alarms.txt", f"version = 1\nvalue = {0o512}\n")  # an octal digit for each channel
    top.restart()
    assert top.ask("ALAR? (@1:3)") == "low,high,high fault"
    top.ask("READ? (@1:3);ALAR:CLE (@1:3)")
    assert top.ask("offset 1;ALAR? (@1:3)") == "none,none,none"


def test_the_alarm_for_a_damaged_record_can_be_cleared_for_good(bench):
    top = bench("alarm_pin = 15\nalarm_latch = on")
    top.put("rtdkit_alarms.txt", b"\xff" * 9)
    top.restart()
    assert top.ask("READ?;ALAR:CLE;:ALAR?;SYST:ERR?") == '24.9901;none;0,"No error"'
    top.run(0.1)
    top.restart()
    assert alarms_along(top, 25) == [("none", 0)]


@pytest.mark.parametrize("then", [interrupt, lambda top: top.run(61)], ids=["ctrl-c", "a minute"])
def test_a_latch_that_could_not_be_saved_is_tried_again(bench, tmp_path, then):
    obstacle = tmp_path / "rtdkit_alarms.txt.new"
    obstacle.symlink_to(tmp_path / "nowhere/file")
    top = bench("alarm_high = 30\nalarm_latch = on\ninterval = 600", celsius=(80,))
    top.run(1)
    obstacle.unlink()
    top.run(1)
    assert not (tmp_path / "rtdkit_alarms.txt").exists()
    then(top)
    top.chips[0].set_celsius(25)
    top.restart()
    assert top.ask("READ?;ALAR?") == "24.9901;high"


def test_turning_the_alarms_off_forgets_a_latched_one(bench):
    top = bench("alarm_high = 30\nalarm_latch = on", celsius=(80,))
    top.run(1)
    top.chips[0].set_celsius(25)
    top.ask("unset alarm_high;unset alarm_latch")
    top.restart()
    assert top.ask("READ?;alarm_high?;ALAR?") == "24.9901;30;none"


def test_a_pin_that_the_board_refuses_is_reported_and_the_alarm_still_judged(bench, monkeypatch):
    top = bench("alarm_high = 20")
    monkeypatch.setattr(top.platform, "switch", lambda *_: 1 / 0)
    assert top.ask("alarm_pin 15;READ?;ALAR?") == "24.9901;high"
    assert top.ask("SYST:ERR?").startswith('-300,"unexpected ZeroDivisionError')


@pytest.mark.parametrize(("pin", "level"), [(15, 1), (17, None), (25, None)])
def test_a_mistake_in_the_pins_raises_the_alarm_pin_unless_that_is_the_mistake(bench, pin, level):
    top = bench(f"alarm_pin = {pin}\ncs = 17\nsck = 24")
    top.run(0.5)
    assert (top.ask("ALAR?"), top.board.levels.get(pin)) == ("fault", level)


def test_rows_go_on_and_show_the_alarm_while_it_cannot_be_judged(bench, monkeypatch):
    monkeypatch.setattr("rtdkit_app.parts.alarms.Alarms.adopt", lambda *_: 1 / 0)
    rows = map(json.loads, bench("format = json\nalarm_high = 30").run(1.5))
    assert [(round(row["celsius"]), row["flags"]) for row in rows] == [(25, "alarm-fault")] * 2


@pytest.mark.parametrize(("inside", "beyond", "flag"), [(29.7, 31, "alarm-high"), (10.3, 9, "alarm-low")])
def test_every_reading_in_the_dead_band_leaves_the_alarm_as_it_is(bench, inside, beyond, flag):
    top = bench("format = json\nalarm_high = 30\nalarm_low = 10")
    for celsius, expected in ((inside, None), (beyond, flag), (inside, flag)):
        top.chips[0].set_celsius(celsius)
        assert [each for each, _ in flags(top.run(2))] == [expected] * 2
