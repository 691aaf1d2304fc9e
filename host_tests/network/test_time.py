import calendar
import random
import struct
import time
from datetime import datetime

import pytest

from rtdkit.text import dates as ours
from rtdkit_host.recording import log_rows
from rtdkit_sim import ds3231, oled
from support.online import datagram_server

NOW = 1_800_000_000  # 2027-01-15 08:00:00


def test_the_calendar_agrees_with_pythons():
    pick = random.Random(1)
    for seconds in [day * 86400 + pick.choice([0, 86399, pick.randrange(86400)]) for day in range(50_000)]:
        date = time.gmtime(seconds)[:6]
        assert ours.civil(seconds) == date
        assert ours.days_to(*date[:3]) == calendar.timegm(date) // 86400


def time_server(seconds, first=b"\x24\2", echo=True):
    def answer(question):
        assert (len(question), question[0]) == (48, 0x23)
        stamp = struct.pack(">II", (int(seconds()) + 2_208_988_800) % 2**32, int(seconds() % 1 * 2**32))
        return first + bytes(22) + (question[40:] if echo else bytes(8)) + stamp + stamp

    return datagram_server(answer)


@pytest.mark.parametrize("start", [NOW + 0.25, 2_200_000_000], ids=["2027", "2039"])
def test_ntp_sets_the_clock(online, every_board, start):
    tops = []
    with time_server(lambda: start + tops[0].clock.now_us() / 1e6) as port:
        tops.append(top := online(f"ntp = localhost:{port}"))
        top.until(lambda: top.state() == {"ntp": "set"})
    assert float(top.reply("SYST:TIME?")) == pytest.approx(start + top.clock.now_us() / 1e6, abs=1)


@pytest.mark.parametrize(
    ("seconds", "first", "echo"),
    [(NOW, b"\xe4\2", True), (NOW, b"\x24\0", True), (NOW, b"\x23\2", True), (NOW, b"\x24\2", False)]
    + [(946_684_800, b"\x24\2", True), (-2_208_988_800, b"\x24\2", True)],
    ids=["unsynchronised", "go away", "no server", "not our answer", "2000", "zero"],
)
def test_a_server_that_does_not_know_the_time_is_not_believed(online, seconds, first, echo):
    with time_server(lambda: seconds, first, echo) as port:
        top = online(f"ntp = localhost:{port}")
        top.until(lambda: ("does not know the time" if echo else "does not answer") in top.troubles())
    assert top.reply("SYST:TIME?") == "9.91E37"


def test_on_means_the_public_pool_which_the_simulator_cannot_reach(online):
    top = online("ntp = on")
    top.run(1)
    assert (top.reply("ntp?"), top.state()) == ("pool.ntp.org", {"ntp": "not-found"})


def with_clock(online, registers=b"", settings="", ppm=0):
    def attach(top):
        top.rtc = top.board.i2c[ds3231.ADDRESS] = ds3231.DS3231(top.clock, ppm)
        if registers:
            top.rtc.write(b"\0" + registers)
            top.rtc.write(b"\x0f\0")

    return online("rtc = on\n" + settings, prepare=attach)


def test_a_clock_that_was_set_dates_the_log_after_a_power_cut(online, every_board, tmp_path):
    top = with_clock(online, settings="log = on\nlog_flush = 1\ninterval = 60\ndisplay = on")
    top.run(1)
    assert "lost its time" in top.troubles()
    assert top.reply("SYST:TIME?") == "9.91E37"
    top.ask(f"SYST:TIME {NOW}")
    top.run(2)
    assert (top.troubles(), top.rtc.registers[1:7].hex()) == ("", "000805150127")  # a Friday
    top.clock.spend_us(45 * 86400 * 10**6)
    top.restart()
    top.run(3)
    files = {int(path.stem): path.read_bytes() for path in sorted(tmp_path.glob("drive/log/*"))}
    last = list(log_rows.rows(files))[-1]
    assert (last.run, last.flags) == ("2", "")
    assert datetime.fromisoformat(last.time).timestamp() == pytest.approx(NOW + 45 * 86400 + 2, abs=1)
    assert top.board.i2c[oled.ADDRESS].lit


