"""A console that drops what the firmware does not fetch in time, as an ESP32's does."""

import random
import sys

import pytest

from bench_top import BenchTop
from rtdkit_sim import Traits

BOARDS = [("esp32", "micropython"), ("esp32-c3", "micropython"), ("esp32-c3", "circuitpython")]
VALUES = {"offset": "-0.125", "alarm_high": "125.25", "alarm_low": "-40.125", "stable_time": "1234"}


def paste(size):
    lines = [f"{key} {value}\r\n" for key, value in VALUES.items()]
    text = "".join(lines * 40)[: size - 12].rpartition("\n")[0]
    return f"{text}\nname last\r\n*SAV".encode()


def errors(top):
    found = []
    while (code := int(top.ask("SYST:ERR?").rpartition("\n")[2].partition(",")[0])) != 0:
        found.append(code)
    return found


@pytest.fixture(params=BOARDS, ids="-".join)
def board(request, tmp_path):
    def start(settings=""):
        return BenchTop(tmp_path, "wires = 4\nrref = 430\n" + settings, traits=Traits(*request.param))

    return start


def slow_commands(top, ms):
    """The virtual clock does not count the CPU."""
    advance = top.loop.console.advance
    top.loop.console.advance = lambda: (top.clock.spend_us(1000 * ms), advance())[1]


@pytest.mark.parametrize(("format", "at_s"), [("quiet", 1.5), ("human", 1.5), ("human", 2.01)])
def test_a_paste_of_2_kb_arrives_whole_though_each_line_takes_long(board, format, at_s):
    top = board(f"format = {format}")
    slow_commands(top, 30)
    top.run(at_s)
    top.ask(paste(2048))
    top.ask("format quiet")
    assert (top.runtime.console.dropped, errors(top)) == (0, [])
    assert top.ask("*RST;name?;" + ";".join(key + "?" for key in VALUES)) == ";".join(
        ["last", *VALUES.values()]
    )


def test_whenever_the_board_stalls_a_paste_is_whole_or_reported_and_no_number_is_cut(board, tmp_path):
    pick = random.Random(1)
    outcomes = set()
    for _ in range(60):
        top = board("format = quiet")
        top.run(0.5 + pick.random() * 0.6)
        top.line.incoming = paste(pick.choice([281, 306, 400, 700])) + b"\n"
        top.run(pick.random() * 0.03)
        top.clock.spend_us(pick.randrange(45_000))
        while top.busy():
            top.loop.step()
            values = top.instrument.plan.settings.values
            assert all(values.get(key, value) == value for key, value in VALUES.items())
        top.run(0.4)
        found, saved = errors(top), "last" in (tmp_path / "rtdkit.toml").read_text()
        assert (found, saved) in (([], True), ([-363], False))
        assert found or not top.runtime.console.dropped
        outcomes.add((saved, bool(top.runtime.console.dropped)))
    assert {(True, False), (False, True)} <= outcomes


def test_a_paste_beyond_the_limit_is_reported_each_time_and_the_console_goes_on(board):
    top = board("format = quiet")
    for _ in range(2):
        top.ask(b"*CLS" + b"\n*WAI" * 2000)
        top.run(0.4)
        assert errors(top) == [-363]


def test_a_flood_stops_neither_the_readings_nor_the_log(board, tmp_path):
    top = board("format = quiet\nlog = on\nlog_flush = 1\nlog_interval = 1")
    top.run(1)
    top.line.incoming = b"*WAI\n" * 12_000
    top.run(4.5)
    assert top.line.incoming
    assert top.instrument.channels[0].taken == 6
    assert next(tmp_path.glob("log/*")).stat().st_size >= 4 * 16


def test_input_that_came_during_the_start_is_not_believed_beyond_the_buffer(tmp_path):
    top = BenchTop(tmp_path, "wires = 4\nrref = 430\nformat = quiet", traits=Traits("esp32"))
    top.runtime.console._buffer += (b"\n" * 248 + b"offset -0.125\n")[:259]
    top.run(0.1)
    top.ask("")
    top.run(0.4)
    assert (errors(top), top.ask("offset?")) == ([-363], "0")


@pytest.mark.parametrize("size", [400, 2048])
def test_a_paste_arrives_whole_though_each_call_takes_as_long_as_on_an_esp32(tmp_path, size):
    top = BenchTop(tmp_path, "wires = 4\nrref = 430\nformat = quiet", traits=Traits("esp32"))
    top.run(1.5)

    def charge(frame, event, _):
        if event == "call" and frame.f_globals["__name__"].startswith("rtdkit_app.port."):
            top.clock.spend_us(15)

    sys.setprofile(charge)
    try:
        top.ask(paste(size))
    finally:
        sys.setprofile(None)
    top.run(0.4)
    assert (errors(top), top.ask("*RST;name?")) == ([], "last")
