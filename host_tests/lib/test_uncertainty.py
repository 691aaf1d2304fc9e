"""The budget against GTC, and against thermometers with known errors."""

import random

import pytest
from GTC import type_b, ureal

from rtdkit import flat, probefile
from rtdkit.uncertainty import Budget
from support.interpreters import INTERPRETERS, ROOT, run_script
from support.thermometers import NOMINAL, Drawn

CODE = 430 / 32768


def anywhere(limit):
    return ureal(0, type_b.uniform(limit))


def per_kelvin(celsius):
    return (NOMINAL(celsius + 0.001) - NOMINAL(celsius)) * 1000


def heating(celsius):
    ohms = NOMINAL(celsius)
    return (2 / (430 + ohms)) ** 2 * ohms * 1000 * 0.075 * 0.1


def kelvin(budget, celsius, **more):
    return budget.microkelvin(round(celsius * 1e6), **more) / 1e6


@pytest.mark.parametrize("celsius", [-190, -40, 0, 25, 100, 600])
@pytest.mark.parametrize(("grade", "at_zero", "growth"), [("B", 0.3, 0.005), ("AA", 0.1, 0.0017)])
@pytest.mark.parametrize(("wires", "leads"), [(4, [0]), (3, [0.05]), (2, [1, 0.04])])
def test_an_uncalibrated_thermometer_agrees_with_gtc(celsius, grade, at_zero, growth, wires, leads):
    ohms = NOMINAL(celsius) * (1 + anywhere(0.001)) * (1 + anywhere(250e-6)) * (1 + anywhere(1 / 32768))
    ohms += sum(anywhere(limit) for limit in [3 * CODE, CODE, CODE / 2, *leads])
    result = ohms / per_kelvin(celsius) + anywhere(at_zero + growth * abs(celsius))
    result += anywhere(heating(celsius)) + ureal(0, 0.01)
    budget = Budget("pt100", 430, wires, grade=grade)
    assert kelvin(budget, celsius, noise=10_000) == pytest.approx(2 * result.u, rel=0.001)


@pytest.mark.parametrize("celsius", [-100, 0, 50, 100, 400])
@pytest.mark.parametrize("points", [(0,), (25,), (0, 100), (20, 31)])
def test_gtc_finds_the_same_cancelling_in_a_trim(celsius, points):
    """The errors that last are the same quantities at the points and in use, and GTC follows them through."""
    gain, offset = (1 + anywhere(0.001)) * (1 + anywhere(1 / 32768)), anywhere(3 * CODE)
    slope = anywhere(0.005)

    def read(at):
        shape = at * at / 600 if len(points) == 2 else at  # the worst that such a trim leaves
        probe = NOMINAL(at) + slope * shape * per_kelvin(at)
        return probe * gain + offset + anywhere(CODE) + anywhere(CODE / 2)

    true = [NOMINAL(at) + ureal(0, 0.05) * per_kelvin(at) for at in points]
    seen, now = [read(at) for at in points], read(celsius)
    if len(points) == 1:
        ohms = now * true[0] / seen[0]
    else:
        ohms = true[0] + (now - seen[0]) * (true[1] - true[0]) / (seen[1] - seen[0])
    ohms *= (1 + anywhere(250e-6)) * (1 + anywhere(195e-6))
    result = ohms / per_kelvin(celsius) + anywhere(heating(celsius))
    curve = trimmed(1, 0, " ".join(f"{at}:0.1" for at in points))
    assert kelvin(Budget(curve, 430, 4), celsius) == pytest.approx(2 * result.u, rel=0.002)


def from_file(text):
    return probefile.curve_from(flat.loads(text))


def trimmed(gain, shift, points):
    keys = f'trim_gain = {gain:.9f}\ntrim_ohms = {shift:.9f}\ntrim_at = "{points}"\n'
    return from_file('version = 3\ncurve = "pt100"\n' + keys)


