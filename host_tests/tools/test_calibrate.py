import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from rtdkit_host.probes import resolve
from rtdkit_sim.probe import platinum
from support import equations

TABLES = Path(__file__).parents[1] / "tables"
PROBE = platinum(100.0189, 3.913e-3, -6.056e-7, 1.372e-12)
IEC = platinum()
WIDE = (-80, -40, -20, 0, 50, 100, 200, 300, 400)


@pytest.fixture
def calibrate(rtdkit, tmp_path):
    def run(rows, *arguments, header="celsius,ohms"):
        points, probe = tmp_path / "points.csv", tmp_path / "probe.toml"
        points.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
        done = rtdkit("calibrate", points, "-o", probe, *arguments)
        done.probe = probe
        done.values = tomllib.loads(probe.read_text()) if probe.exists() else None
        done.suspects = [int(line) for line in re.findall(r"mistyped: line (\d+)", done.out)]
        return done

    return run


def on(equation, temperatures, noise=0):
    random = np.random.default_rng(1)
    return [[t, float(equation(t) + noise * random.normal())] for t in temperatures]


@pytest.mark.parametrize(
    ("model", "equation", "temperatures"),
    [
        ("cvd", PROBE, WIDE),
        ("cvd", PROBE, (0, 100, 200)),
        ("polynomial", equations.polynomial(1000, 5.44e-3, 7.44e-6), (-50, 0, 50, 120)),
        ("polynomial --degree 4", equations.polynomial(100, 3.9e-3, -6e-7, 1e-10, -9e-14), WIDE),
        ("actis-crovini", equations.actis_crovini(100.1, 3.92e-3, -5.9e-7, 0.03), (0, 100, 231.928, 419.527)),
        ("two-point", lambda t: 10.02 * IEC(t) + 0.7, (-182.954, 0)),
        ("two-point --reference ntc1k-b3950", equations.beta(10_100, 3950), (0, 40, 80)),
        (
            "its90",
            equations.its90(25.51, -2e-4, 1e-5, -1.9e-4, -2e-5, 3e-6),
            (-189.3442, -38.8344, 0.01, 231.928, 419.527, 660.323),
        ),
        ("its90", equations.its90(100.01, -0.019, 0, -0.019, -2e-4), (0, 100, 156.5985, 231.928)),
        ("beta", equations.beta(470e3, 5000), (0, 25, 85)),
        ("steinhart-hart", equations.steinhart_hart(1.129148e-3, 2.34125e-4, 0, 8.76741e-8), (0, 25, 50)),
        ("steinhart-hart --terms 4", equations.steinhart_hart(1.2e-3, 2.1e-4, 3e-6, -2e-8), WIDE[1:6]),
    ],
)
def test_the_probe_file_gives_the_probe_back_between_its_points(calibrate, model, equation, temperatures):
    done = calibrate(on(equation, temperatures), "--model", *model.split())
    assert (done.status, done.suspects) == (0, []), done.err
    curve = resolve(str(done.probe))
    assert curve.calibrated == (round(temperatures[0] * 1e6), round(temperatures[-1] * 1e6))
    for t in np.linspace(temperatures[0], temperatures[-1], 17):
        assert curve.microcelsius(round(equation(t) * 1e9)) / 1e6 == pytest.approx(t, abs=1e-5)


@pytest.mark.parametrize(("unit", "factor"), [("mK", 1000), ("Ω", None)])
def test_a_weighted_fit_and_its_uncertainties_agree_with_polyfit(calibrate, unit, factor):
    t, r = np.array(on(PROBE, (0, 50, 100, 150, 200, 300), noise=0.001)).T
    kelvin = np.array([0.003, 0.02, 0.005, 0.05, 0.01, 0.02])
    ohms = kelvin * 100.0189 * (3.913e-3 - 2 * 6.056e-7 * t)
    done = calibrate(zip(t, r, kelvin * factor if factor else ohms), header=f"celsius,ohms,U ({unit})")
    (b, a, r0), covariance = np.polyfit(t, r, 2, w=1 / ohms, cov="unscaled")
    assert [done.values[key] for key in ("r0", "a", "b")] == pytest.approx(
        [r0, a / r0, b / r0], rel=2e-7, abs=0
    )
    assert float(re.search(r"r0 .*\+- (\S+)", done.out)[1]) == pytest.approx(
        covariance[2, 2] ** 0.5, rel=0.05
    )


def test_the_six_misprints_of_a_published_table_are_found(rtdkit):
    out = rtdkit("calibrate", TABLES / "pt100_a.csv").out
    assert re.findall(r"mistyped: .* at (\S+) C", out) == ["-112", "379", "405", "547", "588", "827"]
    assert float(re.search(r"(\S+) mK rms", out)[1]) < 9  # rounding to 0.01 ohm is 8.4 mK


