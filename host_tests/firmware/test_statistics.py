import random
import statistics

import pytest

from rtdkit_app.parts.statistics import ChannelStats


def numbers(top, line):
    return [float(each) for each in top.ask(line).split(";")]


def test_statistics_are_exact_over_months():
    pick = random.Random(1)
    values = [849_000_000 + pick.randrange(-2000, 2000) for _ in range(20000)]
    stats = ChannelStats()
    stats.window_ms = 30_000
    for index, value in enumerate(values):
        stats.add(index * 600_000, value)  # 139 days
    assert (stats.count, stats.minimum, stats.maximum) == (20000, min(values), max(values))
    assert stats.mean() == round(statistics.mean(values))
    assert stats.deviation() == int(statistics.stdev(values))


@pytest.mark.parametrize("start_ms", [0, 2**29 - 20_000, 2**31 - 20_000, 10**11])
@pytest.mark.parametrize("window_s", [30, 3000])
def test_rate_and_stable_hold_at_any_age_and_after_a_new_window(start_ms, window_s):
    stats = ChannelStats()
    stats.window_ms, stats.band_uk = 30_000, 10**9
    for second in range(40):
        stats.add(start_ms + 1000 * second, -150_000_000 + 10_000 * second)
    assert (stats.stable, stats.rate()) == (True, 600_000)
    stats.window_ms = 1000 * window_s
    for second in range(40, 40 + window_s * 9 // 8):
        stats.add(start_ms + 1000 * second, -150_000_000 + 10_000 * second)
        assert stats.rate() == 600_000
        assert not stats.stable or second >= window_s
    assert stats.stable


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


def test_a_fault_or_a_new_rule_ends_stable(bench):
    top = bench("stats = on\nstable_time = 3")
    top.run(5)
    assert top.ask("CALC:STAB?;:stable_time 4;CALC:STAB?") == "1;0"
    top.run(6)
    assert top.ask("CALC:STAB?") == "1"
    top.chips[0].play("open")
    assert top.ask("READ?;CALC:STAB?;:FETC:FLAG?") == "9.91E37;0;none"
    top.chips[0].repair()
    assert top.ask("READ?;CALC:STAB?") == "24.9901;0"


def test_there_soon_is_a_rate_however_long_the_window(bench):
    top = bench("stats = on\nstable_time = 600")
    top.chips[0].set_celsius(lambda seconds: 25 + seconds / 6)
    top.run(6)
    assert numbers(top, "CALC:RATE?") == pytest.approx([10], abs=0.5)
