import unicodedata

import pytest

from rtdkit_app.parts.display import canvas
from rtdkit_app.parts.display.display import Display
from rtdkit_sim import blinka, ds3231, oled
from support.ctrl_c import interrupt
from support.screen import digits, press, words


def test_the_screen_shows_number_unit_trend_extremes_and_stability(screen):
    top = screen("name = bath")
    top.run(32)
    assert digits(top) == "2499"
    for expected in ("BATH", "STABLE", "°C", "LO24.99", "HI24.99"):
        assert expected in words(top)
    top.chips[0].set_celsius(lambda seconds: 100 + seconds)
    top.run(5)
    assert canvas.UP in words(top)
    assert "STABLE" not in words(top)


def test_no_digit_leaves_a_gap_that_looks_like_a_space():
    frame = memoryview(bytearray(1024))
    canvas.large(frame, 0, 128, "-121.91")
    ink = "".join("#" if any(frame[x:512:128]) else " " for x in range(128))
    assert {len(gap) for gap in ink.strip().split("#") if gap} == {3}


@pytest.mark.parametrize(
    ("unit", "each_minute", "shown"),
    [("C", 3, "3.00°C"), ("F", 10, "18.0°F"), ("K", -60, "-60K"), ("ohms", 10, "10.0°C")],
)
def test_the_rate_has_its_unit_beside_the_uncertainty(screen, unit, each_minute, shown):
    top = screen(f"unit = {unit}\nuncertainty = on\nstable_time = 60")
    top.chips[0].set_celsius(lambda seconds: 25 + each_minute * seconds / 60)
    top.run(62)
    assert shown + "/MIN±" in words(top)


def test_a_name_keeps_its_accents(screen):
    top = screen('name = "Küche"')
    top.run(1)
    second = ["".join(" #"[column >> y & 1] for column in top.oled.frame[6:11]) for y in range(7)]
    assert second == [" # # ", "     ", "#   #", "#   #", "#   #", "#   #", " ### "]
    assert words(top).startswith("KCHE")


def test_each_accented_latin_letter_has_a_mark_above_its_plain_form():
    for letter in map(chr, range(0xC0, 0x180)):
        plain, *accent = unicodedata.normalize("NFD", letter)
        if accent:
            mark = "Ä" if accent[0] in "\u0308\u030b" else "Á"
            tops = [[column & 3 for column in canvas.glyph(each)] for each in (letter, mark)]
            bottoms = [[column & 0x40 for column in canvas.glyph(each)] for each in (letter, plain)]
            assert (tops[0], bottoms[0]) == (tops[1], bottoms[1]), letter
            assert canvas.glyph(letter) != canvas.glyph(plain)


def test_a_name_that_the_font_cannot_spell_gets_the_channels_number(screen):
    top = screen('name = "Кухня"\nch2.cs = 20\nch2.name = "冷凍庫"\nch2.alarm_low = 30', celsius=(25, 25))
    top.run(1)
    assert (words(top)[:13], words(top)[-10:]) == ("CH1?????ALARM", "!CH2???LOW")


def test_names_that_are_cut_short_can_be_told_apart(screen):
    names = 'name = "Freezer number 1"\nch2.name = "Freezer number 2"\n'
    top = screen(names + "ch2.cs = 20\nch2.alarm_high = 20", celsius=(25, 25))
    top.run(1)
    assert words(top).startswith("CH1FREEZERNUMALARM") and words(top).endswith("!CH2FREEZERNUHIGH")


def test_a_typeset_apostrophe_and_dash_are_drawn_as_plain_ones(screen):
    top = screen('name = "Mum\u2019s \u2013 top"')
    top.run(1)
    assert words(top).startswith("MUM'S-TOP")


def test_thousands_of_kelvin_fit_and_a_change_of_settings_does_not_blank_the_screen(screen):
    top = screen("unit = K\ninterval = 600", celsius=(800,))
    top.run(1)
    shown = bytes(top.oled.frame)
    top.ask("alarm_high 900")
    top.run(1)
    assert top.oled.frame == shown
    expected = memoryview(bytearray(1024))
    canvas.large(expected, 2, 106, "1073.1")  # code 28630 is 799.996 C
    assert [shown[page * 128 :][:107] for page in (2, 5)] == [expected[page * 128 :][:107] for page in (2, 5)]