@pytest.mark.parametrize("model", ["cvd", "polynomial", "its90"])
def test_a_sound_table_has_no_suspects_even_under_a_model_that_suits_it_badly(rtdkit, model):
    done = rtdkit("calibrate", TABLES / "pt100_b.csv", "--model", model)
    assert done.status == 0 and "mistyped" not in done.out


@pytest.mark.parametrize("wrong", [[50, 120.4], [500, 119.43], [50, 1194.3]])
def test_a_slip_among_six_points_is_left_out_unless_it_is_to_be_kept(calibrate, wrong):
    rows = on(PROBE, (0, 25, 50, 100, 150, 200), noise=0.0005)
    rows[2] = wrong
    done = calibrate(rows)
    assert done.suspects == [4] and "--keep-all" in done.err
    assert (done.values["r0"], done.values["calibrated_high"]) == pytest.approx((100.0189, 200), abs=0.002)
    if wrong == [50, 120.4]:
        assert calibrate(rows, "--keep-all").values["r0"] > 100.05


def test_two_points_that_contradict_only_each_other_are_both_named(calibrate):
    rows = on(PROBE, (-80, -40, 0, 50, 100, 150, 200), noise=0.0005)
    rows[1][1] += 1
    done = calibrate(rows)
    assert (done.status, done.values) == (1, None)
    assert "line 2 or line 3" in done.err


@pytest.mark.parametrize(
    ("equation", "verdict"),
    [
        (lambda t: IEC(t + 0.09), "AA as a Pt100"),
        (lambda t: 10 * IEC(t + 0.11), "A as a Pt1000"),
        (lambda t: IEC(t * 1.006), "B as a Pt100"),
        (lambda t: IEC(t - 0.59), "C as a Pt100"),
        (lambda t: IEC(t + 0.61), "none"),
    ],
)
def test_the_tolerance_class(calibrate, equation, verdict):
    assert "Tolerance class: " + verdict in calibrate(on(equation, (0, 50, 100, 200))).out


@pytest.mark.parametrize("labelled", [True, False])
def test_hysteresis_is_measured_and_not_taken_for_a_slip(calibrate, labelled):
    rows = [[t, PROBE(t), "rising"] for t in (0, 50, 100, 150, 200)] + [[100.4, PROBE(100.44), "falling"]]
    done = calibrate(rows, header="celsius,ohms," + ("direction" if labelled else "note"))
    assert "Hysteresis: +40.0 mK at 100.4 C" in done.out and not done.suspects


@pytest.mark.parametrize(
    ("rows", "model", "cause"),
    [
        ([], "cvd", "no points"),
        (on(PROBE, (0, 100)), "cvd", "add 1 more"),
        (on(PROBE, (0, 0.01, 100, 100.2)), "cvd", "these are at 2"),
        (on(PROBE, (0, 50, 100)), "polynomial --degree 4", "add 2 more"),
        (on(PROBE, (0, 20, 50, 100)), "actis-crovini", "above 200 C"),
        (on(PROBE, (50, 100, 200)), "its90", "ice point"),
        ([[0, 102], *on(PROBE, (20, 40, 60, 80, 100))], "its90", "line 2 is likely mistyped"),
        ([[50, 11943], *on(PROBE, (0, 40, 60, 80, 100))], "its90", "11943 ohm at 50 C"),
        (on(PROBE, (0, 50, 100)), "beta", "for thermistors"),
        (on(equations.beta(1e4, 3950), (0, 50, 100)), "cvd", "for platinum"),
        ([[0, 100], [50, 100], [100, 100]], "cvd", "same resistance"),
        ([[0, 100], [50, 140], [100, 120]], "cvd", "turns back"),
        ([[0, 100], [50, -1], [100, 120]], "cvd", "line 3"),
        ([[0, 100]] * 100_001, "cvd", "100,000"),
    ],
)
def test_unusable_points_are_refused_by_what_is_missing(calibrate, rows, model, cause):
    done = calibrate(rows, "--model", *model.split())
    assert (done.status, done.out, done.values) == (1, "", None)
    assert cause in done.err


def test_fahrenheit_taken_for_celsius_is_doubted(calibrate):
    done = calibrate([[32 + 1.8 * t, IEC(t)] for t in (0, 50, 100, 200)], header="temp,ohms")
    assert "read as Celsius" in done.err and "not platinum's" in done.err


def test_labels_and_picture(calibrate, tmp_path):
    done = calibrate(on(PROBE, WIDE), "--serial", "1e3", "--date", "2025-03-01", "--plot", tmp_path / "r.svg")
    assert (done.values["serial"], done.values["date"]) == ("1e3", "2025-03-01")
    assert "Residuals of the cvd fit" in (tmp_path / "r.svg").read_text("utf-8")


def test_nothing_is_written_unless_everything_can_be(calibrate, tmp_path):
    assert calibrate(on(PROBE, WIDE), "--plot", tmp_path / "nowhere" / "r.png").values is None
    assert "overwrite" in calibrate(on(PROBE, WIDE), "-o", tmp_path / "points.csv").err
