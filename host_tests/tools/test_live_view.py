import io
import sys
import time

import pytest
from rich.console import Console

from rtdkit_host.recording.live import View
from rtdkit_host.recording.rows import Row
from rtdkit_host.recording.watch import Board
from support.cable import Cable

BOARD = Board("COM7", "rp2040", "e661", "1.0", ["ch1"], "C", 11)


def warming(board=BOARD):
    view = View(board)
    for step in range(8):
        view.add(Row("2027-01-15T08:00:07+01:00", board.channels[0], str(20 + step), seconds=str(30 * step)))
    return view


def screen(view):
    console = Console(file=io.StringIO(), width=80)
    console.print(view)
    return console.file.getvalue()


@pytest.mark.parametrize(("unit", "shown"), [("C", "27.000 °C  +2.00 K"), ("F", "80.600 °F  +3.60 °F")])
def test_reading_rate_and_trend_are_shown(unit, shown):
    assert shown + "  ▁▂▃▄▅▆▇█" in screen(warming(BOARD._replace(unit=unit)))


@pytest.mark.parametrize(("fault", "shown"), [("probe-open", "probe-open"), ("gap", "no reading")])
def test_fault_or_gap_takes_the_numbers_place(fault, shown):
    view = warming()
    view.add(Row(channel="ch1", fault=fault))
    assert shown in screen(view) and "°C" not in screen(view)


def test_overdue_number_goes_by_itself(monkeypatch):
    view, later = warming(), time.time() + 12
    monkeypatch.setattr(time, "time", lambda: later)
    assert "no reading" in screen(view) and "°C" not in screen(view)


def test_name_is_no_markup_or_escape():
    assert "[/b]:cat:?[2J" in screen(warming(BOARD._replace(channels=["[/b]:cat:\x1b[2J"])))


def test_terminal_gets_the_view_in_place_of_rows(rtdkit, monkeypatch, tmp_path):
    Cable(monkeypatch, tmp_path)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = rtdkit("monitor", "--count", 2).out
    assert "°C" in out and "stopped" in out and "time,channel" not in out
