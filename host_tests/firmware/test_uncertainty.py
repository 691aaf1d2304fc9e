"""Each reading says how far off it may be."""

import json
import math
import random

import pytest

from rtdkit.uncertainty import Budget
from rtdkit_sim import Probe
from support.screen import press, words
from support.thermometers import Drawn

ON = "uncertainty = on\n"
NOON = "SYST:TIME 1798804800"  # on 2027-01-01


def terms(top):
    return {name: float(size) for name, size in (w.split("=") for w in top.ask("FETC:UNC:TERM?").split())}


def stated(top):
    return float(top.ask("READ?;FETC:UNC?").split(";")[1])


def test_every_output_has_the_same_figure_rounded_up(bench):
    top = bench(ON, celsius=(100,))
    figure = math.ceil(Budget("pt100", 430, 4).microkelvin(100_000_000) / 1e4) / 100
    assert stated(top) == figure
    top.ask("format json")
    assert json.loads(top.run(1.5)[-1])["uncertainty"] == figure
    top.ask("format csv")
    assert top.run(1.5)[-1].endswith(f",{figure:.2f}")
    top.ask("format human")
    assert f" C  +-{figure:.2f} K" in top.run(1.5)[-1]
    top.ask("unit F")
    assert float(top.run(1.5)[-1].split("+-")[1].rstrip(" F")) == pytest.approx(figure * 1.8, abs=0.02)


def test_the_display_has_the_figure_of_the_number_that_it_shows(screen):
    top = screen(ON, celsius=(100,))
    top.run(2)
    warm = f"±{stated(top):.2f}K"
    assert warm in words(top)
    press(top, 1)
    top.chips[0].set_celsius(300)
    top.run(3)
    hot = f"±{stated(top):.2f}K"
    assert (warm in words(top), hot in words(top)) == (True, False)
    press(top, 0.1)
    assert hot in words(top)
    top.ask("uncertainty off")
    top.run(1)
    assert "±" not in words(top)


def test_a_budget_that_cannot_be_renewed_gives_no_figure(bench, monkeypatch):
    top = bench(ON + "class = AA\n")
    top.run(1)
    with monkeypatch.context() as patch:
        patch.setattr("rtdkit_app.settings.plan.Plan.duty", lambda *_: 1 / 0)
        top.ask("class C")
        assert top.ask("READ?;FETC:UNC?") == "24.9901;9.91E37"
    top.run(11)
    assert 0 <= stated(top) - Budget("pt100", 430, 4, grade="C").microkelvin(25_000_000) / 1e6 < 0.01


def test_maeders_formula_adds_its_own_error(bench):
    top = bench(ON + "method = maeder\n")
    top.run(1)
    assert terms(top)["method"] == 0.02


def test_a_fault_has_none_and_neither_has_a_reading_once_it_is_off(bench):
    top = bench(ON + "format = json\n")
    top.chips[0].play("open")
    assert json.loads(top.run(3)[-1])["uncertainty"] is None
    top.chips[0].play(None)
    assert json.loads(top.run(5)[-1])["uncertainty"] > 0
    top.ask("uncertainty off")
    assert json.loads(top.run(2)[-1])["uncertainty"] is None
    assert "turn it on" in top.ask("format quiet;FETC:UNC?") + top.ask("SYST:ERR?")


def test_it_follows_the_settings_of_each_channel_at_once(bench):
    top = bench(ON + "ch2.cs = 20\n", celsius=(0, 0))
    top.run(2)
    first, second = map(float, top.ask("ch2.class AA;ch2.rref_tolerance 0.01;FETC:UNC? (@1,2)").split(","))
    for figure, keywords in ((first, {}), (second, {"grade": "AA", "rref_tolerance": "0.01"})):
        assert 0 <= figure - Budget("pt100", 430, 4, **keywords).microkelvin(0) / 1e6 < 0.01


def test_a_probe_of_which_nothing_is_known_says_so(bench):
    top = bench(ON + "probe = ni100\n")
    top.run(2)
    top.ask("FETC:UNC?")
    assert "give its probe file an uncertainty" in top.ask("SYST:ERR?")


def test_noise_counts_and_a_ramp_does_not(bench):
    top = bench(ON, noise=6)  # codes, which are 0.034 K each
    top.run(30)
    assert terms(top)["noise"] == pytest.approx(2 * 6 * 0.034, rel=0.5)
    top.chips[0].noise = 0
    top.chips[0].front_end.probe.surroundings = lambda seconds: 25 + 0.5 * (seconds - 30)
    top.run(30)
    assert terms(top)["noise"] < 0.03


def test_continuous_mode_counts_its_self_heating(bench):
    top = bench(ON, celsius=(0,))
    top.run(2)
    resting = terms(top)["self-heating"]
    top.ask("mode continuous;READ?")
    milliwatts = (2 / 530) ** 2 * 100 * 1000
    assert terms(top)["self-heating"] == pytest.approx(0.1 * milliwatts * 2 / 3**0.5, abs=0.01)
    assert resting < 0.02


