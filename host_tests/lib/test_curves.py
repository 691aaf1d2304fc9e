import csv
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rtd_sensor import ni1000, ni1000_tk5000, pt500

from rtdkit import Converter, flat
from rtdkit.bridge import BridgeConverter
from rtdkit.curves import fixed, lookup
from rtdkit.probefile import curve_from
from rtdkit_sim.probe import platinum
from support import equations
from support.interpreters import run_script

TABLES = Path(__file__).parents[1] / "tables"
IEC = platinum()
Z = (-0.45, 5.6e-3, -1.2e-6, 4e-10)


def through(shape, t1, r1, t2, r2):
    return lambda t: r1 + (r2 - r1) * (shape(t) - shape(t1)) / (shape(t2) - shape(t1))


# A probe file with ; for its line ends, the same curve in floats, and a reference resistor.
CASES = {
    "jemima": ("curve=Pt100-JEMIMA", platinum(100, 3.97478e-3, -5.8775e-7, -3.4813e-12), 430),
    "callendar": (
        "curve=cvd;r0=100.02;alpha=0.00392;delta=1.49;beta=0.11",
        lambda t: (
            100.02 * (1 + 0.00392 * (t - (t / 100 - 1) * (t / 100) * (1.49 + (t < 0) * 0.11 * t * t / 1e4)))
        ),
        430,
    ),
    "trimmed": ("curve=pt100;trim_gain=1.002;trim_ohms=-0.3", lambda t: 1.002 * IEC(t) - 0.3, 430),
    "its90": (
        "curve=its90;rtpw=100.01;a4=-0.0205;b4=-4e-4;a=-0.0189;b=-2e-4;c=3e-5;high=961",
        equations.its90(100.01, -0.0205, -4e-4, -0.0189, -2e-4, 3e-5),
        470,
    ),
    "its90 with a kink": ("curve=its90;rtpw=100;a=-0.02", equations.its90(100, a=-0.02), 430),
    "polynomial": (
        "curve=polynomial;r0=1k;a=3.9e-3;b=-6e-7;c=1e-10;d=-9e-14",
        equations.polynomial(1000, 3.9e-3, -6e-7, 1e-10, -9e-14),
        4300,
    ),
    "actis-crovini": (
        "curve=actis-crovini;r0=100;a=3.91e-3;b=-5.8e-7;gamma=0.045;t1=99.97",
        equations.actis_crovini(100, 3.91e-3, -5.8e-7, 0.045, 99.97),
        430,
    ),
    "two-point": (
        "curve=two-point;t1=-182.954;r1=25.9;t2=0;r2=100.04",
        through(IEC, -182.954, 25.9, 0, 100.04),
        430,
    ),
    "z polynomial": (
        "curve=two-point;t1=-183;r1=24.5;t2=0;r2=100;low=-203;high=0;"
        + ";".join(f"z{power}={z}" for power, z in enumerate(Z)),
        through(lambda t: equations.series(Z, t + 273.15), -183, 24.5, 0, 100),
        430,
    ),
    "nickel": ("curve=ni1000", equations.polynomial(1000, 5.485e-3, 6.65e-6, 0, 2.805e-11, 0, -2e-17), 4300),
    "maeder's nickel": ("curve=ni100-maeder", equations.polynomial(100, 5.44e-3, 7.44e-6), 430),
    "ptc": ("curve=ptc1k-tcr3000", lambda t: 1000 * (1 + 3e-3 * (t - 25)), 4300),
    "falling line": ("curve=linear;r0=200;tcr=-2500;t0=20", lambda t: 200 * (1 - 2.5e-3 * (t - 20)), 430),
    "ntc": ("curve=ntc10k-b3950", equations.beta(10e3, 3950), 10_000),
    "beta": ("curve=beta;r0=470k;beta=5000;t0=20;high=300", equations.beta(470e3, 5000, 20), 10_000),
    "three terms": (
        "curve=steinhart-hart;a=1.129148e-3;b=2.34125e-4;c=8.76741e-8",
        equations.steinhart_hart(1.129148e-3, 2.34125e-4, 0, 8.76741e-8),
        10_000,
    ),
    "four terms": (
        "curve=steinhart-hart;a=1.2e-3;b=2.1e-4;c=3e-6;d=-2e-8",
        equations.steinhart_hart(1.2e-3, 2.1e-4, 3e-6, -2e-8),
        10_000,
    ),
    "normalized": (
        "curve=steinhart-hart-normalized;r0=1k;b=3891;c=3.817e5;d=1.567e7",
        equations.steinhart_hart(1 / 298.15, 1 / 3891, 1 / 3.817e5, 1 / 1.567e7, unit=1000),
        4300,
    ),
}


