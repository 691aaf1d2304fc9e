import random
import statistics

import pytest

from rtdkit_app.figures import Figures
from rtdkit_app.parts import canvas, log_format
from rtdkit_sim import oled
from support.interpreters import run_script
from support.log import logged
from support.screen import digits, press, words


def numbers(top, line):
    return [float(each) for each in top.ask(line).split(";")]


def test_statistics_are_exact_over_months():
    pick = random.Random(1)
    values = [849_000_000 + pick.randrange(-2000, 2000) for _ in range(20000)]
    stats = Figures()
    stats.window_ms = 30_000
    for index, value in enumerate(values):
        stats.add(index * 600_000, value)  # 139 days
    assert (stats.count, stats.minimum, stats.maximum) == (20000, min(values), max(values))
    assert stats.mean() == round(statistics.mean(values))
    assert stats.deviation() == int(statistics.stdev(values))


def test_statistics_on_the_console_leave_faults_out(bench):
    top = bench("stats = on\nch2.cs = 20", celsius=(10, 15))
    top.run(1.9)
    top.chips[0].play("short")
    top.run(1)
    top.chips[0].repair()
    top.chips[0].set_celsius(20)
    top.run(2)
    line = "CALC:COUN?;MIN?;MAX?;MEAN?;SDEV?;DIFF? (@1,2)"
    assert numbers(top, line) == pytest.approx([4, 10, 20, 15, 5.77, 5], abs=0.02)
    assert numbers(top, "unit F;" + line) == pytest.approx([4, 50, 68, 59, 10.39, 9], abs=0.04)
    assert top.ask("CALC:CLE;COUN?;MEAN?") == "0;9.91E37"


def test_rate_and_the_rule_for_stable(bench):
    top = bench("stats = on")
    top.run(29.5)
    assert top.ask("CALC:STAB?") == "0"
    top.run(2)
    assert top.ask("CALC:STAB?;RATE?;:FETC:FLAG?") == "1;0.0000;stable"
    top.chips[0].set_celsius(lambda seconds: 25 - seconds / 120)
    top.run(40)
    assert numbers(top, "CALC:STAB?;RATE?") == pytest.approx([0, -0.5], abs=0.03)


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


def test_a_part_that_cannot_start_leaves_the_others_working(bench, monkeypatch):
    monkeypatch.setattr("rtdkit_app.parts.statistics.Statistics.__init__", lambda *_: 1 / 0)
    top = bench("stats = on\nalarm_high = 30\nalarm_pin = 15")
    assert alarms_along(top, 31) == [("high", 1)]
    assert top.ask("SYST:ERR?").startswith('-300,"unexpected ZeroDivisionError')


def test_a_part_that_is_off_is_not_imported(tmp_path):
    script = f"""
import sys
from bench_top import BenchTop
top = BenchTop({str(tmp_path)!r}, "wires = 4\\nrref = 430")
lines = top.run(0.9)
folders = [name.split(".")[1:] for name in sys.modules if name.count(".") == 2]
print(lines, *sorted([name for folder, name in folders if folder in ("parts", "curves")]))
"""
    assert run_script("unix", script).strip() == "['ch1  24.990 C'] base cvd flow formats part rows workshop"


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


def test_the_log_keeps_order_over_restarts_and_says_when_it_had_no_clock(bench, tmp_path):
    top = bench("log = on\nlog_interval = 10\nlog_flush = 5")
    top.run(12)
    top.chips[0].play("open")
    top.run(7)
    top.chips[0].repair()
    top.restart()
    top.run(1)
    top.ask("SYST:TIME 1800000000")
    top.run(15)
    good = pytest.approx(24.99e6, abs=1000)
    assert logged(tmp_path) == [
        (1, 1, "", 0, good),
        (1, 1, "", 10, good),
        (1, 1, "probe-open", 12, 0),
        (2, 1, "", 0, good),
        (2, log_format.CLOCK_SET, "", 1799999998, pytest.approx(950_000, abs=50_000)),  # when the run began
        (2, 1 | log_format.CLOCK_SET, "", 1800000009, good),
    ]
    assert len(list(tmp_path.glob("log/*"))) == 1


@pytest.mark.parametrize("policy", ["wrap", "stop"])
def test_a_full_log_wraps_or_stops_within_its_size(bench, tmp_path, policy):
    top = bench(f"log = on\nlog_interval = 1\nlog_flush = 20\nlog_size = 8\nlog_full = {policy}\nsleep = on")
    top.run(699.5)
    top.ask("LOG:CAT?")
    seconds = [record[3] for record in logged(tmp_path)]
    assert sum(path.stat().st_size for path in tmp_path.glob("log/*")) <= 8192
    assert seconds == list(range(255, 700) if policy == "wrap" else range(510))
    assert top.ask("SYST:ERR?").startswith("0," if policy == "wrap" else '-254,"the log is full')
    assert top.ask("READ?") == "24.9901"


def test_damage_in_a_log_file_costs_only_its_own_record():
    records = [log_format.record(1, 1, "", second, 5) for second in range(3)]
    data = records[0] + records[1][:7] + records[2]
    assert list(log_format.records(data, 0)) == [(1, 1, "", 0, 5), None, (1, 1, "", 2, 5)]
