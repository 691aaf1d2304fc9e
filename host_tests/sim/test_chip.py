import time

import pytest

from rtdkit_sim import Probe
from rtdkit_sim.probe import platinum
from support.rig import Rig


@pytest.fixture
def rig():
    rig = Rig()
    rig.spi.init(baudrate=1_000_000, phase=1)
    return rig


def send(rig, *data):
    answer = bytearray(len(data))
    rig.cs.value(0)
    rig.spi.write_readinto(bytes(data), answer)
    rig.cs.value(1)
    return list(answer[1:])


def play(rig, *steps):
    """Each step is a configuration byte and then a wait in milliseconds."""
    for byte, wait_ms in steps:
        send(rig, 0x80, byte)
        rig.clock.sleep_ms(wait_ms)


@pytest.mark.parametrize(("r0", "rref"), [(100, 430), (1000, 4300)])
@pytest.mark.parametrize("wires", [2, 3, 4])
def test_adafruits_unmodified_driver_reads_it_through_blinka(monkeypatch, wires, r0, rref):
    leads = (0, 0) if wires == 2 else (3, 3)
    rig = Rig(api="busio", wires=wires, chip={"probe": Probe(0, platinum(r0)), "rref": rref, "leads": leads})
    monkeypatch.setattr(time, "sleep", lambda seconds: rig.clock.spend_us(round(seconds * 1e6)))
    import adafruit_max31865

    sensor = adafruit_max31865.MAX31865(rig.spi, rig.cs, rtd_nominal=r0, ref_resistor=rref, wires=wires)
    for celsius in (-150, 0, 25, 600):
        rig.chip.set_celsius(celsius)
        assert sensor.temperature == pytest.approx(celsius, abs=0.025)
    assert not any(sensor.fault)
    assert rig.chip.violations == []
    rig.chip.play("open")
    assert sensor.temperature == pytest.approx(988.79, abs=0.01)  # as its users report
    assert sensor.fault[0]


def test_registers_at_power_on_and_addressing(rig):
    assert send(rig, 0, *[0] * 9) == [0, 0, 0, 0xFF, 0xFF, 0, 0, 0, 0xFF]
    send(rig, 0x81, 1, 2, 3, 4, 5, 6, 7)
    assert send(rig, 0x7F, *[0] * 9) == [0xFF, 0, 0, 0, 3, 4, 5, 6, 0]


@pytest.mark.parametrize(("notch", "typical_ms"), [(0, 52), (1, 63)])
def test_a_result_appears_only_when_its_conversion_ends(rig, notch, typical_ms):
    play(rig, (0x80 | notch, 2), (0xA0 | notch, typical_ms - 1))
    assert (rig.chip.drdy(), send(rig, 0, 0, 0, 0)) == (1, [0xA0 | notch, 0, 0])
    rig.clock.sleep_ms(1)
    assert (rig.chip.drdy(), send(rig, 0, 0, 0, 0)) == (0, [0x80 | notch, 0x41, 0x54])  # 8362 << 1
    assert rig.chip.drdy() == 1


def test_the_automatic_cycle_latches_its_finding_until_cleared(rig):
    rig.chip.play("rtd-minus-low")
    play(rig, (0x84, 1))
    rig.chip.repair()
    assert send(rig, 0, *[0] * 8) == [0x80, 0, 1, 0xFF, 0xFF, 0, 0, 0x18]
    play(rig, (0x82, 0))
    assert send(rig, 7, 0) == [0]


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([(0x20, 0)], "conversion without bias"),
        ([(0x80, 1), (0xA0, 0)], "conversion before the input settled"),
        ([(0x80, 2), (0xA4, 0)], "one-shot and fault cycle"),
        ([(0x80, 2), (0xA2, 0)], "cleared together"),
        ([(0x80, 2), (0xC0, 2), (0xC1, 0)], "notch changed"),
        ([(0x40, 0)], "continuous mode without bias"),
        ([(0x80, 2), (0x88, 0), (0x8C, 0)], "second step"),
    ],
)
def test_it_reports_what_the_datasheet_forbids(rig, steps, words):
    play(rig, *steps)
    assert [words in violation for violation in rig.chip.violations] == [True]


def test_the_wrong_spi_mode_is_reported_and_garbles(rig):
    rig.spi.init(phase=0)
    assert send(rig, 3, 0) != [0xFF]
    assert rig.chip.violations == ["SPI mode is not 1 or 3 when CS falls"]


def test_the_longest_bias_is_of_one_unbroken_stretch(rig):
    assert rig.chip.take_longest_bias_us() == 0
    play(rig, (0x80, 10), (0xA0, 60), (0, 0), (0x80, 50), (0, 500))
    assert rig.chip.take_longest_bias_us() == pytest.approx(70_000, abs=100)
    assert rig.chip.take_longest_bias_us() == 0


def test_a_bias_that_is_still_on_counts_from_its_beginning_until_the_supply_dips(rig):
    play(rig, (0x80, 100))
    assert rig.chip.take_longest_bias_us() == 100_000
    rig.clock.sleep_ms(100)
    rig.chip.reset()
    play(rig, (0x80, 150))
    assert rig.chip.take_longest_bias_us() == 200_000


def test_self_heating_follows_the_power_and_the_time_constant():
    rig = Rig(mode="continuous", chip={"probe": Probe(25, self_heating=0.5, response_s=2)})
    final = 0.5 * 1000 * (2 / (430 + 110.0)) ** 2 * 110.0
    rig.poll_for(2070)
    assert rig.chip.front_end.probe.celsius - 25 == pytest.approx(0.632 * final, rel=0.02)