def make(text):
    return curve_from(flat.loads(text.replace(";", "\n")))


def table(name):
    with (TABLES / name).open() as file:
        return [(float(t), float(value)) for t, value in list(csv.reader(file))[1:]]


def ohms(curve, celsius):
    return curve.nanoohms(round(celsius * 1e6)) / 1e9


@pytest.mark.parametrize("case", CASES)
def test_both_directions_follow_the_equation_to_a_microkelvin(case):
    text, equation, _ = CASES[case]
    curve = make(text)
    for at in [*np.linspace(curve.low - 999_000, curve.high + 999_000, 60).astype(int).tolist(), 0, 20_000]:
        expected = equation(at / 1e6)
        per_microkelvin = abs(equation(at / 1e6 + 1e-3) - expected) / 1000
        assert ohms(curve, at / 1e6) == pytest.approx(expected, abs=per_microkelvin + 1e-9, rel=0)
        assert abs(curve.microcelsius(round(expected * 1e9)) - at) <= 1


@pytest.mark.parametrize("bridge", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_a_converter_stays_within_a_millikelvin_or_a_hundredth_of_a_step(case, bridge):
    text, equation, rref = CASES[case]
    curve = make(text)
    converter = (BridgeConverter if bridge else Converter)(curve, rref)
    first, last = converter.first << 8, converter.last << 8

    def resistance(position):
        return rref * position / (2**23 - position if bridge else 2**23)

    join = equation(0.01)
    join = int(2**23 * join / (join + rref if bridge else rref))
    places = [*np.linspace(first, last, 300).astype(int).tolist(), *range(join - 9000, join + 9000, 97)]
    for position in (place for place in places if first <= place <= last):
        t = converter.microcelsius(position >> 8, position & 255) / 1e6
        per_kelvin = abs(equation(t + 1e-4) - equation(t)) / 1e-4
        step = (resistance(position) - resistance(position - 256)) / per_kelvin
        assert abs(equation(t) - resistance(position)) / per_kelvin < max(1e-3, step / 100)


def test_its90_never_steps_back_at_its_join():
    curve = make(CASES["its90"][0])
    values = [curve.inverse(100_010_000_000 + nanoohms) for nanoohms in range(-3000, 3000, 20)]
    assert values == sorted(values)
    assert abs(values[150] - 10_000) <= 3


@pytest.mark.parametrize("interpreter", ["unix", "wasm"])
def test_every_interpreter_gives_the_same_bits(interpreter):
    script = f"""
from rtdkit import Converter, flat, tolerance
from rtdkit.probefile import curve_from
for text, rref in {[(text, rref) for text, _, rref in CASES.values()]!r}:
    curve = curve_from(flat.loads(text.replace(";", "\\n")))
    for t in range(curve.low, curve.high, (curve.high - curve.low) // 5):
        print(curve.forward(t), curve.inverse(curve.forward(t) + 12345), tolerance.nanoohms("a", t, curve))
    converter = Converter(curve, rref)
    print(converter.microcelsius(converter.first), converter.microcelsius(converter.last))
"""
    expected = run_script("cpython", script)
    assert len(expected.splitlines()) >= 6 * len(CASES)
    assert run_script(interpreter, script).split() == expected.split()


def test_a_curve_loads_only_what_it_names():
    script = """
import sys
from rtdkit.probefile import curve_from
curve_from({"curve": "cvd", "r0": "100", "a": "3.9e-3"})
print(*sorted(name for name in sys.modules if name.startswith("rtdkit.curves.")))
"""
    assert run_script("cpython", script).split() == [
        "rtdkit.curves." + name for name in ("base", "cvd", "platinum", "registry")
    ]


def test_a_pt100_loads_neither_the_registry_nor_words_and_a_trim_adds_little():
    script = """
import sys
from rtdkit import Converter
Converter("pt100", 430).microcelsius(8362)
before = set(sys.modules)
print(*before)
from rtdkit.probefile import curve_from
curve_from({"curve": "pt100", "trim_gain": "1.001", "trim_at": "0:0.01", "trim_date": "2027-01-31"})
print(*sorted(set(sys.modules) - before))
"""
    resident, added = (line.split() for line in run_script("cpython", script).splitlines())
    assert "rtdkit.chip.cycle" in resident
    visitors = ("arguments", "chip.advice", "curves.registry", "limits", "readers", "text.wording")
    assert [name for name in visitors if "rtdkit." + name in resident] == []
    assert added == ["rtdkit.curves.trimmed", "rtdkit.probefile", "rtdkit.text.dates"]


@pytest.mark.parametrize(
    ("name", "file", "misrounded"),
    [("pt100-oiml-385", "oiml_1385_ipts68.csv", [-125]), ("pt100-oiml-391", "oiml_1391_ipts68.csv", [525])],
)
def test_oiml_tables(name, file, misrounded):
    curve = lookup(name)
    errors = {t: abs(ohms(curve, t) / 100 - ratio) for t, ratio in table(file)}
    assert [t for t, error in errors.items() if error > 0.5001e-4] == misrounded
    assert max(errors.values()) < 0.75e-4
    assert curve.scale == "IPTS-68"


def test_nickel_table():
    errors = {t: abs(ohms(lookup("ni1000"), t) - printed) for t, printed in table("ni1000.csv")}
    assert [t for t, error in errors.items() if error > 0.5] == [-30]
    assert errors[-30] < 0.55


@pytest.mark.parametrize(
    ("suffix", "alpha"),
    [
        *[(suffix, 0.00385) for suffix in ("iec60751", "iec1983", "bs1904", "din43760", "gost1984-385")],
        *[(suffix, 0.00391) for suffix in ("gost1984-391", "gost2009-391", "bipm-391")],
        ("jemima", 0.003916),
        ("sama", 0.003923),
    ],
)
def test_each_standard_has_its_published_alpha(suffix, alpha):
    assert ohms(lookup("pt50-" + suffix), 100) == pytest.approx(50 * (1 + 100 * alpha), abs=0.003)


@pytest.mark.parametrize(
    ("celsius", "wr"),
    [
        (-189.3442, 0.21585975),
        (-38.8344, 0.84414211),
        (0.01, 1),
        (29.7646, 1.11813889),
        (156.5985, 1.60980185),
        (231.928, 1.89279768),
        (419.527, 2.56891730),
        (660.323, 3.37600860),
    ],
)
def test_its90_fixed_points(celsius, wr):
    curve = make("curve=its90;rtpw=100")
    assert ohms(curve, celsius) / 100 == pytest.approx(wr, abs=1e-8)
    assert curve.microcelsius(round(wr * 1e11)) == pytest.approx(celsius * 1e6, abs=3)


@pytest.mark.parametrize(
    ("name", "peer"), [("ni1000", ni1000), ("ni1000-tk5000", ni1000_tk5000), ("pt0k5", pt500)]
)
def test_rtd_sensor_agrees(name, peer):
    for t in range(-60, 251, 10):
        assert ohms(lookup(name), t) == pytest.approx(peer.celsius_to_resistance(t), abs=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "curve=polynomial;r0=100;a=3.9e-3;b=-3e-6",
        "curve=polynomial;r0=100;a=3.9e-3;b=-2.2915e-6",  # turns in the last kelvin
        "curve=polynomial;r0=100;a=2.9999e-3;b=-3e-5;c=1e-7;low=0;high=211",  # dips for 1 K, at 100 C
        "curve=polynomial;r0=100;a=0",
        "curve=polynomial;r0=100;a=6e-3",  # goes below 0 ohm
        "curve=its90;rtpw=100;b=0.3",
        "curve=its90;rtpw=100;a4=2",
        "curve=actis-crovini;r0=100;a=3.9e-3;gamma=90",
        "curve=steinhart-hart;a=1e-3;b=2.3e-4;c=-9e-7",
        "curve=steinhart-hart;a=5e-3;b=-2.3e-4",
        "curve=cvd;r0=100;a=3.9e-3;b=-3e-6",
    ],
)
def test_a_curve_that_is_not_monotonic_is_refused(text):
    with pytest.raises(ValueError, match="turns back"):
        make(text)


@pytest.mark.parametrize(
    "name", ["", "pt", "pt100-", "pt100-iec", "pt0-sama", "ni1000-x", "cu53", "ntc10k", "ntc10k-b4", "cu10-4"]
)
def test_an_unknown_name_is_refused(name):
    with pytest.raises(ValueError, match=r";|must|such as"):
        lookup(name)


@given(st.floats(1e-6, 1e12))
def test_ln_and_exp(x):
    log = fixed.ln(int(x * fixed.ONE))
    assert log / fixed.ONE == pytest.approx(math.log(x), abs=1e-13)
    assert fixed.exp(log) / fixed.ONE == pytest.approx(x, rel=1e-13)
