"""Curves as certificates and makers print them, and tables."""

import csv
import math
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rtd_sensor import ni120

from rtdkit import Converter, flat
from rtdkit.probefile import curve_from
from rtdkit_sim.probe import platinum
from support import equations
from support.interpreters import run_script

TABLES = Path(__file__).parents[1] / "tables"
CVD = "curve=cvd;r0=100;a=3.9083e-3;b=-5.775e-7"
ITS = "curve=its90;rtpw=100;"
R25 = "curve=steinhart-hart-r25;r25=10k;a1=3.354016E-03;b1=2.569850E-04;c1=2.620131E-06;d1=6.383091E-08"
INVERSE = "curve=steinhart-hart-inverse;b0=-14.6337;b1=4791.842;b2=-115334;b3=-3.730535E+06;r25=10k"


def make(text):
    return curve_from(flat.loads(text.replace(";", "\n")))


def table(name):
    with (TABLES / f"{name}.csv").open() as file:
        return [(float(t), float(value)) for t, value in list(csv.reader(file))[1:]]


def through(rows):
    return "curve=table;points=" + " ".join(f"{t:.6f}:{r:.9f}" for t, r in rows)


def ohms(curve, celsius):
    return curve.nanoohms(round(celsius * 1e6)) / 1e9


def celsius(curve, ohms):
    return curve.microcelsius(round(ohms * 1e9)) / 1e6


CERNOX = [(kelvin - 273.15, r) for kelvin, r in table("cx1010") if kelvin > 1.2]
EVERY_KIND = [
    *("curve=" + name for name in ("cu10", "cu50", "ni120")),
    *(CVD + ";c=-4e-12;d=3e-11", ITS + "a5=-0.02;b5=-1e-3", R25, INVERSE),
    *(through(CERNOX), through(table("ntcle100")), through(table("cu10"))),
]


@pytest.mark.parametrize(
    ("name", "printed", "within"),
    [
        ("cu10", "cu10", 0.0006),
        ("cu100", "cu100", 0.005),
        ("ni120", "ni120", 0.02),
        ("pt100-3920", "pt100_3920", 0.0011),
        ("pt100-3916", "pt100_3916", 0.025),
    ],
)
def test_a_name_follows_its_published_table(name, printed, within):
    curve = make("curve=" + name)
    assert max(abs(ohms(curve, t) - r) for t, r in table(printed)) <= within


def test_ni120_agrees_with_rtd_sensor():
    curve = make("curve=ni120")
    for t in range(-80, 261, 5):
        assert ohms(curve, t) == pytest.approx(ni120.celsius_to_resistance(t), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "r0", "alpha"),
    [("pt1000-3750", 1000, 375), ("cu50", 50, 428), ("cu90.35-427", 90.35, 427), ("ni100-672", 100, 672)],
)
def test_a_name_has_its_alpha(name, r0, alpha):
    curve = make("curve=" + name)
    assert (ohms(curve, 0), round((ohms(curve, 100) / r0 - 1) * 1000)) == (r0, alpha)


@pytest.mark.parametrize("text", [R25, INVERSE, INVERSE.replace("-14.6337", "-5.42336")[:-8]])
def test_both_thermistor_forms_give_the_makers_table(text):
    for t, r in table("ntcle100"):
        assert celsius(make(text), r) == pytest.approx(t, abs=0.015)


def test_d_serves_above_zero_and_c_below():
    curve, plain = make(CVD + ";c=-4.183e-12;d=3e-11"), platinum()
    for t in range(-200, 851, 50):
        assert ohms(curve, t) == pytest.approx(plain(t) + 3e-9 * max(t, 0) ** 3, abs=1e-8)


def test_an_en_dash_is_a_minus():
    assert ohms(make(CVD.replace("-", "\u2013")), 100) == 138.5055


@pytest.mark.parametrize(
    ("keys", "same", "covered"),
    [
        ("a7=-0.02;b7=-2e-4;c7=3e-5", {"a": -0.02, "b": -2e-4, "c": 3e-5}, (0, 660.323)),
        ("a4=-0.02;b4=1e-4;a8=-0.019;b8=0", {"a4": -0.02, "b4": 1e-4, "a": -0.019}, (-189.3442, 419.527)),
        ("a9=-0.02;b9=1e-4", {"a": -0.02, "b": 1e-4}, (0, 231.928)),
        ("a10=-0.02", {"a": -0.02}, (0, 156.5985)),
        ("a11=-0.02", {"a": -0.02}, (0, 29.7646)),
        ("a5=-0.02;b5=0;a8=-0.01;b8=0", {"a4": -0.02, "a": -0.01}, (-38.8344, 419.527)),
        ("a4=-0.01;a5=-0.02;b5=1e-4", {"a4": -0.01, "a": -0.02, "b": 1e-4}, (-189.3442, 29.7646)),
        ("a=-0.02", {"a": -0.02}, (0, 660)),
        ("a4=-0.02", {"a4": -0.02}, (-200, 0.01)),
    ],
)
def test_printed_its90_keys_imply_their_subrange(keys, same, covered):
    curve, equation = make(ITS + keys), equations.its90(100, **same)
    assert [end / 1e6 for end in curve.calibrated] == list(covered)
    for t in (-180, -30, 20, 400):
        assert ohms(curve, t) == pytest.approx(equation(t), abs=1e-6)