def test_slow_frames_come_less_often_but_an_alarm_does_not_wait(screen, monkeypatch):
    top = screen("alarm_high = 30\ninterval = 0.2")
    draw, frames = Display.draw, []

    def slowly(display):
        frames.append(top.clock.now_us())
        top.clock.sleep_ms(1000)
        draw(display)

    monkeypatch.setattr(Display, "draw", slowly)
    while len(frames) < 3:
        top.run(0.1)
    assert frames[2] - frames[1] == pytest.approx(4e6, abs=0.2e6)
    top.chips[0].set_celsius(30.5)
    while "ALARM" not in words(top):
        top.run(0.1)
    assert frames[3] - frames[2] < 3e6


def test_a_fault_replaces_the_number_with_words(screen):
    top = screen()
    top.run(1)
    press(top, 1)
    top.chips[0].play("open")
    top.run(2)
    assert "FAULTPROBEOPENTHEPROBEISOPEN" in words(top)
    assert "24.99" not in words(top)


def test_the_button_changes_channel_holds_and_resets(screen):
    top = screen("ch2.cs = 20", celsius=(25, 167.83))
    top.run(1)
    press(top, 0.1)
    assert (words(top)[:3], digits(top)[:4]) == ("CH2", "1678")
    press(top, 1)
    top.chips[1].set_celsius(35.5)
    top.run(2)
    assert ("HOLD" in words(top), digits(top)[:4]) == (True, "1678")
    press(top, 3.5)
    top.run(1)
    assert (digits(top)[:2], "HI35." in words(top), "HOLD" in words(top)) == ("35", True, False)


def test_a_failing_display_is_reported_once_and_may_come_back(screen):
    top = screen("format = human")
    top.run(0.9)
    del top.board.i2c[oled.ADDRESS]
    lines = top.run(25)
    assert lines.count("ch1  24.990 C") == 25
    assert 1 <= sum("the display does not work" in line for line in lines) <= 2
    top.oled = top.board.i2c[oled.ADDRESS] = oled.Oled()
    top.run(11)
    assert (top.oled.lit, digits(top)) == (True, "2499")


@pytest.mark.parametrize(
    ("settings", "fault", "shown"),
    [
        ("ch2.alarm_high = 30", None, "!OVENHIGH"),
        ("", "open", "!OVENFAULT"),
        ("alarm_low = 22", None, "!CH3LOW"),
    ],
)
def test_another_channels_alarm_or_fault_shows(screen, settings, fault, shown):
    top = screen(
        "stable_time = 2\nch2.cs = 20\nch2.name = oven\nch3.cs = 21\n" + settings, celsius=(25, 25, 25)
    )
    top.run(5)
    assert words(top).startswith("CH1STABLE")
    top.chips[1].set_celsius(40)
    top.chips[1].play(fault)
    top.chips[2].set_celsius(20)
    top.run(2)
    assert (words(top)[:8], words(top)[-len(shown) :], digits(top)) == ("CH1ALARM", shown, "2499")


def test_a_hold_does_not_hide_an_alarm(screen):
    top = screen("alarm_high = 30\nch2.cs = 20\nch3.cs = 21", celsius=(25, 25, 25))
    top.run(1)
    press(top, 1)
    for chip in top.chips:
        chip.set_celsius(40)
    top.run(2)
    assert (words(top)[:16], words(top)[-10:], digits(top)) == ("CH1ALARMHIGHHOLD", "!CH2HIGH+1", "2499")


def test_a_long_press_clears_the_alarm_of_the_channel_shown(screen):
    top = screen("alarm_high = 30\nalarm_latch = on\nch2.cs = 20", celsius=(40, 40))
    top.run(1)
    for chip in top.chips:
        chip.set_celsius(20)
    press(top, 3.5)
    assert top.ask("ALAR? (@1,2)") == "none,high"


def test_the_screen_follows_a_change_without_waiting_for_a_slot(screen):
    top = screen("interval = 600\nch2.cs = 20", celsius=(25, 50))
    top.run(1)
    press(top, 0.1)
    top.ask("unset ch2.cs;unit F")
    top.run(1)
    assert (words(top)[:3], digits(top)) == ("CH1", "7698")


