"""The board's clock against the computer's: nobody steps a clock without saying so."""

import pytest

from rtdkit_host.link.device import connect
from support import cable as cables
from support.cable import Cable, table

DAY_S = 86_400
YEAR_2024 = 1_718_000_000


@pytest.fixture
def cable(monkeypatch, tmp_path):
    return Cable(monkeypatch, tmp_path, "format = quiet\nlog = on\n")


def set_board(cable, unix_s):
    cable.bench.ask(f"SYST:TIME {unix_s:.3f}")


def board_s(cable):
    return float(cable.bench.ask("SYST:TIME?").splitlines()[-1])


@pytest.mark.parametrize("command", [["log"], ["monitor", "--count", 1]], ids=str)
@pytest.mark.parametrize(
    ("ahead_s", "words", "marks"),
    [
        (-1200, "was 20 min behind this computer's", True),
        (7200 + 1, "was 2.0 h ahead of this computer's", True),
        (3 * DAY_S, "was 3.0 days ahead of this computer's", True),
        (30, "was 30 s ahead of this computer's", False),
    ],
)
def test_a_step_is_told_with_its_size_and_direction(rtdkit, cable, command, ahead_s, words, marks):
    set_board(cable, cable.time() + ahead_s)
    done = rtdkit(*command)
    assert (done.status, words in done.err, "either may have been the wrong one" in done.err) == (
        0,
        True,
        True,
    )
    assert ("`clock-doubt`" in done.err) == marks
    assert board_s(cable) == pytest.approx(cable.time(), abs=1)


@pytest.mark.parametrize("ahead_s", [None, 3, -3])
def test_a_first_setting_and_a_little_drift_need_no_word(cable, capsys, ahead_s):
    if ahead_s:
        set_board(cable, cable.time() + ahead_s)
    with connect(None) as device:
        device.set_clock()
        assert device.query("SYST:ERR?") == '0,"No error"'
    assert capsys.readouterr().err == ""


def test_a_slow_reply_is_not_blamed_on_the_clock(cable):
    set_board(cable, cable.time())
    with connect(None) as device:
        cable.frozen = True
        cable.after(8, frozen=False)
        assert device.clock_ahead_s() == pytest.approx(0, abs=0.2)


def test_old_firmware_is_not_said_to_mark_rows(cable, capsys):
    set_board(cable, cable.time() - 1200)
    with connect(None) as device:
        device.identity[3] = "0.1.0"
        device.set_clock()
    said = capsys.readouterr().err
    assert ("20 min behind" in said, "clock-doubt" in said) == (True, False)


@pytest.mark.parametrize(
    ("ahead_s", "status", "words"),
    [
        (0, 0, "ok   the board's clock agrees"),
        (-50, 0, "ok   the board's clock is 50 s behind"),
        (70, 1, "FIX  the board's clock is 70 s ahead of"),
        (3 * DAY_S, 1, "FIX  the board's clock is 3.0 days ahead of this computer's; either may be wrong"),
    ],
)
def test_the_doctor_compares_the_clocks_and_sets_nothing(rtdkit, cable, ahead_s, status, words):
    set_board(cable, cable.time() + ahead_s)
    done = rtdkit("doctor")
    assert (done.status, words in done.out) == (status, True)
    assert board_s(cable) - cable.time() == pytest.approx(ahead_s, abs=1)


@pytest.mark.parametrize(("epoch", "date"), [(YEAR_2024, "2024-06-10"), (2 * DAY_S, "1970-01-03")])
@pytest.mark.parametrize("board_has_time", [False, True])
def test_a_computer_that_has_lost_its_time_sets_nothing_and_still_works(
    rtdkit, cable, monkeypatch, epoch, date, board_has_time
):
    monkeypatch.setattr(cables, "EPOCH", epoch)
    if board_has_time:
        set_board(cable, 1_800_000_000)
    cable.bench.run(2)
    complaint = f"this computer's date, {date}, cannot be right"
    log = rtdkit("log")
    assert (log.status, complaint in log.err) == (0, True)
    assert table(log.out)[0]["time"][:4] == ("2027" if board_has_time else "")
    monitor = rtdkit("monitor", "--count", 4)
    assert (monitor.status, complaint in monitor.err, monitor.err.count("\n")) == (0, True, 1)
    assert [(row["fault"], row["flags"]) for row in table(monitor.out)] == [("", "clock-doubt")] * 4
    assert "FIX  " + complaint in rtdkit("doctor").out
    assert not [line for line in cable.sent if "SYST:TIME " in line]


def test_a_restart_is_a_gap_even_where_nobody_knows_the_time(rtdkit, cable, monkeypatch):
    monkeypatch.setattr(cables, "EPOCH", YEAR_2024)
    cable.after(2.5, cable.bench.restart)
    faults = [row["fault"] for row in table(rtdkit("monitor", "--count", 5).out)]
    assert (faults.count("gap"), faults.count("")) == (1, 5)