@pytest.mark.parametrize(
    ("registers", "date"),
    [
        ("30 59 23 07 29 02 28", (2028, 2, 29, 23, 59, 30)),
        ("00 00 52 01 01 86 27", (2027, 6, 1, 0, 0, 0)),  # 12 AM, and the century's bit
        ("00 00 72 01 01 06 27", (2027, 6, 1, 12, 0, 0)),
        ("00 00 71 01 01 06 27", (2027, 6, 1, 23, 0, 0)),
        ("00 00 00 01 01 01 00", None),
        ("00 00 00 01 29 02 27", None),
        ("00 1a 00 01 01 01 27", None),
        ("00 00 00 01 01 13 27", None),
        ("00 00 00 01 00 00 27", None),
        ("ff ff ff ff ff ff ff", None),
    ],
)
def test_only_a_real_date_is_believed(online, registers, date):
    found = float(with_clock(online, bytes.fromhex(registers)).reply("SYST:TIME?"))
    assert found == pytest.approx(calendar.timegm(date) + 0.5 if date else 9.91e37, abs=0.5)


def test_a_clock_that_has_stopped_is_not_believed_whatever_it_shows(online):
    top = with_clock(online, bytes.fromhex("00 00 08 05 15 01 27"))
    top.rtc.registers[0x0F] |= 0x80
    top.restart()
    top.run(1)
    assert (top.reply("SYST:TIME?"), top.state()) == ("9.91E37", {"rtc": "lost-time"})


def test_the_clock_corrects_the_boards_drift_and_the_board_a_clock_that_fails(online):
    top = with_clock(online, bytes.fromhex("00 00 08 05 15 01 27"), "interval = 600", ppm=1000)
    top.clock.spend_us(3600 * 10**6)
    top.run(1)
    assert float(top.reply("SYST:TIME?")) == pytest.approx(NOW + 3604.6, abs=1)
    top.rtc.lose_power()
    top.clock.spend_us(3600 * 10**6)
    top.run(12)
    assert (top.state(), top.rtc.registers[1:7].hex()) == ({"rtc": "set"}, "001005150127")
    assert "battery" in top.reply("SYST:ERR?")


def test_a_missing_clock_is_named_and_measuring_goes_on(online):
    top = online("rtc = on")
    assert (top.reply("READ?"), "DS3231 does not answer" in top.troubles()) == ("24.9901", True)


def test_a_computer_that_has_lost_its_time_does_not_spoil_the_clock(online):
    top = with_clock(online, bytes.fromhex("00 00 08 05 15 01 27"))
    top.ask("SYST:TIME 1700000000")
    top.run(1)
    assert (float(top.reply("SYST:TIME?")), top.troubles()) == (pytest.approx(NOW + 1, abs=1), "")


def test_a_board_whose_sleep_drifts_by_a_percent_still_follows_the_clock(online):
    top = with_clock(online, bytes.fromhex("00 00 08 05 15 01 27"), "interval = 600", ppm=10_000)
    for _ in range(3):
        top.clock.spend_us(3600 * 10**6)
        top.run(12)
    assert float(top.reply("SYST:TIME?")) == pytest.approx(NOW + top.clock.now_us() / 990_000, abs=2)


def test_a_time_server_is_not_asked_again_within_15_s(online):
    asked = []
    with time_server(lambda: asked.append(top.clock.now_us()) or NOW, b"\xe4\0") as port:
        top = online(f"ntp = localhost:{port}")
        top.until(top.troubles)
        top.run(14)
    assert len(asked) == 2  # which is once: the server looks at its clock twice


@pytest.mark.parametrize(
    ("errors_s", "followed_s"), [([0, 3e8, 0], 0), ([0, 3e8, -7200, 0], 0), ([0, 7200, 7200], 7200)]
)
def test_a_large_step_needs_a_second_answer_that_agrees(online, errors_s, followed_s):
    tops = []
    with time_server(lambda: NOW + tops[0].clock.now_us() / 1e6 + errors_s[turn]) as port:
        tops.append(top := online(f"ntp = localhost:{port}"))
        ntp = dict(top.instrument.pipeline.parts)["ntp"]
        seen = []
        for turn in range(len(errors_s)):  # noqa: B007
            ntp.due_ms = 0  # in place of waiting for it
            top.until(lambda: ntp.due_ms > top.instrument.uptime.now_ms + 10_000)
            seen.append((round(top.instrument.uptime.epoch_ms / 1000 - NOW, -1), top.state()["ntp"]))
    assert seen == [(0, "set"), *[(0, "in-doubt")] * (len(errors_s) - 2), (followed_s, "set")]
