"""Bounces, noise, plunges and ramps."""

import random
import statistics

import pytest

import bounces
from bounces import beta
from rtdkit_sim import Probe
from rtdkit_sim.contact import Contact
from rtdkit_sim.probe import platinum
from support.rig import Rig

both_modes = pytest.mark.parametrize("mode", ["one-shot", "continuous"])


@both_modes
def test_a_loose_contact_gives_the_right_value_or_says_so(mode):
    tally = bounces.survey(bounces.on_the_chip, 1800, (-196, 60), mode=mode)
    assert tally["wrong"] == 0
    assert tally["right"] > 600
    assert tally["unsteady"] > 0.97 * (tally.total() - tally["right"])


@pytest.mark.parametrize("streams", [False, True])
def test_the_judge_alone_lets_no_blend_through(streams):
    tally = bounces.survey(bounces.on_bare_results, 30_000, (-196, 60), streams=streams)
    assert (tally["wrong"], tally["right"] > 15_000) == (0, True)


@both_modes
@pytest.mark.parametrize("arguments", [{"average": 16}, {"slope": 2}], ids=str)
def test_a_loose_contact_within_a_mean_or_on_a_ramp(mode, arguments):
    tally = bounces.survey(bounces.on_the_chip, 150, (60,), mode=mode, **arguments)
    assert (tally["wrong"], tally["right"] > 40) == (0, True)


@pytest.mark.parametrize(("celsius", "thermistor"), [(-180, False), (40, True)])
def test_where_a_bounce_is_only_a_few_kelvin_even_the_first_reading_is_right(celsius, thermistor):
    tally = bounces.on_bare_results(4000, celsius, 10, ("short",), 1, anew=True, thermistor=thermistor)
    assert (tally["wrong"], tally["right"] > 300) == (0, True)


def test_averaging_does_not_let_bounces_into_a_thermistors_mean():
    rig = Rig(probe="ntc10k-b3950", rref=10_000, average=16, chip={"rref": 10_000, "probe": Probe(40, beta)})
    rig.chip.front_end.contact = Contact(5, ("short",))
    rig.chip.play("loose-contact")
    values = [each.microcelsius / 1e6 for each in rig.poll_for(90_000, 4000) if not each.fault]
    assert values and values == pytest.approx([40] * len(values), abs=0.5)


def test_the_fault_names_the_contact_and_ends_with_it():
    rig = Rig(60)
    rig.chip.play("loose-contact")
    message = next(each.fault.message for each in rig.readings(20) if each.fault)
    assert all(words in message for words in ("contact is loose", "mains"))
    rig.chip.play("open")
    assert rig.names(2)[-1] == "probe-open"
    rig.chip.repair()
    assert rig.names(4)[-1] is None


@both_modes
def test_a_rare_bounce_costs_no_reading_and_counts_as_a_glitch(mode):
    rig = Rig(mode=mode)
    readings = rig.poll_for(530)
    rig.chip.play("short")
    readings += rig.poll_for(8)
    rig.chip.repair()
    readings += rig.poll_for(1000)
    assert ({each.code for each in readings}, rig.rtd.glitches) == ({8362}, 1)


@both_modes
@pytest.mark.parametrize("response_s", [0.1, 0.15, 0.2, 0.3, 0.45, 0.7, 2])
@pytest.mark.parametrize(("warm", "cold"), [(100, 0), (840, -196)])
def test_plunges_give_no_fault_even_if_one_cuts_another_short(mode, response_s, warm, cold):
    rig = Rig(mode=mode, chip={"probe": Probe(warm, response_s=response_s), "noise": 2})
    readings = rig.poll_for(400)
    for celsius, ms in ((cold, 900), (warm, 350), (cold, 3000), (warm, 1500 + 9000 * response_s)):
        rig.chip.set_celsius(celsius)
        readings += rig.poll_for(ms)
    assert [each.fault.name for each in readings if each.fault] == []
    assert readings[-1].microcelsius / 1e6 == pytest.approx(warm, abs=0.4)


@both_modes
@pytest.mark.parametrize("rate", [3, 10, 13, 16, 20, 40, 100, -13, -100])
def test_a_ramp_gives_no_fault_and_is_followed(mode, rate):
    def truth(seconds):
        return 300 + rate * max(seconds - 0.5, 0)

    rig, pick = Rig(mode=mode, chip={"probe": Probe(truth), "noise": 2}), random.Random(rate)
    count = 0
    while rig.clock.now_us() < 4.5e6:
        rig.rtd.start()
        if rig.rtd.poll():
            count += 1
            celsius = rig.rtd.reading.microcelsius / 1e6
            assert celsius == pytest.approx(
                truth(rig.clock.now_us() / 1e6 - 0.06), abs=0.4 + abs(rate) * 0.05
            )
        rig.clock.spend_us(pick.randrange(200, 8000))
    assert count > 28


