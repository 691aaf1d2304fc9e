"""Chips that differ from what the datasheet lets one expect."""

import pytest

from rtdkit_sim import Probe
from rtdkit_sim.chip import QUIRKS
from rtdkit_sim.probe import platinum
from support.rig import Rig

both_modes = pytest.mark.parametrize("mode", ["one-shot", "continuous"])
UNUSUAL_CYCLE = ("first-step-hidden", "second-step-hangs")
ODD = ("too-slow", "start-clears-early", "slow-cycle", "bias-drops", "cycle-needs-second-step")


@both_modes
@pytest.mark.parametrize("drdy", [False, True])
@pytest.mark.parametrize("quirks", [(each,) for each in QUIRKS] + [ODD, QUIRKS], ids=" ".join)
def test_readings_are_right_and_fresh_and_faults_are_found(quirks, drdy, mode):
    rig = Rig(mode=mode, drdy=drdy, chip={"quirks": quirks})
    for step in range(8):
        celsius = 25 + step / 2  # no jump, so that a result from before would pass
        rig.chip.set_celsius(celsius)
        assert rig.rtd.temperature == pytest.approx(celsius, abs=0.02)
        rig.clock.sleep_ms(500 * (step % 2))
    readings = rig.poll_for(2000)
    assert len(readings) > (20 if mode == "one-shot" else 70)
    assert all(each.microcelsius == pytest.approx(28.5e6, abs=20_000) for each in readings)
    assert rig.rtd.glitches == 0
    rig.chip.play("rtd-minus-low")
    assert rig.names(1) == ["lead-grounded"]
    assert rig.chip.violations == []


@pytest.mark.parametrize("quirk", QUIRKS)
def test_the_automatic_cycle_is_announced_once(quirk, capsys):
    rig = Rig(chip={"quirks": (quirk,)})
    rig.readings(3)
    rig.chip.play("unplugged")
    rig.readings(2)
    rig.chip.repair()
    rig.readings(5)
    assert capsys.readouterr().err.count("automatic") == (quirk in UNUSUAL_CYCLE)


def slow_filter(quirk):
    chip = {"rref": 4300, "probe": Probe(25, platinum(1000)), "quirks": (quirk,)}
    return Rig(probe="pt1000", rref=4300, chip=chip)


def test_a_slow_filter_keeps_the_manual_cycle_and_says_that_it_is_unproven(capsys):
    rig = slow_filter("first-step-hidden")
    assert rig.rtd.temperature == pytest.approx(25, abs=0.02)
    rig.chip.play("rtd-minus-low")
    assert (rig.names(1), rig.chip.violations) == (["lead-grounded"], [])
    assert capsys.readouterr().err.count("does not confirm") == 1


def test_a_cycle_that_never_ends_is_a_fault_where_no_other_will_do():
    rig = slow_filter("second-step-hangs")
    assert (rig.names(3), rig.chip.violations, rig.chip.bias) == (["timeout"] * 3, [], False)


@pytest.mark.parametrize(("mains", "longest_ms"), [(50, 66), (60, 55)])
def test_the_grace_for_slow_chips_costs_a_good_one_nothing(mains, longest_ms):
    rig = Rig(mains=mains, chip={"quirks": ("slow",)})
    rig.poll_for(500)
    assert len(rig.poll_for(10_000)) >= 10_000 // (longest_ms + 9)


def test_a_chip_at_half_speed_is_a_timeout(monkeypatch):
    rig = Rig()
    monkeypatch.setattr(rig.chip, "_duration_us", lambda first: 125_000)
    assert rig.names(3) == ["timeout"] * 3
