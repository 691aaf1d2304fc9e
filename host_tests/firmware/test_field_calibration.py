import os

import pytest

from rtdkit_sim.probe import platinum


def with_probe(top, *coefficients):
    top.chips[0].front_end.probe.ohms_at = platinum(*coefficients)
    return top


def at(top, celsius, line="READ?"):
    top.chips[0].set_celsius(celsius)
    return top.ask(line)


def errors(top, *temperatures):
    return max(abs(float(at(top, celsius)) - celsius) for celsius in temperatures)


def test_an_ice_point_corrects_r0_over_the_whole_range_and_survives_a_restart(bench):
    top = with_probe(bench(), 100.12)
    assert errors(top, 400) > 0.8
    assert at(top, 0, "CAL:ICE;:SYST:ERR?") == '0,"No error"'
    top.restart()
    assert errors(top, -100, 0, 400) < 0.06


def test_two_points_correct_the_slope_too(bench):
    top = with_probe(bench(), 100.12, 3.92e-3)
    at(top, 0, "CAL:LOW 0")
    at(top, 99.6, "CAL:HIGH 99.6")
    assert errors(top, 0, 50, 99.6, 120) < 0.04


def test_the_front_end_and_the_probe_are_calibrated_apart(bench, tmp_path):
    top = bench(rref=430.4)
    top.chips[0].front_end.probe.ohms_at = lambda celsius: 200
    top.ask("CAL:REF 200")
    assert float(top.ask("gain?")) == pytest.approx(430.4 / 430, abs=4e-5)
    assert errors(with_probe(top), 0, 400) < 0.04
    at(with_probe(top, 100.1), 20, "CAL:POINT 20")
    assert (tmp_path / "rtdkit.toml").read_text().count("gain = ") == 1
    assert "trim_gain" in (tmp_path / "probe1.toml").read_text()
    with_probe(top).ask("probe pt100")
    assert errors(top, 0, 400) < 0.04
    with_probe(top, 100.1).ask("probe probe1.toml")
    assert errors(top, 20, 100) < 0.04


def test_a_certificate_goes_in_from_the_console_and_marks_readings_beyond_it(bench):
    top = with_probe(bench("ch2.cs = 20", celsius=(25, 25)), 100.0189, 3.913e-3, -6.056e-7, 1.372e-12)
    top.ask(
        'CAL:PROBE curve=cvd,r0=100.0189,a=3.913e-3,b=-6.056e-7,c=1.372e-12,serial="A 17, blue",'
        "date=2026-03-01,calibrated_low=-50,calibrated_high=200"
    )
    top.restart()
    assert errors(top, -150, 100, 600) < 0.025
    assert 'serial="A 17, blue"' in top.ask("CAL?")
    assert [at(top, celsius, "READ?;FETC:FLAG?").split(";")[1] for celsius in (199, 201)] == [
        "none",
        "extrapolated",
    ]
    assert top.ask("ch2.probe?") == "pt100"


def test_every_step_can_be_undone_or_cleared(bench):
    top = with_probe(bench(), 100.1)
    readings = []
    for line in ("CAL:REF 110", "CAL:POINT 25", "CAL:POINT 25.5", "CAL:CLEAR", "CAL:REF:CLEAR"):
        readings.append(top.ask("READ?"))
        top.ask(line)
    assert len(set(readings)) == 4
    assert top.ask("READ?") == readings[0]
    assert [top.ask("CAL:UNDO;:READ?") for _ in range(5)] == readings[::-1]
    top.restart()
    assert top.ask("READ?;probe?") == readings[0] + ";pt100"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("CAL:ICE", "an error of 24.99 K is implausible"),
        ("CAL:POINT", "missing parameter"),
        ("CAL:POINT warm", "must be a number"),
        ("CAL:HIGH 25", "no first point"),
        ("CAL:LOW 25;HIGH 25.5", "at least 10 K apart"),
        ("CAL:REF 100", "over 2 % off"),
        ("CAL:PROBE curve=cvd,r0=100,a=3.9e-3,b=-5e-5", "turns back"),
        ("CAL:PROBE curve=pt1000", "beyond rref"),
        ("CAL:UNDO", "nothing to undo"),
    ],
)
def test_an_implausible_correction_is_refused(bench, tmp_path, line, words):
    top = bench()
    top.ask(line)
    assert words in top.ask("SYST:ERR?")
    assert top.ask("READ?") == "24.9901"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["rtdkit.toml", "rtdkit_board.toml"]


