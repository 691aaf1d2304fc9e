import csv
from pathlib import Path

import numpy as np
import pytest

from rtdkit.curves import cvd, lookup
from rtdkit.curves.cvd import CVD
from support import platinum

TABLES = Path(__file__).parents[1] / "tables"
IEC_TABLES = {"pt100_a": 100, "pt100_b": 100, "pt100_maeder": 100, "pt500": 500}


def rows(name):
    with open(TABLES / f"{name}.csv") as file:
        return list(csv.DictReader(file))


ERRATA = {(row["table"], int(row["celsius"]), row["printed"]): row for row in rows("errata")}


@pytest.mark.parametrize(("table", "r0"), IEC_TABLES.items())
def test_every_table_entry_agrees_to_its_rounding_or_is_a_known_erratum(table, r0):
    curve = CVD(r0)
    disagreeing = set()
    entries = rows(table)
    assert {int(row["celsius"]) for row in entries} == set(range(-200, 851))
    for row in entries:
        celsius, printed = int(row["celsius"]), round(float(row["ohms"]) * 1e9)
        if abs(curve.nanoohms(celsius * 10**6) - printed) > 5_000_001:
            disagreeing.add((table, celsius, row["ohms"]))
            continue
        slope = r0 * (platinum.ratio(celsius + 0.01) - platinum.ratio(celsius - 0.01)) / 0.02
        assert curve.microcelsius(printed) / 1e6 == pytest.approx(celsius, abs=0.005 / slope + 1e-5)
    assert disagreeing == {key for key in ERRATA if key[0] == table}


@pytest.mark.parametrize("key", [key for key in ERRATA if key[0] in IEC_TABLES], ids=str)
def test_errata_are_the_tables_fault(key):
    _, celsius, printed = key
    ours = CVD().nanoohms(celsius * 10**6) / 1e9
    witness = next(float(row["ohms"]) for row in rows("pt100_b") if int(row["celsius"]) == celsius)
    assert ours == pytest.approx(witness, abs=0.005)
    assert ours == pytest.approx(float(ERRATA[key]["equation"]), abs=1e-6)
    off = abs(float(printed) - ours)
    assert off > 0.09 if ERRATA[key]["kind"] == "misprint" else 0.005 < off < 0.01


def maeder_error(curve, celsius):
    return curve.maeder(curve.nanoohms(celsius * 10**6)) / 1e6 - celsius


@pytest.mark.parametrize("r0", [100, 1000])
def test_maeders_figures_with_the_correction(r0):
    errors = [maeder_error(CVD(r0), celsius) for celsius in range(-200, 851)]
    assert (min(errors), max(errors)) == pytest.approx((-0.0110, 0.0190), abs=6e-5)
    assert max(errors) == errors[0]


def test_maeders_figures_without_the_correction(monkeypatch):
    monkeypatch.setattr(cvd, "maeder_corrected", lambda ratio: ratio)
    errors = [maeder_error(CVD(), celsius) for celsius in (-50, -100, -150, -200)]
    assert errors == pytest.approx([-0.020, -0.208, -0.865, -2.425], abs=6e-4)


@pytest.mark.parametrize(
    "coefficients", [platinum.IEC, (3.913e-3, -6.056e-7, 1.372e-12), (3.85e-3, 0, 0), (4e-3, 2e-6, -9e-12)]
)
def test_both_directions_are_right_to_a_microkelvin(coefficients):
    curve = CVD("100.0189", *coefficients)
    celsius = np.linspace(-200, 850, 701)
    for t, ohms in zip(celsius, 100.0189 * platinum.ratio(celsius, coefficients)):
        assert curve.nanoohms(round(t * 1e6)) == pytest.approx(ohms * 1e9, abs=1)
        assert curve.microcelsius(round(ohms * 1e9)) == pytest.approx(t * 1e6, abs=1)


def test_beyond_the_margin_is_an_error_not_a_clamp():
    curve = lookup("PT100")
    assert curve.microcelsius(curve.nanoohms(850_900_000)) == 850_900_000
    for call, value in [
        (curve.nanoohms, 851_100_000),
        (curve.nanoohms, -201_100_000),
        (curve.microcelsius, 0),
    ]:
        with pytest.raises(ValueError, match=r"outside the range of pt100 \(-200 to 850 C"):
            call(value)


@pytest.mark.parametrize("change", [{"b": "-5.775e-6"}, {"a": 0}, {"c": "4e-10"}, {"a": "6e-3"}, {"r0": 0}])
def test_an_impossible_curve_is_refused(change):
    with pytest.raises(ValueError, match=r"turns back|r0"):
        CVD(**change)