@both_modes
@pytest.mark.parametrize(("mains", "drdy"), [(50, False), (60, False), (50, True)])
def test_a_ramp_of_20_kelvin_a_second_streams(mode, mains, drdy):
    steady, ramp = (
        len(
            Rig(mode=mode, mains=mains, drdy=drdy, chip={"probe": Probe(celsius), "noise": 1}).poll_for(
                11_000
            )
        )
        for celsius in (25, lambda seconds: 20 * seconds)
    )
    assert ramp > 0.9 * steady


def conversions_for_a_step(rig, before, after):
    rig.chip.set_celsius(before)
    rig.readings(2)
    rig.clock.sleep_ms(1000)
    rig.chip.set_celsius(after)
    count = rig.chip.conversions
    assert rig.rtd.read().fault is None
    return rig.chip.conversions - count


@pytest.mark.parametrize("jump", [1, "4.5"])
@pytest.mark.parametrize(
    ("probe", "ohms_at", "rref", "celsius"),
    [
        ("pt100", platinum(), 430, -190),
        ("pt100", platinum(), 430, 800),
        ("pt100", platinum(), 4300, 25),
        ("pt1000", platinum(1000), 4300, 25),
        ("ntc10k-b3950", beta, 10_000, 40),
        ("ntc10k-b3950", beta, 10_000, 130),
    ],
)
def test_a_jump_is_in_kelvin(probe, ohms_at, rref, celsius, jump):
    rig = Rig(probe=probe, rref=rref, jump=jump, chip={"rref": rref, "probe": Probe(celsius, ohms_at)})
    counts = [conversions_for_a_step(rig, celsius, celsius + float(jump) * share) for share in (0.6, 1.5)]
    assert (counts[0], 3 <= counts[1] <= 6) == (1, True)


class Hum:
    """Noise of up to `kelvin` either way on each conversion."""

    def __init__(self, kelvin):
        self.pick, self.codes = random.Random(1), kelvin * 29.6

    def normal(self):
        return self.pick.uniform(-self.codes, self.codes)


def noisy(kelvin, count, **arguments):
    rig = Rig(chip={"noise": 1}, **arguments)
    rig.chip.random = Hum(kelvin)
    found = []
    while len(found) < count:
        rig.rtd.start()
        if rig.rtd.poll():
            found.append(rig.rtd.reading.microcelsius)
        rig.clock.spend_us(8000)
    return [each / 1e6 for each in found if each is not None]


@both_modes
def test_a_mean_of_16_tames_2_kelvin_of_noise(mode):
    values = noisy(2, 200, average=16, mode=mode)
    assert len(values) >= 198
    assert statistics.fmean(values) == pytest.approx(25, abs=0.07)  # 3 sigma and half a code


@pytest.mark.parametrize("kelvin", [0.5, 1, 2, 3])
def test_averaging_never_adds_faults(kelvin):
    shares = [
        len(noisy(kelvin, count, average=n)) / count for n, count in ((1, 100), (2, 60), (16, 20), (256, 3))
    ]
    assert min(shares) == shares[0]
    assert shares[2:] == [1, 1]


@pytest.mark.parametrize(
    ("rms_k", "average", "count"), [(0.7, 1, 400), (1, 1, 200), (2, 16, 30), (2, 256, 2)]
)
def test_gaussian_noise_is_no_loose_contact(rms_k, average, count):
    rig = Rig(average=average, chip={"noise": 29.6 * rms_k})
    readings = []
    while len(readings) < count:
        readings += rig.poll_for(1000, 8000)
    assert sum(bool(each.fault) for each in readings) <= count // 100


def test_a_larger_jump_lets_noise_through():
    assert len(noisy(2, 100, jump=5)) == 100


@pytest.mark.parametrize(
    ("longest_ms", "jump", "stated_count", "stated_k"),
    [(12, 1, 12, 2.1), (12, 0.1, 0, 1), (40, 1, 71, 3.1), (40, 0.1, 7, 2)],
)
def test_a_crimp_that_adds_two_ohms_does_what_the_manual_states(
    monkeypatch, longest_ms, jump, stated_count, stated_k
):
    """It sets no flag, and moves a result by too little to count as a bounce. Troubleshooting says so."""
    monkeypatch.setattr("rtdkit_sim.contact._LONGEST_US", 1000 * longest_ms)
    rig = Rig(25, wires=2, jump=jump, chip={"noise": 0.5})
    front_end = rig.chip.front_end
    front_end.contact = Contact(9, ("crimp",))
    front_end.probe.ohms_at = lambda celsius: platinum()(celsius) + 2 * bool(front_end.contact.state)
    rig.chip.play("loose-contact")
    errors = []
    for _ in range(500):
        rig.rtd.start()
        while not rig.rtd.poll():
            rig.clock.spend_us(4000)
        if not rig.rtd.reading.fault:
            errors.append(rig.rtd.reading.microcelsius / 1e6 - 25)
        rig.clock.sleep_ms(900)
    assert len([error for error in errors if error > 1]) == stated_count
    assert max(errors) <= stated_k
