"""Alarms of a board that is left alone: a delay for each cause, restarts, and muting."""

import json

import pytest

from rtdkit_app.storage import state
from rtdkit_sim import ds3231
from support.screen import BUTTON, press

FREEZER = "interval = 10\nalarm_pin = 15\nalarm_high = -15\nalarm_delay = 600\n"
VACCINES = "interval = 10\nalarm_pin = 15\nalarm_high = 8\nalarm_low = -0.5\n"
pytestmark = pytest.mark.parametrize("chip", ["rp2040"])


def pin_after(top, seconds, celsius=None):
    if celsius is not None:
        top.chips[0].set_celsius(celsius)
    top.run(seconds)
    return top.board.levels[15]


def power_cut(top, seconds=5):
    top.board.levels[15] = 0
    top.clock.sleep_ms(1000 * seconds)
    top.restart()


def with_clock(bench, settings, celsius):
    def attach(top):
        top.board.i2c[ds3231.ADDRESS] = ds3231.DS3231(top.clock)

    top = bench(settings + "rtc = on", celsius=(celsius,), prepare=attach)
    top.ask("SYST:TIME 1800000000")
    return top


def test_a_first_start_in_a_warm_room_gets_its_delay_and_a_restart_does_not(bench):
    top = bench(FREEZER.replace("600", "60"), celsius=(-4,))
    assert [pin_after(top, 59), pin_after(top, 2)] == [0, 1]
    power_cut(top)
    assert pin_after(top, 0.5) == 1


@pytest.mark.parametrize("celsius_before", [-4, -20], ids=["in the delay", "all was well"])
def test_a_cause_that_a_restart_finds_is_of_unknown_age(bench, celsius_before):
    top = bench(FREEZER, celsius=(celsius_before,))
    assert pin_after(top, 20) == 0
    power_cut(top)
    assert pin_after(top, 0.5, -4) == 1


def test_a_good_reading_after_a_restart_gives_the_next_cause_its_whole_delay(bench):
    top = bench(FREEZER.replace("600", "60"), celsius=(-20,))
    top.run(1)
    power_cut(top)
    assert [pin_after(top, 5), pin_after(top, 64, -4), pin_after(top, 2)] == [0, 0, 1]


def test_with_a_ds3231_the_delay_goes_on_through_restarts(bench):
    top = with_clock(bench, FREEZER.replace("600", "100"), -20)
    top.run(5)
    levels = [pin_after(top, 30, -4)]  # the reading at 10 s finds the cause
    for _ in range(2):
        power_cut(top)
        levels.append(pin_after(top, 30))
    assert [*levels, pin_after(top, 7)] == [0, 0, 0, 1]


def test_a_clock_that_has_gone_back_does_not_stretch_the_delay(bench):
    top = with_clock(bench, FREEZER, -20)
    top.run(5)
    pin_after(top, 10, -4)
    top.ask("SYST:TIME 1790000000")
    top.run(1)
    power_cut(top)
    assert pin_after(top, 0.5) == 1


def test_on_a_drive_that_cannot_be_written_every_start_counts_as_a_restart(bench, tmp_path):
    (tmp_path / "rtdkit_delays.txt.new").symlink_to(tmp_path / "nowhere/file")
    top = bench(FREEZER, celsius=(-4,))
    assert (pin_after(top, 0.5), top.ask("SYST:TROU?")) == (1, '0,"No trouble"')


def test_noise_at_the_limit_and_restarts_do_not_wear_the_flash(bench, monkeypatch):
    top = with_clock(bench, FREEZER.replace("interval = 10", "interval = 1"), -20)
    written = []

    def remember(drive, name, value, real=state.remember):
        written.append(name)
        real(drive, name, value)

    monkeypatch.setattr(state, "remember", remember)
    for _ in range(10):
        for celsius in (-15.2, -14.8, -15.2, -14.8):
            pin_after(top, 1, celsius)
        power_cut(top)
    assert written == ["rtdkit_delays.txt"]


@pytest.mark.parametrize(("celsius", "delay_s"), [(12, 90), (-6, 30), (None, 60)])
def test_each_cause_has_its_own_delay(bench, celsius, delay_s):
    top = bench(VACCINES + "alarm_delay = 60\nalarm_high_delay = 90\nalarm_low_delay = 30", celsius=(5,))
    top.run(9)
    if celsius is None:
        top.chips[0].play("open")
    assert [pin_after(top, delay_s, celsius), pin_after(top, 2)] == [0, 1]


def test_a_short_fault_within_a_long_delay_raises_nothing_and_loses_no_time(bench):
    top = bench(VACCINES + "alarm_high_delay = 100\nalarm_fault_delay = 30", celsius=(12,))
    top.run(45)
    top.chips[0].play("open")
    assert pin_after(top, 20) == 0
    top.chips[0].repair()
    assert [pin_after(top, 34), pin_after(top, 2), top.ask("ALAR?")] == [0, 1, "high"]


def test_a_fault_does_not_put_off_the_alarm_of_the_frost_that_it_may_hide(bench):
    top = bench(VACCINES + "alarm_delay = 600\nalarm_low_delay = 30", celsius=(-6,))
    top.run(15)
    top.chips[0].play("open")
    assert [pin_after(top, 14), pin_after(top, 2)] == [0, 1]


