"""When a point is taken, from rows of simulated probes behind a 15-bit converter."""

import math
import random

import pytest

from rtdkit.curves import lookup
from rtdkit_host.comparison.channels import Channel
from rtdkit_host.comparison.plateaus import APART, Plateaus
from rtdkit_host.comparison.settling import Rule
from rtdkit_host.recording.rows import Row
from rtdkit_sim.probe import Probe, platinum

PT100 = lookup("pt100")
TRUE = platinum(100.08, 3.905e-3)
CHANNELS = [Channel(n, f"ch{n}", "", 0, {}, PT100) for n in (1, 2)]


def compare(bath, seconds, lags=(5, 5), noise=0.0, other=None, spoil=lambda row: row, every=5, band=0.02):
    """Return the points, and the judge. `other` is where the second probe is, if not in the bath."""
    probes = [Probe(bath, platinum(), 0, lags[0]), Probe(other or bath, TRUE, 0, lags[1])]
    plateaus, points = Plateaus(CHANNELS, CHANNELS[0], Rule(band, 120), 0.02, {}), []
    dice = random.Random(1)
    for now in range(every, seconds, every):
        for channel, probe in zip(CHANNELS, probes):
            probe.advance(now - every, now, 0)
            code = round(probe.ohms / 430 * 32768 + dice.gauss(0, noise))
            ohms = code * 430 / 32768
            celsius = PT100.inverse(round(ohms * 1e9)) / 1e6
            row = Row(str(now), channel.name, str(celsius), str(ohms), str(code), seconds=str(now))
            points += plateaus.add(spoil(row))
    return points, plateaus


def error_k(point):
    return abs(point.ohms - TRUE(point.celsius)) / 0.385


@pytest.mark.parametrize("noise", [0, 0.5])
@pytest.mark.parametrize("lags", [(5, 5), (5, 400), (400, 5)])
def test_each_plateau_gives_one_point_and_a_slow_probe_is_waited_for(lags, noise):
    points, _ = compare(lambda s: 20 if s < 600 else 50, 5500, lags, noise)
    assert [point.celsius for point in points] == pytest.approx([20, 50], abs=0.03)
    assert all(error_k(point) < point.uncertainty < 0.05 for point in points)


def test_a_bath_that_comes_back_gives_another_point():
    points, _ = compare(lambda s: 50 if 600 < s < 1200 else 20, 1800)
    assert [round(point.celsius) for point in points] == [20, 50, 20]


@pytest.mark.parametrize("kelvin_an_hour", [0.3, 3])
def test_a_slow_ramp_is_no_plateau(kelvin_an_hour):
    points, _ = compare(lambda s: 20 + max(s - 600, 0) * kelvin_an_hour / 3600, 18_000, every=15)
    assert [round(point.celsius, 1) for point in points] == [20]


@pytest.mark.parametrize(
    "bath",
    [
        lambda s: 20 + s / 3600,
        lambda s: 20 + 2 * math.sin(s / 300),
        lambda s: 20 + math.sin(s * math.pi / 15),
    ],
    ids=["ramps from the start", "turns", "cycles"],
)
def test_a_bath_that_never_rests_gives_no_point(bath):
    assert compare(bath, 2500)[0] == []


@pytest.mark.parametrize(("period", "lag"), [(300, 60), (300, 200), (1000, 600)])
def test_a_bath_that_cycles_never_passes_for_still_and_a_wider_band_counts_its_swing(period, lag):
    def bath(s):
        return 20 + 0.09 * math.sin(2 * math.pi * s / period)

    assert compare(bath, 9000, (5, lag), 0.5, every=10)[0] == []
    (point,), _ = compare(bath, 1500, (5, lag), 0.5, band=0.25)
    assert error_k(point) < point.uncertainty


def test_a_noisy_probe_in_a_still_bath_gets_its_point():
    (point,), _ = compare(20, 3000, noise=1.5)
    assert error_k(point) < point.uncertainty < 0.06


def test_a_probe_outside_the_bath_gets_no_point():
    points, plateaus = compare(50, 600, other=22)
    assert (points, plateaus.states["ch2"]) == ([], APART)


@pytest.mark.parametrize("name", ["ch1", "ch2"])
def test_no_point_reaches_over_a_fault(name):
    def spoil(row):
        broken = row.channel == name and 300 <= int(row.seconds) <= 400
        return Row(row.time, name, fault="probe-open") if broken else row

    (point,), _ = compare(20, 1000, spoil=spoil)
    assert int(point.time) > 400 + 120


def test_a_restart_of_the_board_starts_its_seconds_anew():
    points, _ = compare(
        lambda s: 20 if s < 600 else 50,
        1200,
        spoil=lambda row: row._replace(seconds=str(int(row.time) % 650)),
    )
    assert [round(point.celsius) for point in points] == [20, 50]