@pytest.mark.parametrize("how", ["stopped", "off", "failing"])
def test_no_number_stays_on_a_screen_that_is_not_kept_up(screen, monkeypatch, how):
    top = screen()
    top.run(1)
    assert digits(top) == "2499"
    if how == "stopped":
        interrupt(top)
    elif how == "off":
        top.ask("display off")
    else:
        monkeypatch.setattr("rtdkit_app.record.Record.value_text", lambda *_: 1 / 0)
        top.run(2)
    assert not any(top.oled.frame)


def test_the_panel_is_set_up_as_adafruits_driver_does_it(screen):
    """Each command with its argument, apart from the window, which that driver sends with each frame too."""
    ours, theirs = [], []
    top = screen()
    top.oled.write = lambda data: ours.append(bytes(data))
    top.run(1)
    blinka.install(top.board)
    import busio
    from adafruit_ssd1306 import SSD1306_I2C
    from microcontroller import pin

    top.oled.write = lambda data: theirs.append(bytes(data))
    SSD1306_I2C(128, 64, busio.I2C(pin.GPIO5, pin.GPIO4))

    def commands(writes):
        stream = iter(b"".join(data[1:] for data in writes if data and data[0] != 0x40))
        return {(byte, *(next(stream) for _ in range(oled.ARGUMENTS.get(byte, 0)))) for byte in stream}

    assert commands(ours) == commands(theirs)


def test_a_stopped_log_and_a_lost_clock_are_shown_in_place_of_stable(screen, tmp_path):
    (tmp_path / "log").write_text("a file in the way")
    top = screen("log = on\nlog_flush = 1\nrtc = on\nstable_time = 3")
    top.run(6)
    assert top.ask("CALC:STAB?") == "1"
    assert words(top).startswith("CH1TROUBLE")
    assert words(top).endswith("!LOGTROUBLE+1")
    assert digits(top) == "2499"


def test_a_trouble_is_drawn_as_it_begins_and_ends_without_waiting_for_a_reading(screen):
    top = screen("interval = 600")
    top.run(2)
    assert "TROUBLE" not in words(top)
    top.ask("rtc on")
    top.run(2)
    assert "!RTCTROUBLE" in words(top)
    top.board.i2c[ds3231.ADDRESS] = ds3231.DS3231(top.clock)
    top.ask("SYST:TIME 1800000000")
    top.run(2)
    assert "TROUBLE" not in words(top)


@pytest.mark.parametrize(
    ("settings", "title", "last_line"),
    [
        ("ch1.alarm_high = 20", "ALARMHIGH", "!RTCTROUBLE"),
        ("ch2.alarm_high = 20", "ALARM+TROUBLE", "!CH2HIGH"),
    ],
)
def test_an_alarm_and_a_trouble_do_not_hide_each_other(screen, settings, title, last_line):
    top = screen("rtc = on\nch2.cs = 20\n" + settings, celsius=(25, 25))
    top.run(2)
    assert words(top).startswith("CH1" + title)
    assert words(top).endswith(last_line)


@pytest.mark.parametrize(
    ("ohms", "number", "unit"),
    [
        (999_999, "999999", "OHM"),
        (999_999.6, "1.0000", "MEGOHM"),
        (1_199_908, "1.1999", "MEGOHM"),
        (99_999_990, "100.00", "MEGOHM"),
    ],
)
def test_a_large_resistance_loses_no_leading_digit(screen, monkeypatch, ohms, number, unit):
    monkeypatch.setattr("rtdkit_app.record.Record.nanoohms", lambda record: round(ohms * 1e9))
    top = screen("unit = ohms")
    top.run(0.9)
    expected = bytearray(1024)
    canvas.large(memoryview(expected), 2, 128, number)  # with the whole width, so that nothing is cut
    for page in range(2, 6):
        assert top.oled.frame[128 * page : 128 * page + 106] == expected[128 * page + 22 : 128 * (page + 1)]
    assert not any(any(expected[128 * page : 128 * page + 22]) for page in range(2, 6))
    assert words(top).startswith("CH1" + unit)
