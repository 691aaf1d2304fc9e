import random

import numpy as np
import pytest

from rtdkit import Converter
from rtdkit.curves.cvd import CVD
from support import platinum
from support.interpreters import run_script

CERTIFICATE = (3.913e-3, -6.056e-7, 1.372e-12)
BOARDS = [
    (100, 430, platinum.IEC),
    (100, 400, platinum.IEC),
    (1000, 4300, platinum.IEC),
    (500, 2000.5, platinum.IEC),
    (100, 10000, platinum.IEC),
    (1000, 430, platinum.IEC),
    (10, 4300, platinum.IEC),
    (100.0189, 430.12, CERTIFICATE),
]


@pytest.mark.parametrize("method", ["exact", "maeder"])
@pytest.mark.parametrize(("r0", "rref", "coefficients"), BOARDS)
def test_every_code_and_fractions_between_are_right_and_monotonic(r0, rref, coefficients, method):
    converter = Converter(CVD(r0, *coefficients), rref, method)
    first, last = converter.first * 256, converter.last * 256
    pick = random.Random(1)
    positions = sorted({*range(first, last + 1, 256), *(pick.randrange(first, last) for _ in range(20000))})
    ours = np.array([converter.microcelsius(*divmod(at, 256)) for at in positions])
    w = np.array(positions) / 2**23 * rref / r0
    truth = platinum.solve(w, coefficients) if method == "exact" else platinum.maeder(w, True, coefficients)
    assert np.abs(ours - truth * 1e6).max() <= 50
    assert np.diff(ours).min() > 0


@pytest.mark.parametrize(("r0", "rref"), [(100, 430), (1000, 4300), (1000, 430)])
def test_the_range_is_the_curves_with_a_margin_of_one_kelvin(r0, rref):
    converter = Converter(f"pt{r0}", rref)
    least, greatest = platinum.ratio(np.array([-201.0, 851.0])) * r0 / rref * 32768
    assert (converter.first, converter.last) == (int(least) + 1, min(int(greatest), 32767))
    for code in (-1, 0, converter.first - 1, converter.last + 1, 40000):
        with pytest.raises(ValueError, match=f"code {code} is outside"):
            converter.microcelsius(code)


def test_every_fraction_rises_across_zero_and_piece_boundaries():
    converter = Converter()
    for code in (converter.first, 7500, converter.last - 600):  # a piece is at most 256 codes wide
        values = [converter.microcelsius(code + (at >> 8), at & 255) for at in range(600 * 256)]
        assert np.diff(values).min() > 0


def test_the_order_of_use_does_not_matter():
    codes = list(range(1379, 29779, 37))
    one, other = Converter(), Converter()
    assert [one.microcelsius(c) for c in codes] == [other.microcelsius(c) for c in reversed(codes)][::-1]


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ({"method": "fast"}, "method"),
        ({"rref": 0}, "rref"),
        ({"rref": 10}, "no range"),
        ({"probe": "k"}, "probe"),
    ],
)
def test_bad_arguments_are_named(arguments, word):
    with pytest.raises(ValueError, match=word):
        Converter(**arguments)


VECTORS = """
from rtdkit import Converter
from rtdkit.cvd import CVD
certified = CVD("100.0189", "3.913e-3", "-6.056e-7", "1.372e-12")
for probe, rref in (("pt100", 430), ("pt1000", "4k3"), (certified, "430.12")):
    for method in ("exact", "maeder"):
        converter = Converter(probe, rref, method)
        print([converter.microcelsius(n, n % 256) for n in range(converter.first, converter.last, 7)])
    print([converter.curve.nanoohms(t) for t in range(-200000000, 850000000, 9876543)])
"""


@pytest.mark.parametrize("interpreter", ["unix", "wasm"])
def test_results_are_bit_identical_on_every_interpreter(interpreter):
    assert run_script(interpreter, VECTORS) == run_script("cpython", VECTORS)


def test_a_warm_conversion_allocates_nothing_with_31_bit_integers():
    script = """
import micropython
from rtdkit import Converter

def sweep(converter):
    for code in range(converter.first, converter.last):
        converter.microcelsius(code)
        converter.microcelsius(code, 255)

def refused(work, argument):
    micropython.heap_lock()
    try:
        work(argument)
    except MemoryError:
        return True
    finally:
        micropython.heap_unlock()
    return False

print(refused(lambda n: n << 30, 1))
for converter in (Converter(), Converter("pt1000", 4300, "maeder"), Converter("pt100", "10k")):
    sweep(converter)
    print(refused(sweep, converter))
"""
    assert run_script("wasm", script).split() == ["True", "False", "False", "False"]
