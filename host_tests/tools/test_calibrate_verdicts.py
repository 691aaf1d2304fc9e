"""What `rtdkit calibrate` says of its own result, and the certificates that it reads."""

import re

import numpy as np
import pytest
from GTC import set_correlation, uncertainty, ureal
from scipy import stats

from rtdkit_host.calibration import band, models, result
from rtdkit_host.calibration.points import Points
from rtdkit_host.probes import resolve
from rtdkit_sim.probe import platinum
from support import equations

IEC = platinum()
PROBE = platinum(100.0189, 3.913e-3, -6.056e-7, 1.372e-12)
WITH_U = "celsius,ohms,U (K)"


@pytest.fixture
def calibrate(rtdkit, tmp_path):
    def run(rows, *arguments, header="celsius,ohms", output="probe.toml"):
        points, probe = tmp_path / "points.csv", tmp_path / output
        points.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
        done = rtdkit("calibrate", points, "-o", probe, *arguments)
        done.probe, done.curve = probe, resolve(str(probe)) if done.status == 0 else None
        return done

    return run


def stored(curve, t):
    return np.interp(t, *(np.array(curve.uncertainty).T / 1e6))


def reads(curve, ohms):
    return curve.microcelsius(round(ohms * 1e9)) / 1e6


def slope(t):
    return IEC(t + 0.5) - IEC(t - 0.5)


def fitted(t, r, u=None):
    t = np.array(t, dtype=float)
    points = Points(np.arange(len(t)), t, np.array(r), 0 * t, None if u is None else np.array(u))
    return result.calibrate(points, "cvd", models.Choices(), keep_all=True)


@pytest.mark.parametrize(
    ("t", "u"),
    [
        ((0, 100, 200), (0.01, 0.02, 0.05)),
        ((0, 99.1, 100.1), (0.01, 0.05, 0.05)),
        ((0, 30, 60, 100, 150, 230, 420), (0.002, 0.01, 0.01, 0.02, 0.02, 0.03, 0.06)),
    ],
)
def test_the_band_agrees_with_gtc_and_the_file_never_understates_it(t, u):
    found = fitted(t, [IEC(at) for at in t], u)
    weights = 1 / (np.array(u) * [slope(at) for at in t])
    places = np.r_[np.linspace(0, 850, 35), np.linspace(0, t[-1], 23)]
    expected = np.zeros(len(places))
    for correlation in (0, 1):
        ohms = [ureal(IEC(at), 0.5 / weight, independent=False) for at, weight in zip(t, weights)]
        for at, one in enumerate(ohms):
            for other in ohms[:at]:
                set_correlation(correlation, one, other)
        solver = np.linalg.pinv(np.vander(np.array(t) / 100, 3) * weights[:, None]) * weights
        for at, shares in enumerate((np.vander(places / 100, 3) @ solver).tolist()):
            curve = sum(share * it for share, it in zip(shares, ohms))
            expected[at] = max(expected[at], 2 * uncertainty(curve) / slope(places[at]))
    assert found.budget.kelvin(places, np.array([IEC(at) for at in places])) == pytest.approx(expected, 2e-3)
    ratios = stored(found.curve, places) / expected
    assert ratios.min() >= 1 and ratios.max() < 1.7
    assert (found.curve.uncertainty[0][0], found.curve.uncertainty[-1][0]) == (-200e6, 850e6)


def test_a_band_takes_as_few_pairs_as_do_and_no_more_than_a_file_holds():
    t = np.linspace(0, 100, 151)
    assert len(band.pairs(band.Band(t, 0.01 + t / 1000)).split()) == 2
    wavy = 1.5 + np.sin(t)
    pairs = np.array([pair.split(":") for pair in band.pairs(band.Band(t, wavy)).split()], dtype=float)
    assert len(pairs) <= 24 and (np.interp(t, *pairs.T) >= wavy).all()


def test_without_uncertainties_the_scatter_gives_the_regression_band():
    t = np.array([0, 40, 80, 120, 160, 200.0])
    r = np.array([IEC(at) for at in t]) + np.random.default_rng(1).normal(0, 0.004, 6)
    covariance = np.polyfit(t, r, 2, w=[1 / slope(at) for at in t], cov=True)[1]
    at = np.array([70**2, 70, 1])
    expected = stats.t.ppf(0.97725, 3) * np.sqrt(at @ covariance @ at) / slope(70)
    assert fitted(t, r).band.at(70) == pytest.approx(expected, rel=0.01)


def test_rows_from_one_bath_share_their_uncertainty(calibrate):
    random = np.random.default_rng(1)
    rows = [[t, IEC(t) + random.normal(0, 4e-4), 0.05] for t in (0, 100, 200) for _ in range(100)]
    done = calibrate(rows, header=WITH_U)
    assert 0.05 <= stored(done.curve, 100) < 0.07 and "at 3 temperatures" in done.out
    assert float(re.search(r"r0 .*\+- (\S+)", done.out)[1]) == pytest.approx(0.05 * slope(0), rel=0.03)