def test_no_trim_from_a_faulty_or_moving_probe(bench):
    top = bench()
    assert "not steady" in at(top, lambda seconds: 25 + seconds, "CAL:POINT 25;:SYST:ERR?")
    top.chips[0].play("rtd-minus-low")
    assert "lead-grounded" in top.ask("CAL:POINT 25;:SYST:ERR?")


def test_a_trim_leaves_a_probe_file_alone_that_another_channel_uses(bench):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    top.put("batch.toml", 'curve = "pt100"')
    top.ask("probe batch.toml;CAL:POINT 25.5,(@2)")
    assert top.ask("READ? (@1,2)") == "24.9901,25.5000"


def test_a_calibration_is_saved_with_the_settings_that_it_was_made_under(bench):
    top = bench(wires=2, leads=(1, 1))
    at(top, 0, "wires 2;lead 2;unit K;CAL:ICE")
    top.restart()
    assert top.ask("READ?") == "0.0000"


def test_a_channel_added_later_does_not_inherit_a_calibration(bench):
    top = bench(celsius=(25, 25))
    top.ask("CAL:POINT 26;:ch2.cs 20")
    assert top.ask("READ? (@1,2)") == "26.0000,24.9901"


def test_swapping_probes_reaches_a_calibrated_first_channel_and_ends_its_undo(bench):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    assert "last step was on channel 1" in top.ask("CAL:POINT 26;UNDO (@2);:SYST:ERR?")
    assert "first send CAL:CLEAR" in top.ask("CAL:REF 110;:SYST:ERR?")
    assert top.ask("probe? (@1,2);probe pt100;READ?") == "probe1.toml,pt100;24.9901"
    assert "has changed since" in top.ask("CAL:UNDO;:SYST:ERR?")


def test_a_save_that_only_reaches_the_journal_counts_and_is_reported(bench, monkeypatch):
    top = bench()
    with monkeypatch.context() as patch:
        patch.setattr(os, "remove", os.rmdir)  # so the journal cannot be removed
        top.ask("CAL:POINT 26")
    assert ".new is in use" in top.ask("SYST:ERR?")
    top.restart()
    assert top.ask("READ?") == "26.0000"


def test_the_trouble_of_an_interrupted_save_ends_once_the_save_can_be_completed(bench, monkeypatch, tmp_path):
    top = bench()
    with monkeypatch.context() as patch:
        patch.setattr(os, "remove", os.rmdir)
        top.ask("offset 1;*SAV")
        assert ".new is in use" in top.ask("SYST:TROU?")
    top.ask("*IDN?")
    assert top.ask("SYST:TROU?") == '0,"No trouble"'
    assert not list(tmp_path.glob("*.new"))


def code(top, line):
    return int(top.ask(line + ";:SYST:ERR?").split(",")[0])


@pytest.mark.parametrize(
    ("true", "read", "expected"),
    [
        (0, 1.95, 0),
        (0, 2.05, -222),
        (0, -2.05, -222),
        (-100, -102.95, 0),
        (800, 809.95, 0),
        (800, 810.05, -222),
    ],
)
def test_a_point_may_be_off_by_2_k_and_1_percent(bench, true, read, expected):
    assert code(bench(celsius=(read,)), f"CAL:POINT {true}") == expected


@pytest.mark.parametrize(
    ("true", "read", "expected"),
    [(30, 30, 0), (10, 10, 0), (29.99, 30, -222), (40, 40.9, 0), (40, 41.1, -222), (40, 38.9, -222)],
)
def test_two_points_need_10_k_between_them_and_a_slope_within_5_percent(bench, true, read, expected):
    top = bench()
    at(top, 20, "CAL:LOW 20")
    top.chips[0].set_celsius(read)
    assert code(top, f"CAL:HIGH {true}") == expected


@pytest.mark.parametrize(("factor", "expected"), [(1.019, 0), (0.981, 0), (1.021, -222), (0.979, -222)])
def test_the_reference_may_be_off_by_2_percent(bench, factor, expected):
    assert code(bench(celsius=(0,)), f"CAL:REF {100 * factor:.1f}") == expected


@pytest.mark.parametrize(
    ("kelvin_a_second", "expected"), [(0.001, 0), (-0.001, 0), (0.008, -221), (-0.008, -221)]
)
def test_a_point_may_drift_by_30_mk_in_10_s_either_way(bench, kelvin_a_second, expected):
    top = bench()
    top.chips[0].set_celsius(lambda seconds: 25 + kelvin_a_second * seconds)
    assert code(top, "CAL:POINT 25") == expected