def calibrated(drawn, steps):
    """Return the curve and the front end's gain."""
    gain = 100 / drawn.ohms_read(0, 100 * (1 + drawn.within(1e-4))) if "resistor" in steps else 1
    if "ice" in steps:
        ice = gain * drawn.ohms_read(drawn.bath(0))
        if "steam" not in steps:
            return trimmed(ice / 100, 0, "0:0.01"), gain
        slope = (gain * drawn.ohms_read(drawn.bath(100)) - ice) / (NOMINAL(100) - 100)
        return trimmed(slope, ice - 100 * slope, "0:0.01 100:0.1"), gain
    if "certificate" in steps:
        off = drawn.random.gauss(0, 0.015)
        drawn.ohms_at = lambda celsius: NOMINAL(celsius + off) * drawn.aged
        return from_file('version = 3\ncurve = "pt100"\nuncertainty = 0.03\n'), gain
    return from_file('version = 1\ncurve = "pt100"\n'), gain


@pytest.mark.parametrize("wires", [3, 4])
@pytest.mark.parametrize(
    "steps", ["", "resistor", "ice", "resistor ice", "ice steam", "certificate", "resistor certificate"]
)
def test_it_covers_95_of_100_thermometers_and_is_not_twice_too_large(steps, wires):
    dice = random.Random(13)
    errors = {celsius: [] for celsius in (-100, 0, 25, 100, 300)}
    for _ in range(1000):
        drawn = Drawn(dice, wires)
        curve, gain = calibrated(drawn, steps)
        drawn.a_year_later()
        for celsius, found in errors.items():
            found.append(
                abs(curve.microcelsius(round(1e9 * gain * drawn.ohms_read(celsius))) / 1e6 - celsius)
            )
    budget = Budget(curve, 430, wires, known_ohms=100 * ("resistor" in steps))
    needed = {celsius: sorted(found)[949] / kelvin(budget, celsius) for celsius, found in errors.items()}
    assert all(0.5 <= share <= 1 for share in needed.values()), needed


def test_the_terms_come_largest_first_and_make_up_the_total():
    budget = Budget("pt100", 430, 3)
    names, sizes = zip(*budget.terms(100_000_000, 5000))
    assert names == ("probe", "resistor", "leads", "adc", "self-heating", "noise")
    assert kelvin(budget, 100, noise=5000) == pytest.approx(sum(size**2 for size in sizes) ** 0.5 / 1e6, 1e-5)


@pytest.mark.parametrize(
    ("arguments", "keywords", "words"),
    [
        (("ni1000", 4300, 4), {}, "has no tolerance class"),
        (("pt100", 430, 5), {}, "wires"),
        (("pt100", 0, 4), {}, "rref"),
        (("pt100", 430, 4), {"grade": "D"}, "class"),
        (("pt100", 430, 4), {"duty": 2}, "duty"),
    ],
)
def test_what_cannot_be_worked_out_is_refused(arguments, keywords, words):
    with pytest.raises(ValueError, match=words):
        Budget(*arguments, **keywords)


@pytest.mark.parametrize("interpreter", INTERPRETERS[1:])
def test_micropython_gives_the_same_integers(interpreter):
    script = """
from rtdkit import flat, probefile
from rtdkit.uncertainty import Budget
text = 'version = 3\\ncurve = "pt1000"\\ntrim_gain = 1.001\\ntrim_at = "0:0.01 100:0.1"'
for probe in ("pt1000", probefile.curve_from(flat.loads(text))):
    print([Budget(probe, 4300, 3).terms(at * 1000000, 9000, 100) for at in (-200, 0, 850)])
"""
    assert run_script(interpreter, script) == run_script("cpython", script)


