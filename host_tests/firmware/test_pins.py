import pytest

from rtdkit_app.errors import Refusal
from rtdkit_app.settings import draft, pins
from rtdkit_app.settings.files import parse_settings
from rtdkit_host.install import profiles


def check(board, text):
    profile = dict(profiles.load(board))
    settings = parse_settings(text.replace(";", "\n"), profile)
    assert not settings.problems
    return pins.check(profile, draft.pins_in_use(settings))


@pytest.mark.parametrize("board", profiles.names())
def test_a_profiles_own_pins_draw_no_warning(board):
    assert check(board, "display = true") == []


@pytest.mark.parametrize(
    ("board", "text", "reason"),
    [
        ("pico", "sck = 3", "no SCK function, unlike 2 6 10 14 18 22 26"),
        ("pico2", "miso = 1", "no MISO function"),
        ("pico", "mosi = 11", "mosi = 11 cannot work: it is on another bus than sck = 18"),
        ("pico", "cs = 18", "cs = 18 cannot work: GPIO18 is also used for sck"),
        ("pico", "ch2.cs = 17", "ch2.cs = 17 cannot work: GPIO17 is also used for cs"),
        ("pico", "cs = 25", "not on the header"),
        ("pico", "adc = 2", "has no ADC"),
        ("pico", "display = true; cs = 4", "cs = 4 cannot work: GPIO4 is also used for sda"),
        ("pico", "display = true; scl = 7", "another bus than sda"),
        ("feather-rp2040", "miso = 16", "neopixel"),
        ("esp32", "cs = 6", "flash"),
        ("esp32", "cs = 34", "input only"),
        ("esp32", "display = true; button = 35", "no pull-up"),
        ("esp32-s3", "sck = 36", "flash"),
        ("esp32-c3", "cs = 19", "usb"),
    ],
)
def test_a_pin_that_cannot_work_is_refused_with_the_reason(board, text, reason):
    with pytest.raises(Refusal, match=reason):
        check(board, text)


@pytest.mark.parametrize(
    ("board", "text"),
    [
        ("pico", "sck = 10; mosi = 11; miso = 8; cs = 0"),
        ("pico", "cs = 4"),  # the display's pin, while there is no display
        ("esp32", "miso = 34; sck = 25; drdy = 35"),
    ],
)
def test_other_pins_that_work_are_accepted(board, text):
    assert check(board, text) == []


@pytest.mark.parametrize(("board", "gpio"), [("esp32", 12), ("esp32-s3", 46), ("esp32-c3", 9)])
def test_a_strapping_pin_gets_a_warning(board, gpio):
    (warning,) = check(board, f"cs = {gpio}")
    assert f"cs = {gpio} is a strapping pin" in warning


@pytest.mark.parametrize(
    ("button", "reason"), [(20, "is also used for ch2.cs"), (25, "is not on the header")]
)
def test_a_button_that_0_1_ignored_is_still_ignored_with_a_warning(bench, button, reason):
    top = bench(f"button = {button}\nch2.cs = 20", celsius=(25, 60))
    assert f"button = {button} is ignored: GPIO{button} {reason}" in top.ask("SYST:ERR?")
    values = [float(each) for each in top.ask("READ? (@1,2)").split(",")]
    assert values == pytest.approx([25, 60], abs=0.05)
    assert top.ask("offset 1;*RST;SYST:ERR?") == '0,"No error"'
    assert "button" not in top.instrument.pipeline.lineup.kinds


@pytest.mark.parametrize("rtc", ["off", "on"])
def test_with_a_display_such_a_button_is_refused(bench, rtc):
    top = bench(f"button = 20\nch2.cs = 20\nrtc = {rtc}", celsius=(25, 60))
    top.run(1)
    top.ask("*CLS;display on")
    assert "GPIO20 is also used for" in top.ask("SYST:ERR?")
    assert top.ask("display?") == "false"
