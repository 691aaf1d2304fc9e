import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtdkit.probefile import curve_from

CVD = {"curve": "cvd", "r0": "100.0189", "a": "3.913e-3", "b": "-6.056e-7"}


def test_a_coefficient_left_out_is_zero():
    assert curve_from(CVD).nanoohms(-100_000_000) == pytest.approx(
        100.0189e9 * (1 - 0.3913 - 0.006056), abs=1
    )


def test_labels_survive_a_trim():
    labels = {"serial": "A\x1b7", "date": "2025-03-01", "calibrated_low": "-40", "calibrated_high": "150.5"}
    curve = curve_from({"curve": "pt100-sama", "trim_ohms": "0.25", **labels})
    assert (curve.serial, curve.date, curve.calibrated) == ("A?7", "2025-03-01", (-40_000_000, 150_500_000))
    assert (curve.nanoohms(0), curve.scale) == (100_250_000_000, "IPTS-68")


def test_a_named_curve_can_be_narrowed():
    curve = curve_from({"curve": "pt100", "low": "-50", "high": "200"})
    assert curve.microcelsius(138_505_500_000) == 100_000_000
    with pytest.raises(ValueError, match="-50 to 200 C"):
        curve.microcelsius(180 * 10**9)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "curve is missing"),
        ({"curve": "cdv"}, "unknown curve 'cdv'.*its90"),
        (CVD | {"version": "4", "new": "1"}, "version 4.*update"),
        (CVD | {"a4": "1"}, "unknown key 'a4'"),
        ({"curve": "pt100", "r0": "100.1"}, "unknown key 'r0'"),
        ({"curve": "pt100", "high": "900"}, "between -200 and 850"),
        ({"curve": "its90"}, "rtpw is missing"),
        (CVD | {"alpha": "0.00385"}, "either a, b and c"),
        (CVD | {"b": "-6,056e-7"}, "b must be a number"),
        (CVD | {"c": ""}, "c has no value"),
        (CVD | {"calibrated_low": "0"}, "both calibrated_low and"),
        (CVD | {"trim_gain": "0"}, "trim_gain"),
        (CVD | {"trim_ohms": "-50"}, "no positive resistance"),
        ({"curve": "linear", "r0": "1k", "tcr": "0.003"}, "ppm/K"),
        ({"curve": "two-point", "t1": "0", "r1": "100", "t2": "0", "r2": "138"}, "must rise or fall"),
    ],
)
def test_a_wrong_file_is_refused_by_its_cause(values, message):
    with pytest.raises(ValueError, match=message):
        curve_from(values)


SOUND = [
    CVD,
    {"curve": "cvd", "r0": "100", "alpha": "0.00385", "delta": "1.5", "beta": "0.1"},
    {"curve": "its90", "rtpw": "25", "a": "0", "a4": "0", "b4": "0"},
    {"curve": "actis-crovini", "r0": "100", "a": "4e-3", "gamma": "0.04", "t1": "100"},
    {"curve": "two-point", "t1": "0", "r1": "10k", "t2": "50", "r2": "1k", "reference": "ntc3k-b3950"},
    {"curve": "beta", "r0": "10k", "beta": "3950", "t0": "25"},
    {"curve": "steinhart-hart", "a": "1e-3", "b": "2e-4", "c": "1e-7"},
]


@pytest.mark.parametrize("sound", SOUND)
@given(data=st.data())
def test_any_value_gives_a_working_curve_or_a_value_error(sound, data):
    key = data.draw(st.sampled_from([*sound, "low", "high", "trim_ohms"]))
    value = data.draw(
        st.sampled_from(["0", "-1", "1", "1e-60", "1e60", "-1e60", "-273.15", "-260", "999", "x"])
    )
    try:
        curve = curve_from(sound | {key: value})
    except ValueError:
        return
    for end in (curve.low, curve.high):
        assert abs(curve.microcelsius(curve.nanoohms(end)) - end) < 1000