@pytest.mark.parametrize("more", ["", "uncertainty = 0.02"])
def test_a_curve_without_its_cold_side_owns_up_to_it(more):
    curve = from_file('curve = "cvd"\nr0 = 100\na = 3.9083e-3\nb = -5.775e-7\n' + more)
    error = abs(curve.microcelsius(round(NOMINAL(-190) * 1e9)) / 1e6 + 190)
    assert 1.9 < error < kelvin(Budget(curve, 430, 4), -190)


def test_coefficients_count_as_a_calibration_only_with_an_uncertainty():
    curve = from_file('curve = "cvd"\nr0 = 100\na = 3.9083e-3\nb = -5.775e-7\nc = -4.183e-12')
    assert kelvin(Budget(curve, 430, 4), 100) == pytest.approx(kelvin(Budget("pt100", 430, 4), 100))


def budget_tables():
    places = (-100, 0, 25, 100, 400)
    terms = [dict(Budget("pt100", 430, 4).terms(at * 1_000_000)) for at in places]
    for name in terms[0]:
        yield f"`{name}`", [each[name] / 1e6 for each in terms]
    ice, both, certificate = trimmed(1, 0, "0:0.01"), trimmed(1, 0, "0:0.01 100:0.1"), "uncertainty = 0.03"
    certified = from_file('curve = "pt100"\n' + certificate)
    for name, budget in {
        "None": Budget("pt100", 430, 4),
        "None, with a class A probe": Budget("pt100", 430, 4, grade="A"),
        "`CAL:REF`": Budget("pt100", 430, 4, known_ohms=100),
        "`CAL:ICE`": Budget(ice, 430, 4),
        "Ice and boiling water": Budget(both, 430, 4),
        "A certificate of 0.03 K": Budget(certified, 430, 4),
        "That and `CAL:REF`": Budget(certified, 430, 4, known_ohms=100),
    }.items():
        yield name, [kelvin(budget, at) for at in places]


def test_the_manuals_error_budget_is_this_codes():
    manual = (ROOT / "docs/uncertainty.md").read_text(encoding="utf-8")
    for name, sizes in budget_tables():
        assert f"| {name} | " + " | ".join(f"{size:.2f}" for size in sizes) + " |" in manual


def test_a_stated_uncertainty_grows_beyond_its_last_pair():
    curve = from_file('curve = "pt100"\nuncertainty = "0:0.01 100:0.02"')
    assert dict(Budget(curve, 430, 4).terms(500_000_000))["probe"] > 0.005 * 400e6


def test_two_points_leave_the_bend_unknown():
    keys = "t1 = 0\nr1 = 100\nt2 = 400\nr2 = 247.092\ncalibrated_low = 0\ncalibrated_high = 400\n"
    budget = Budget(from_file('curve = "two-point"\nuncertainty = 0.01\n' + keys), 430, 4)
    sizes = [dict(budget.terms(at * 1_000_000))["probe"] / 1e6 for at in (0, 200, 400)]
    assert sizes == pytest.approx([0.01, 0.01 + 0.005 * 200 * 200 / 600 * 1.155, 0.01], abs=0.001)


def test_points_without_a_trim_count_for_nothing():
    curve = from_file('curve = "pt100"\ntrim_at = "0:0.01"')
    assert kelvin(Budget(curve, 430, 4), 100) == kelvin(Budget("pt100", 430, 4), 100)


def test_a_two_point_curve_is_not_taken_for_a_trim():
    text = 'curve = "two-point"\nt1 = 0\nr1 = 100.2\nt2 = 100\nr2 = 138.9\nuncertainty = 0.03\n'
    terms = dict(Budget(from_file(text + "calibrated_low = 0\ncalibrated_high = 100"), 430, 4).terms(0))
    assert terms["probe"] == pytest.approx(30_000, rel=0.001)
    resistor = (anywhere(0.001) + anywhere(0.00025)) * 100.2 / 0.3928  # its tolerance, and its warming
    assert terms["resistor"] == pytest.approx(2e6 * resistor.u, rel=0.01)