def test_limits_closer_than_the_band_end_their_alarms_at_the_middle(bench):
    top = bench("alarm_pin = 15\nalarm_low = 36.8\nalarm_high = 37.2", celsius=(37.3,))
    seen = []
    for celsius in (37.3, 37.05, 36.95, 37.3, 36.75, 36.95, 37.05):
        pin_after(top, 2, celsius)
        seen.append(top.ask("ALAR?"))
    assert seen == ["high", "high", "none", "high", "low", "low", "none"]


def test_a_latched_alarm_outlasts_its_only_limit_and_a_restart(bench):
    top = bench("alarm_high = 30\nalarm_latch = on", celsius=(40,))
    top.run(1)
    assert top.ask("unset alarm_high;*SAV;READ?;ALAR?").endswith(";high")
    top.restart()
    assert top.ask("READ?;ALAR?;ALAR:CLE;:ALAR?").endswith(";high;none")


@pytest.mark.parametrize("clear", [lambda top: top.ask("ALAR:CLE"), lambda top: press(top, 0.1)])
def test_clearing_mutes_the_pin_for_its_time_and_the_alarm_stays(bench, clear):
    top = bench(VACCINES + f"alarm_mute = 30\nbutton = {BUTTON}", celsius=(12,))
    assert pin_after(top, 1) == 1
    clear(top)
    assert [pin_after(top, 29), top.ask("ALAR?"), pin_after(top, 2)] == [0, "high", 1]


@pytest.mark.parametrize("other", ["fault", "channel", "again", "failure"])
def test_another_alarm_ends_the_muting(bench, other):
    top = bench("alarm_pin = 15\nalarm_high = 8\nalarm_mute = 600\nch2.cs = 20", celsius=(12, 5))
    top.run(1)
    top.ask("ALAR:CLE")
    assert pin_after(top, 1) == 0
    if other == "fault":
        top.chips[0].play("open")
    elif other == "channel":
        top.chips[1].set_celsius(12)
    elif other == "again":
        pin_after(top, 2, 5)
    else:
        top.instrument.pipeline.fail_loud()
        assert top.board.levels[15] == 1
        return
    assert pin_after(top, 2, 12) == 1


def test_a_reset_mutes_nothing(bench):
    top = bench(VACCINES + "alarm_mute = 30", celsius=(12,))
    top.run(1)
    top.ask("*RST")
    assert pin_after(top, 0.1) == 1


@pytest.mark.parametrize(
    ("mute", "ending"), [(0, "set alarm_mute to silence the pin"), (30, "the pin is released for 30 s")]
)
def test_a_row_says_why_an_alarm_stays_and_what_became_of_the_pin(bench, mute, ending):
    top = bench(f"format = json\nalarm_pin = 15\nalarm_low = 30\nalarm_mute = {mute}")
    top.run(0.5)
    top.ask("ALAR:CLE")
    message = json.loads(top.run(1)[0])["message"]
    assert message == "ch1 is still in alarm: low, because 24.99 C is beyond alarm_low = 30 C; " + ending


def test_a_host_that_stops_reading_during_an_alarm_changes_no_schedule(bench):
    top = bench("format = json\ninterval = 2\nalarm_high = 30")
    top.line.reading = False
    top.run(61)
    assert top.loop.console.output.congested
    before = top.instrument.channels[0].taken
    top.chips[0].set_celsius(80)
    top.run(20)
    assert top.instrument.channels[0].taken - before == 10


@pytest.mark.parametrize("then", ["a fault", "the clock is put back"])
def test_with_a_ds3231_an_alarm_that_is_on_is_on_again_after_a_restart(bench, then):
    top = with_clock(bench, VACCINES + "alarm_low_delay = 30\nalarm_fault_delay = 3600\n", 5)
    top.run(5)
    assert pin_after(top, 40, -5) == 1
    if then == "a fault":
        top.chips[0].play("open")
    else:
        top.ask("SYST:TIME 1800000015")
    top.run(1)
    power_cut(top)
    assert pin_after(top, 0.5) == 1


def test_a_clock_that_is_put_back_within_a_delay_does_not_stretch_it_over_a_restart(bench):
    top = with_clock(bench, FREEZER.replace("600", "100"), -20)
    top.run(5)
    assert pin_after(top, 80, -4) == 0
    top.ask("SYST:TIME 1800000015")
    top.run(11)
    power_cut(top)
    assert pin_after(top, 12) == 1


def test_a_new_excursion_ends_the_muting_of_a_latched_alarm(bench):
    top = bench(VACCINES + "alarm_mute = 3600\nalarm_latch = on", celsius=(12,))
    top.run(1)
    top.ask("ALAR:CLE")
    assert [pin_after(top, 20, 5), pin_after(top, 11, 12)] == [0, 1]


def test_a_latch_that_cannot_be_saved_is_on_at_each_start_until_it_is_cleared(bench, tmp_path):
    for name in ("rtdkit_delays.txt.new", "rtdkit_alarms.txt.new"):
        (tmp_path / name).symlink_to(tmp_path / "nowhere/file")
    top = bench(VACCINES + "alarm_latch = on", celsius=(5,))
    assert pin_after(top, 1) == 1
    assert "a restart would forget the alarms" in top.ask("SYST:TROU?;:ALAR:CLE")
    assert (pin_after(top, 1), top.ask("SYST:TROU?")) == (0, '0,"No trouble"')