def test_a_bath_read_often_does_not_outweigh_the_others():
    rows = [(0, 100.01), (50, IEC(50)), (100, IEC(100) + 0.02), (200, IEC(200))]
    once, often = fitted(*zip(*rows)), fitted(*zip(*rows + rows[1:2] * 50))
    assert often.fit.coefficients == pytest.approx(once.fit.coefficients, rel=1e-6, abs=0)


def test_three_baths_read_twice_check_nothing(calibrate):
    done = calibrate([[t, IEC(t + (t == 50) + way)] for t in (0, 50, 100) for way in (-0.001, 0.001)])
    assert done.out.count("unchecked") == 6 and "Uncertainty: unknown" in done.out
    assert "wrong one cannot show" in done.err and not done.curve.uncertainty


THERMISTOR = equations.steinhart_hart(1.129148e-3, 2.34125e-4, 0, 8.76741e-8)
NICKEL = equations.polynomial(1000, 5.485e-3, 6.65e-6, 0, 2.805e-11, 0, -2e-17)  # DIN 43760


@pytest.mark.parametrize(
    ("model", "probe", "temperatures", "known"),
    [
        ("beta", THERMISTOR, (0, 70), False),
        ("beta", THERMISTOR, (0, 3, 67, 70), False),
        ("beta", THERMISTOR, (0, 35, 70), True),
        ("steinhart-hart", THERMISTOR, (0, 35, 70), True),
        ("steinhart-hart", THERMISTOR, (-40, 25, 125), False),
        ("polynomial", NICKEL, (0, 100, 200), False),
        ("polynomial", NICKEL, (0, 10, 100, 200), False),
        ("polynomial", NICKEL, (0, 50, 100, 150, 200), True),
        ("two-point --degree 2", NICKEL, (0, 100, 200), False),
    ],
)
def test_an_uncertainty_covers_the_model_s_own_error_or_is_not_stored(
    calibrate, model, probe, temperatures, known
):
    done = calibrate([[t, probe(t), 0.03] for t in temperatures], "--model", *model.split(), header=WITH_U)
    assert bool(done.curve.uncertainty) == known
    assert ("Uncertainty: unknown" in done.out) == ("has no uncertainty" in done.err) != known
    for t in np.linspace(temperatures[0], temperatures[-1], 21) if known else ():
        assert abs(reads(done.curve, probe(t)) - t) < stored(done.curve, t)


def test_convert_counts_the_bend_that_two_points_leave_open(calibrate, rtdkit):
    probe = platinum(100, 3.9083e-3 + 400 * 2e-8, -5.775e-7 - 2e-8)  # as the standard at 0 and 400 C only
    done = calibrate([[t, probe(t), 0.01] for t in (0, 400)], "--model", "two-point", header=WITH_U)
    out = rtdkit(
        "convert",
        "--probe",
        done.probe,
        "--ohms",
        probe(200),
        "--rref=430",
        "--uncertainty",
        "--rref-tolerance=0",
    ).out
    celsius, margin = map(float, re.findall(r"\d+\.\d+", out)[:2])
    assert 0.2 < celsius - 200 < margin and margin > 0.005 * 200 * 200 / 600


def test_only_the_point_that_alone_decides_a_coefficient_is_marked(calibrate):
    done = calibrate([[t, PROBE(t)] for t in (-40, 0, 50, 100, 150)])
    assert re.findall(r"(\S+) .*unchecked", done.out) == ["-40.0000"] and "at -40 C" in done.err


def test_a_gap_between_the_points_is_named(calibrate):
    done = calibrate([[t, IEC(t)] for t in (0, 0, 99.1, 100.1)], "--uncertainty", 0.03)
    assert stored(done.curve, 50) > 1 and "as uncertain at 50 C" in done.err


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Uncertainties", "±0.02"),
        ("± (mK)", "20"),
        ("U (95 %)", "+/- 20 mK"),
        ("U (k=1) / K", "0.01"),
        ("Standard uncertainty (mK)", "10"),
        ("σ (K)", "0.01"),
        ("3 sigma (K)", "0.03"),
        ("Uncertainty of correction (°F)", "0.036"),
        ("U (K),k", "0.025,2.5"),
    ],
)
def test_an_uncertainty_however_it_is_printed(calibrate, title, cell):
    done = calibrate([[t, IEC(t), cell] for t in (0, 100, 200)], header="celsius,ohms," + title)
    assert float(re.search(r"at  100.0 C: (\S+) K", done.out)[1]) == pytest.approx(0.02, abs=0.0011)
    assert "not used" not in done.err