@pytest.mark.parametrize(("t", "wr"), [(-38.8344, 0.84414211), (29.7646, 1.11813889)])
def test_a5_and_b5_serve_both_sides(t, wr):
    w = ohms(make(ITS + "a5=-0.02;b5=-1e-3"), t) / 100
    assert w + 0.02 * (w - 1) + 1e-3 * (w - 1) ** 2 == pytest.approx(wr, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "covered"),
    [
        (CVD, (0, 850)),
        (CVD + ";trim_ohms=0.1", (0, 850)),
        (CVD + ";calibrated_low=-196;calibrated_high=100", (0, 100)),
        (CVD + ";trim_gain=1.001;trim_at=0:0.01 100:0.02", (0, 150)),
        ("curve=cvd;r0=100;alpha=0.00385;delta=1.5", (0, 850)),
        (CVD + ";c=0", None),
        (CVD + ";low=0", None),
        (ITS + "a4=-0.02;a=-0.02", None),
    ],
)
def test_the_side_without_coefficients_is_not_calibrated(text, covered):
    assert make(text).calibrated == (covered and tuple(end * 10**6 for end in covered))


@pytest.mark.parametrize(
    ("equation", "temperatures", "within"),
    [
        (platinum(), range(-200, 851, 25), 0.02),
        (equations.beta(10e3, 3950), range(-40, 126, 5), 0.001),
        (lambda t: 1000 * math.exp((t + 273.15) ** -0.25), [1.5 * 1.1**n - 273.15 for n in range(30)], 0.002),
    ],
)
def test_a_table_meets_its_points_and_follows_the_sensor_between(equation, temperatures, within):
    curve = make(through((t, equation(t)) for t in temperatures))
    for before, t in pairwise(temperatures):
        assert celsius(curve, equation(t)) == pytest.approx(t, abs=2e-6)
        for share in (0.25, 0.5, 0.75):
            between = before + share * (t - before)
            assert celsius(curve, equation(between)) == pytest.approx(between, abs=within)


def test_a_cryogenic_table_predicts_a_row_that_it_lacks():
    helium = CERNOX[3]
    curve = make(through(row for row in CERNOX if row != helium))
    assert celsius(curve, helium[1]) + 273.15 == pytest.approx(4.2, abs=0.05)


@given(st.lists(st.tuples(st.floats(1, 100), st.floats(1.0001, 2)), min_size=3, max_size=8), st.booleans())
def test_a_table_never_turns_however_uneven(steps, falls):
    rows = [(-200, 1000)]
    for kelvin, factor in steps:
        rows.append((rows[-1][0] + kelvin, rows[-1][1] * (1 / factor if falls else factor)))
    curve = make(through(rows))
    places = range(curve.low - 10**6, curve.high + 10**6, (curve.high - curve.low) // 60)
    values = [curve.nanoohms(t) for t in places]
    assert values == sorted(set(values), reverse=falls)


@pytest.mark.parametrize("text", EVERY_KIND, ids=range(len(EVERY_KIND)))
def test_there_and_back_and_through_a_converter(text):
    curve = make(text)
    converter = Converter(curve, min(curve.limits()[1] // 10**9 + 1, 10_000))
    for t in range(curve.low - 999_000, curve.high + 999_000, (curve.high - curve.low) // 50):
        assert abs(curve.microcelsius(curve.nanoohms(t)) - t) <= 1
    for code in range(converter.first, converter.last, 397):
        exact = curve.inverse(converter.nanoohms(code, 77))
        step = abs(curve.inverse(converter.nanoohms(code + 1, 77)) - exact)
        assert abs(converter.microcelsius(code, 77) - exact) <= max(1000, step / 100)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ITS + "a8=1e-4", "b8 is missing"),
        (ITS + "a8=1e-4;b8=x", "b8 must be a number"),
        (ITS + "a10=1e-4;a11=1e-4", "one set"),
        (ITS + "a=1e-4;a11=1e-4", "one set"),
        (ITS + "a4=0;a5=0;b5=0;a10=0", "one set"),
        (INVERSE.replace("b1=", "b1=-"), "turns back"),
        ("curve=cu53", "cu53-428"),
        ("curve=table;points=0:100 100:138", "3 to 64"),
        (through((t, 100 + t) for t in range(65)), "3 to 64"),
        ("curve=table;points=0:100 50:119 40:115", "'40:115' is out of place"),
        ("curve=table;points=-272.5:100 50:119 60:125", "1.2 K"),
        ("curve=table;points=0:100 50:119 60:118", "turns back or stays flat at the point '60:118'"),
        ("curve=table;points=0:100 0.001:119 60:128", "jumps"),
        ("curve=table;points=0:100 50:1x9 60:128", "'50:1x9'"),
        ("curve=table;points=0:100 50:119 60:123;high=70", "within the points"),
    ],
)
def test_a_wrong_file_is_refused_by_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        make(text)


@pytest.mark.parametrize("interpreter", ["unix", "wasm"])
def test_every_interpreter_gives_the_same_bits_and_doubts(interpreter):
    slips = [CVD.replace("b=-", "b="), ITS + "a8=0.02;b8=0", INVERSE[:-8], "curve=pt100-sama"]
    script = f"""
from rtdkit import flat
from rtdkit.curves.doubts import doubts
from rtdkit.probefile import curve_from
for text in {[*EVERY_KIND, *slips, CVD.replace("-", chr(0x2013))]!a}:
    values = flat.loads(text.replace(";", "\\n"))
    curve = curve_from(values)
    print(curve.calibrated, doubts(values))
    for t in range(curve.low - 500000, curve.high, (curve.high - curve.low) // 5):
        print(curve.forward(t), curve.inverse(curve.forward(t) + 12345))
"""
    assert run_script(interpreter, script) == run_script("cpython", script)