@pytest.mark.parametrize(
    "second", ["CAL:HIGH 50,(@2)", "lead 0.1;wires 2;CAL:HIGH 50", "CAL:POINT 50;HIGH 50"]
)
def test_the_first_point_serves_only_its_channel_as_it_was_set(bench, second):
    top = bench("ch2.cs = 20", celsius=(25, 50))
    top.ask("CAL:LOW 25")
    assert "no first point" in at(top, 50, second + ";:SYST:ERR?")


def test_eight_steps_can_be_undone_and_no_more(bench):
    top = bench()
    for serial in range(1, 11):
        top.ask(f"CAL:PROBE curve=pt100,serial=S{serial}")
    assert [code(top, "CAL:UNDO") for _ in range(9)] == [0] * 8 + [-221]
    assert 'serial="S2"' in top.ask("CAL?")


def test_a_certificate_gets_a_new_file_and_a_trim_goes_into_the_channels_own(bench, tmp_path):
    top = bench("probe = mine.toml")
    top.put("mine.toml", "curve = pt100\n")
    top.restart()
    assert top.ask("CAL:POINT 26;POINT 25.5;:probe?") == "mine.toml"
    trimmed = (tmp_path / "mine.toml").read_text()
    assert ("trim_gain" in trimmed, "trim_ohms" in trimmed) == (True, False)
    assert top.ask("CAL:PROBE curve=pt100,serial=7;:probe?") == "probe1.toml"
    assert (tmp_path / "mine.toml").read_text() == trimmed


@pytest.mark.parametrize(
    ("values", "version"), [("serial=7", 1), ("trim_gain=1.001", 2), ("trim_ohms=0.1", 2)]
)
def test_only_a_typed_trim_records_its_conditions_and_needs_version_2(bench, tmp_path, values, version):
    top = bench()
    top.ask("CAL:PROBE curve=pt100," + values)
    assert f"version = {version}" in (tmp_path / "probe1.toml").read_text()
    assert code(top, "rref 430.4") == (0 if version == 1 else -221)


def test_a_calibration_names_its_channel_and_takes_only_one(bench):
    top = bench("format = human\ninterval = 600\nch2.cs = 20\nch2.name = bath", celsius=(25, 25))
    assert "bath calibrated and saved" in top.ask("CAL:POINT 25.5,(@2)")
    assert "one channel at a time" in top.ask("CAL:POINT 25.5,(@1,2)")


def test_a_certificate_says_that_it_replaces_a_trim(bench):
    top = bench("format = human", celsius=(0.2,))
    assert "in place of" not in top.ask("CAL:PROBE curve=pt100,serial=A1")
    top.ask("CAL:ICE")
    assert "ch1 calibrated in place of its trim, and saved" in top.ask("CAL:PROBE curve=pt100,serial=A2")


@pytest.mark.parametrize(
    "probe",
    [
        "curve=cvd,r0=100.2,alpha=0.00385,delta=1.5,beta=0.11",
        "curve=its90,rtpw=100.2,a=-0.0196,b=-1e-4,a4=-0.0196",
        "curve=actis-crovini,r0=100.2,a=3.9083e-3,b=-5.775e-7,gamma=0.01",
        "curve=two-point,t1=0,r1=100.2,t2=100,r2=138.9",
        'curve=table,points="0:100.2 50:119.6 100:138.7"',
        "curve=steinhart-hart-normalized,r0=109.7,b=3200",
    ],
)
@pytest.mark.parametrize("chip", ["rp2040"])
def test_a_trim_of_any_kind_of_curve_gives_its_point_and_so_does_the_next(bench, probe):
    top = bench()
    top.ask("CAL:PROBE " + probe)
    for celsius in (25.2, 24.9):
        assert float(top.ask(f"CAL:POINT {celsius};:READ?")) == pytest.approx(celsius, abs=0.001)


@pytest.mark.parametrize(
    ("earlier", "command"),
    [
        ("", "CAL:ICE"),
        ("", "CAL:POINT 0.1"),
        ("", "CAL:REF 100.1"),
        ("", "CAL:REF:CLEAR"),
        ("", "CAL:DUE 2030-01-31"),
        ("", "CAL:PROBE curve=pt100"),
        ("CAL:ICE", "CAL:CLEAR"),
        ("CAL:ICE", "CAL:UNDO"),
    ],
)
def test_a_step_names_the_other_settings_that_it_saves(bench, tmp_path, earlier, command):
    top = bench("format = human\nalarm_low = 2\nalarm_high = 8", celsius=(0.2,))
    assert "also saved" not in top.ask(earlier)
    top.ask("unset alarm_low;alarm_high 9;unit K")
    assert "; this also saved `alarm_high 9`, `unset alarm_low`\n" in top.ask(command) + "\n"
    assert "alarm_low" not in (tmp_path / "rtdkit.toml").read_text()
