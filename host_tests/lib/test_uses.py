"""The driver in programs as people write them."""

import math

import pytest

from rtdkit import RTD, RTDFault
from rtdkit_sim import Probe
from rtdkit_sim.probe import platinum
from support.rig import Rig

both_modes = pytest.mark.parametrize("mode", ["one-shot", "continuous"])


def near(celsius):
    return pytest.approx(celsius, abs=0.02)


def test_softspi():
    rig = Rig()
    assert RTD(rig.machine.SoftSPI(), rig.cs, 4, 430, clock=rig.clock).temperature == near(25)
    assert rig.chip.violations == []


def test_resistance_is_in_ohms_and_raises_like_temperature():
    rig = Rig(100, wires=2, lead=2, chip={"leads": (1, 1)})
    assert rig.rtd.resistance == pytest.approx(138.5055, abs=0.007)
    rig.chip.play("open")
    with pytest.raises(RTDFault, match="open"):
        print(rig.rtd.resistance)


@both_modes
@pytest.mark.parametrize("off_ms", [0, 60_000])
def test_a_breakout_that_is_powered_only_while_reading(mode, off_ms):
    rig = Rig(mode=mode, wires=3, chip={"quirks": ("low-threshold-ffff",)})
    for celsius in (25, 25.5, 4, 4.5):
        rig.chip.play("unplugged")
        rig.chip.set_celsius(celsius)
        rig.clock.sleep_ms(off_ms)
        rig.chip.repair()
        assert rig.rtd.temperature == near(celsius)
    assert (rig.rtd.glitches, rig.chip.violations) == (0, [])


@both_modes
@pytest.mark.parametrize("average", [1, 4])
@pytest.mark.parametrize("fault", ["open", "unplugged", "rtd-minus-low"])
def test_with_readings_minutes_apart_the_first_after_a_change_is_true(mode, average, fault):
    rig = Rig(mode=mode, average=average)
    found = []
    for played in (None, fault, fault, fault, None, fault, None):
        rig.chip.play(played)
        rig.clock.sleep_ms(900_000 if mode == "one-shot" else 5000)
        found.append(rig.rtd.read().code if not played else bool(rig.rtd.read().fault))
        assert bool(rig.rtd.reading.fault) == bool(played)
    assert found == [8362, True, True, True, 8362, True, 8362]


@both_modes
@pytest.mark.parametrize("period_ms", [30, 90, 150, 1000, 10_000])
@pytest.mark.parametrize("rate", [0.25, 1])
def test_slow_polls_never_give_an_old_value(mode, period_ms, rate):
    rig = Rig(mode=mode, chip={"probe": Probe(lambda seconds: rate * seconds)})
    ages = []
    for _ in range(100 if period_ms < 1000 else 60):
        rig.rtd.start()
        rig.clock.sleep_ms(period_ms)
        if rig.rtd.poll():
            ages.append(rig.clock.now_us() / 1e6 - rig.rtd.reading.microcelsius / 1e6 / rate)
    assert len(ages) >= (25 if (period_ms, rate) == (1000, 0.25) else 5)
    assert max(ages) < (0.1 if period_ms >= 1000 else 0.45) + 0.02 / rate
    assert rig.chip.violations == []


@both_modes
@pytest.mark.parametrize("average", [1, 4])
def test_a_pause_at_any_moment_leaves_no_old_sample_in_a_reading(mode, average):
    for polled_ms in range(0, 90, 2) if average == 1 else range(0, 300, 20):
        rig = Rig(mode=mode, average=average, check=0.1)
        rig.rtd.read()
        rig.poll_for(polled_ms)
        rig.chip.set_celsius(25.7)
        rig.clock.sleep_ms(3000)
        assert rig.poll_for(900)[0].microcelsius / 1e6 == near(25.7)


@both_modes
def test_polls_too_slow_for_the_temperature_say_so_and_blame_no_contact(mode):
    rig = Rig(mode=mode, chip={"probe": Probe(lambda seconds: 20 + 10 * math.sin(seconds / 1.7))})
    readings = rig.poll_for(200_000, 10**6)
    assert len(readings) >= 7
    assert {each.fault.name for each in readings if each.fault} == {"slow-poll"}