def test_drift_grows_with_the_time_since_the_trim(bench):
    top = bench(ON, celsius=(0,))
    top.ask(NOON + ";:CAL:ICE;:READ?")
    assert terms(top)["drift"] < 0.01
    top.ask(f"SYST:TIME {1798804800 + 730 * 86400};:READ?")
    assert terms(top)["drift"] == pytest.approx(0.1 * 2 / 3**0.5, abs=0.01)


@pytest.mark.parametrize("chip", ["rp2040"])
def test_it_falls_with_each_calibration_and_still_covers_the_error(bench, tmp_path):
    dice = random.Random(5)
    covered = []
    for _ in range(4):
        for old in tmp_path.glob("probe*.toml"):
            old.unlink()
        drawn = Drawn(dice)
        top = bench(ON, rref=drawn.rref, adc_errors=drawn.adc_errors)
        probe = top.chips[0].front_end.probe = Probe(25, drawn.ohms_at, drawn.heating)
        figures = []
        for steps in ({}, {"CAL:ICE": 0}, {"CAL:LOW 0": 0, "CAL:HIGH 99": 99}):
            for line, celsius in steps.items():
                probe.surroundings = drawn.bath(celsius)
                top.run(3)
                top.ask(line)
            probe.surroundings = 80
            top.run(5)
            reading, figure, error = top.ask("READ?;FETC:UNC?;:SYST:ERR?").split(";")
            assert error.startswith("0,")
            covered.append(abs(float(reading) - 80) <= float(figure))
            figures.append(float(figure))
        assert figures[0] > 1.5 * figures[1] > 3 * figures[2]
    assert all(covered)


def covers(top, celsius):
    top.chips[0].front_end.probe.surroundings = celsius
    top.run(20)
    reading, figure = map(float, top.ask("READ?;FETC:UNC?").split(";"))
    return abs(reading - celsius) <= figure < 100


@pytest.mark.parametrize("chip", ["rp2040"])
@pytest.mark.parametrize(("noise", "seed"), [(2, 1), (1, 1), (1, 3), (0, 1)])
def test_the_first_ice_point_that_is_taken_of_a_cooling_probe_is_covered(bench, noise, seed):
    top = bench(ON + "interval = 2\n", noise=noise, seed=seed)
    top.chips[0].front_end.probe.surroundings = lambda seconds: 25 * math.exp(-seconds / 30)
    top.run(110)
    top.ask("interval 1;CAL:ICE")
    while not top.ask("SYST:ERR?").startswith("0,"):
        top.ask("CAL:ICE")
    assert covers(top, 0)


def test_self_heating_that_a_trim_took_in_is_not_forgotten(bench):
    top = bench(ON + "mode = continuous\n")
    top.chips[0].front_end.probe = Probe(0, self_heating=0.1, response_s=0.2)
    top.ask(NOON)
    top.run(3)
    top.ask("CAL:ICE;:mode one-shot;interval 10")
    assert covers(top, 0)


CERTIFIED = "CAL:PROBE curve=pt100,uncertainty=0.03"


@pytest.mark.parametrize(
    ("settings", "hardware", "ohms", "celsius"),
    [
        ("", {"adc_errors": (2, 0, 0)}, 20, 25),
        ("ch1.wires = 2\n", {"wires": 2, "leads": (0.45, 0.45)}, 100, 500),
    ],
)
def test_what_a_known_resistor_turns_into_gain_is_counted(bench, settings, hardware, ohms, celsius):
    top = bench(ON + settings, **hardware)
    front_end = top.chips[0].front_end
    probe, front_end.probe = front_end.probe, Probe(0, lambda _: ohms)
    assert top.ask(f"{CERTIFIED};REF {ohms};:SYST:ERR?").startswith("0,")
    front_end.probe = probe
    assert covers(top, celsius)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("curve=pt100,trim_gain=1.009,trim_ohms=-0.97", "trim it again"),
        ("curve=cvd,r0=100,a=3.9083e-3,b=5.775e-7,uncertainty=0.01", "does not bend like platinum"),
    ],
)
def test_no_figure_is_made_up_for_a_curve_that_cannot_be_judged(bench, keys, words):
    top = bench(ON)
    assert top.ask(f"CAL:PROBE {keys};:READ?;FETC:UNC?").endswith("9.91E37")
    assert words in top.ask("SYST:ERR?")


@pytest.mark.parametrize("chip", ["rp2040"])
def test_a_whole_thermometers_certificate_is_guarded_and_not_counted_twice(bench, rtdkit, tmp_path):
    top = bench(ON, rref=429.57)
    rows = ["reference,indicated,uncertainty"]
    for celsius in (0, 50, 100, 150, 200):
        top.chips[0].set_celsius(celsius)
        top.run(3)
        rows.append(f"{celsius},{top.ask('READ?')},0.03")
    (tmp_path / "w.csv").write_text("\n".join(rows))
    assert rtdkit("calibrate", tmp_path / "w.csv", "-o", tmp_path / "w.toml").status == 0
    top.ask("probe w.toml")
    for line in ("CAL:REF 175.9", "rref 429.57"):
        top.ask(line)
        assert top.ask("SYST:ERR?").startswith("-221")
    assert covers(top, 100)
    assert stated(top) < 0.2