@pytest.mark.parametrize(("title", "cell"), [("Accuracy", 1), ("U (%)", 1), ("std dev", 1), ("x", "±1")])
def test_no_column_like_an_uncertainty_is_ignored_in_silence(calibrate, title, cell):
    done = calibrate([[t, IEC(t), cell] for t in (0, 100, 200)], header="celsius,ohms," + title)
    assert title in done.err and "--column '3=U (mK)'" in done.err


def test_each_class_is_judged_over_its_own_range(calibrate):
    errors = {0: 0, 100: -0.1, 200: 0.3, 300: 1.25, 400: 2.7, 500: 4.7}
    out = calibrate([[t, IEC(t + error)] for t, error in errors.items()]).out
    assert re.search(r"Tolerance class: C .*; fails AA, A, B; would fail C beyond", out)
    assert re.search(r"B  \(-196 to 600 C\): fails; \+4.7\d\d K at 500 C, limit 2.800", out)
    shown = [float(it) for it in re.findall(r"(?m)^ +\S+00 +\S+ +\S+ +(\S+)", out)]
    assert shown == pytest.approx(list(errors.values()), abs=0.001)


def test_alpha_391_is_judged_against_its_own_standard(calibrate):
    gost = platinum(50, 3.9690e-3, -5.841e-7, -4.330e-12)
    out = calibrate([[t, gost(t + 0.12)] for t in (0, 100, 200, 300)]).out
    assert "Tolerance class: A as a Pt50" in out and "against pt50-gost2009-391" in out


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("Reference (°C),Indicated (°C),Correction (°C)", ""),
        ("Standard reading,UUT reading,note", ""),
        ("Temperature,Displayed,note", "--probe pt1000"),
        ("one,two,note", "--column 1=celsius --column 2=indicated"),
    ],
)
def test_a_certificate_of_reference_and_indicated_temperatures(calibrate, header, flags):
    def shown(t):
        return 0.2 + 1.003 * t

    done = calibrate([[t, shown(t), 0] for t in (0, 50, 100, 200)], *flags.split(), header=header)
    assert reads(done.curve, IEC(shown(75)) * (10 if "1000" in flags else 1)) == pytest.approx(75, abs=1e-4)
    assert "only for this thermometer" in done.err


def test_a_calibrated_probe_lends_its_shape(calibrate):
    rows = [[t, PROBE(t), 0.03] for t in (-190, -80, -40, 0, 50, 100)]
    first = calibrate(rows, header=WITH_U, output="first.toml")
    rows = [[t, 10.02 * PROBE(t) + 0.7, 0.001] for t in (-182.954, 0)]
    done = calibrate(rows, "--model", "two-point", "--reference", first.probe, header=WITH_U)
    assert "overwrite" in calibrate(rows, "--model", "two-point", "--reference", done.probe).err
    first.probe.unlink()
    curve = resolve(str(done.probe))
    for t in range(-190, 101, 10):
        assert reads(curve, 10.02 * PROBE(t) + 0.7) == pytest.approx(t, abs=0.001)
    assert stored(curve, -90) >= 0.03


def test_z_also_serves_a_resistance_that_falls(calibrate):
    ntc, flags = equations.beta(1e4, 3950), ("--model", "two-point")
    first = calibrate([[t, ntc(t)] for t in range(0, 51, 5)], *flags, "--degree", 7, output="first.toml")
    done = calibrate([[t, 1.02 * ntc(t)] for t in (0, 50)], *flags, "--reference", first.probe)
    assert reads(done.curve, 1.02 * ntc(22)) == pytest.approx(22, abs=0.002)


def test_z_is_fitted_to_a_probe_s_own_points(calibrate):
    probe = equations.its90(100.01, -0.002, 1e-4, -0.002, 0)
    done = calibrate([[t, probe(t)] for t in range(-200, 1, 10)], "--model", "two-point", "--degree", 8)
    assert "z8" in done.probe.read_text()
    for t in range(-195, 0, 10):
        assert reads(done.curve, probe(t)) == pytest.approx(t, abs=0.003)


@pytest.mark.parametrize(
    ("header", "row", "flags", "cause"),
    [
        (WITH_U, "0,100,0.01", "--uncertainty 1", "leave --uncertainty out"),
        (WITH_U, "0,100,0.01", "--uncertainty nan", "in kelvin"),
        (WITH_U, "0,±100,0.01", "", "not a number"),
        (WITH_U, "0,100,0.01", "--probe pt100", "indicated"),
        ("celsius,ohms,U (k=0)", "0,100,0.01", "", "coverage factor"),
        ("celsius,ohms,U (ppm)", "0,100,5", "", "not understood"),
        ("reference,indicated", "0,900", "", "--probe pt100"),
        ("reference,reading 1,reading 2", "0,0,0", "", "2 for the indicated"),
        ("celsius,ohms", "0,100", "--model polynomial --degree 5", "2, 3 or 4"),
    ],
)
def test_what_cannot_be_read_is_refused(calibrate, header, row, flags, cause):
    done = calibrate([[row]], *flags.split(), header=header)
    assert done.status and cause in done.err
