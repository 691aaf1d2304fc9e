import pytest

from rtdkit import tolerance
from rtdkit.curves import lookup

CELSIUS = (-200, -100, 0, 100, 200, 300, 400, 500, 600, 650, 700, 800, 850)
PUBLISHED_OHMS = {
    "A": (0.24, 0.14, 0.06, 0.13, 0.20, 0.27, 0.33, 0.38, 0.43, 0.46),
    "B": (0.56, 0.32, 0.12, 0.30, 0.48, 0.64, 0.79, 0.93, 1.06, 1.13, 1.17, 1.28, 1.34),
}


@pytest.mark.parametrize(("grade", "misrounded"), [("A", []), ("B", [650, 700, 850])])
def test_the_published_table(grade, misrounded):
    errors = {
        t: abs(tolerance.nanoohms(grade, t * 10**6, lookup("pt100")) / 1e9 - printed)
        for t, printed in zip(CELSIUS, PUBLISHED_OHMS[grade])
    }
    assert [t for t, error in errors.items() if error > 0.005] == misrounded
    assert max(errors.values()) < 0.015
    assert [t for t in CELSIUS if tolerance.valid(grade, t * 10**6, "iec751")] == list(errors)


def test_kelvin_at_minus_100():
    found = [tolerance.microkelvin(grade, -100_000_000) for grade in ("aa", "A", "B", "C")]
    assert found == [270_000, 350_000, 800_000, 1_600_000]


def test_film_has_the_narrower_range():
    assert tolerance.valid("AA", 250_000_000) and tolerance.valid("AA", 150_000_000, "film")
    assert not tolerance.valid("AA", 150_000_001, "film")
    assert not tolerance.valid("AA", 0, "iec751")


def test_unknown_names_are_refused():
    with pytest.raises(ValueError, match="AA, A, B or C"):
        tolerance.microkelvin("D", 0)
    with pytest.raises(ValueError, match="wire, film"):
        tolerance.valid("A", 0, "foil")
