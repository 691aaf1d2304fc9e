import pytest

from support.interpreters import run_script


def test_a_part_that_cannot_start_leaves_the_others_working(bench, monkeypatch):
    monkeypatch.setattr("rtdkit_app.parts.statistics.Statistics.__init__", lambda *_: 1 / 0)
    top = bench("stats = on\nalarm_high = 30\nalarm_pin = 15")
    top.chips[0].set_celsius(31)
    top.run(1)
    assert (top.ask("ALAR?"), top.board.levels[15]) == ("high", 1)
    assert top.ask("SYST:ERR?").startswith('-300,"unexpected ZeroDivisionError')


def test_a_part_that_cannot_start_refuses_the_change_that_turns_it_on(bench, monkeypatch):
    monkeypatch.setattr("rtdkit_app.parts.log.log.Log.__init__", lambda *_: 1 / 0)
    assert bench().ask("offset 1;log on;log?;offset?;SYST:ERR?").startswith('false;0;-300,"unexpected')


def test_parts_outlive_changes(screen):
    top = screen("log = on\nalarm_high = 30")
    before = list(top.instrument.pipeline.parts)
    top.ask("wires 2;ch2.cs 20;log_interval 5;alarm_high 40;*SAV;*RST")
    assert (top.ask("SYST:ERR?;CHAN?"), top.instrument.pipeline.parts) == ('0,"No error";2', before)


def test_a_part_that_is_off_is_not_imported(tmp_path):
    script = f"""
import sys
from bench_top import BenchTop
top = BenchTop({str(tmp_path)!r}, "wires = 4\\nrref = 430")
lines = top.run(0.9)
folders = [name.split(".")[1:] for name in sys.modules if name.count(".") == 2]
print(lines, *sorted([name for folder, name in folders if folder in ("parts", "curves")]))
"""
    assert run_script("unix", script).strip() == "['ch1  24.990 C'] base cvd part pipeline rows"


@pytest.mark.parametrize("method", ["adopt", "take", "poll", "retire"])
def test_a_part_that_fails_is_reported_and_raises_no_alarm(bench, monkeypatch, method):
    monkeypatch.setattr(f"rtdkit_app.parts.statistics.Statistics.{method}", lambda *_: 1 / 0)
    top = bench("stats = on\nalarm_pin = 15")
    top.run(0.5)
    assert (top.ask("ALAR?"), top.board.levels[15]) == ("none", 0)
    assert top.ask("stats off;READ?") == "24.9901"
    assert top.ask("SYST:ERR?").startswith('-300,"unexpected ZeroDivisionError')