def test_a_mean_holds_no_sample_from_before_any_number_of_pauses():
    rig = Rig(20, average=16)
    rig.rtd.read()
    for celsius, pause_ms in ((20, 3000), (20.8, 600_000)):
        assert rig.poll_for(500) == []
        rig.chip.set_celsius(celsius)
        rig.clock.sleep_ms(pause_ms)
    assert rig.poll_for(2000)[0].microcelsius / 1e6 == near(20.8)


def test_a_mean_does_not_lag_behind_slow_polls():
    rig = Rig(average=16, chip={"probe": Probe(lambda seconds: seconds / 4)})
    count = 0
    for _ in range(90):
        for reading in rig.poll_for(1, 1000):
            count += 1
            assert reading.microcelsius / 1e6 == pytest.approx(rig.clock.now_us() / 4e6, abs=0.05)
        rig.clock.sleep_ms(1000)
    assert count > 8


def test_a_pause_while_a_new_piece_of_the_curve_is_fitted():
    rig = Rig()
    while not rig.rtd._readers.thermometer.fitting:
        assert rig.poll_for(0.1) == []
    rig.chip.set_celsius(25.7)
    rig.clock.sleep_ms(600_000)
    assert rig.poll_for(300)[0].microcelsius / 1e6 == near(25.7)


def test_no_poll_does_more_than_one_slow_calculation(monkeypatch):
    rig, calls = Rig(chip={"probe": Probe(lambda seconds: 30 * seconds - 199)}), []
    inverse = rig.rtd.converter._inverse
    monkeypatch.setattr(rig.rtd.converter, "_inverse", lambda ohms: calls.append(1) or inverse(ohms))
    most, readings = 0, 0
    while readings < 40:
        readings += len(rig.poll_for(0.1))
        most = max(most, len(calls))
        calls.clear()
    assert most == 1


@both_modes
@pytest.mark.parametrize("pause_ms", [0, 5, 1000])
@pytest.mark.parametrize("one_each", [False, True])
def test_probes_that_are_switched_on_to_one_chip(mode, pause_ms, one_each):
    rig = Rig(mode=mode)
    probes = [(20, "pt100", 100), (20.6, "pt100", 100), (80, "pt100", 100), (-30, "pt200", 200)]
    probes = probes if one_each else probes[:3]
    rtds = [RTD(rig.spi, rig.cs, 4, 430, name, mode=mode, clock=rig.clock) for _, name, _ in probes]
    for _ in range(4):
        for (celsius, _, r0), rtd in zip(probes, rtds):
            rig.clock.sleep_ms(pause_ms)
            rig.chip.sync()
            rig.chip.front_end.probe = Probe(celsius, platinum(r0))
            assert (rtd if one_each else rig.rtd).temperature == near(celsius)
    assert rig.chip.violations == []


@pytest.mark.parametrize("kind", ["SPI", "SoftSPI"])
@pytest.mark.parametrize(("restore", "mode"), [({}, 0), ({"polarity": 1, "phase": 1}, 3)])
def test_the_bus_is_handed_back_after_every_call(kind, restore, mode):
    rig = Rig()
    spi, bus = getattr(rig.machine, kind)(0), rig.board.bus
    rtd = rig.rtd = RTD(spi, rig.cs, 4, 430, restore={"baudrate": 20_000_000, **restore}, clock=rig.clock)
    assert rtd.temperature == near(25)
    for fault in (None, "unplugged"):
        rig.chip.play(fault)
        for _ in range(1000):
            assert (bus.baudrate, bus.mode) == (20_000_000, mode)
            rig.poll_for(0.1)
    rtd.stop()
    assert (bus.baudrate, bus.mode, rig.chip.violations) == (20_000_000, mode, [])


def test_adafruits_driver_finds_no_fault_flag_left_behind(monkeypatch):
    rig = Rig(api="busio", mains=60)
    monkeypatch.setattr("time.sleep", lambda seconds: rig.clock.spend_us(round(seconds * 1e6)))
    from adafruit_max31865 import MAX31865

    rig.rtd.read()
    sensor = MAX31865(rig.spi, rig.cs, wires=4)
    assert (sensor.temperature, any(sensor.fault)) == (near(25), False)
