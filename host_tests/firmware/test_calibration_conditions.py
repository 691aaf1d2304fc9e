"""A calibration belongs to one channel, and holds only with the settings that it was made under."""

import pytest

TWO_WIRES = {"wires": 2, "leads": (0.3, 0.3)}


def readings(top, channels="(@1,2)"):
    return [round(float(each), 1) for each in top.ask("READ? " + channels).split(",")]


def refusal(top, line):
    code, text = top.ask(f"*CLS;{line};:SYST:ERR?").split(",")
    return text if code == "-221" else code


def as_of_version_1(top, tmp_path):
    """Make the first channel's trim what the first release would have written."""
    lines = (tmp_path / "probe1.toml").read_text().replace("version = 2", "version = 1").splitlines()
    top.put("probe1.toml", "\n".join(line for line in lines if "trim_for" not in line))
    top.put("rtdkit.toml", (tmp_path / "rtdkit.toml").read_text().replace("ch1.probe", "probe"))
    top.restart()


def test_a_trim_is_never_inherited(bench):
    top = bench(celsius=(1.5, 25))
    for line in ("CAL:ICE", "ch2.cs 20", "CAL:ICE"):
        assert refusal(top, line) == "0"
    assert readings(top) == [0, 25]
    top.restart()
    assert readings(top) == [0, 25]


def test_an_old_trim_under_the_bare_key_is_not_inherited_either(bench, tmp_path):
    top = bench(celsius=(1.5, 25))
    top.ask("CAL:ICE")
    as_of_version_1(top, tmp_path)
    top.ask("ch2.cs 20;CAL:ICE")
    assert readings(top) == [0, 9.91e37]
    assert "calibration of another channel's probe" in top.ask("SYST:ERR?")
    top.ask("CAL:CLEAR (@2)")
    assert readings(top) == [0, 25]


@pytest.mark.parametrize(
    "line",
    [
        "ch1.probe probe1.toml",
        "probe probe1.toml",
        "ch2.probe pt100;ch1.probe probe1.toml",
        "cs 20;ch2.cs 17",
    ],
)
def test_a_trim_cannot_go_to_another_channel_or_its_chip(bench, line):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    top.ask("CAL:POINT 26,(@2)")
    assert "not changed" in refusal(top, line)
    assert readings(top) == [25, 26]


@pytest.mark.parametrize("calibration", ["CAL:POINT 26", "CAL:REF 110.1"])
def test_no_detour_takes_a_calibration_to_another_chip(bench, tmp_path, calibration):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    top.ask(calibration)
    assert "cs=17" in refusal(top, "unset ch2.cs;;cs 20")
    top.put("rtdkit.toml", (tmp_path / "rtdkit.toml").read_text().replace("ch2.cs = 20", "cs = 20"))
    top.restart()
    assert readings(top, "1") == [9.91e37]
    assert refusal(top, "cs 17;CAL:CLEAR;REF:CLEAR;:cs 20") == "0"
    top.ask("CAL:UNDO;UNDO")
    assert readings(top, "1") == [25]


def test_the_same_breakout_can_move_with_its_trim_as_the_manual_says(bench):
    top = bench(celsius=(25, 25))
    shown = top.ask("CAL:POINT 26;:CAL?").replace(" gain=1", "").replace(" ", ",")
    assert top.ask(f"CAL:CLEAR;:cs 20;CAL:PROBE {shown};:READ?") == "26.0000"


def test_a_gain_from_the_first_release_is_guarded_but_not_one_set_by_hand(bench):
    assert "CAL:REF:CLEAR" in refusal(bench("gain = 1.005046512"), "rref 432.17")
    assert refusal(bench("gain = 1.005046512"), "gain 1.005046512;rref 432.17") == "0"
    assert refusal(bench("gain = 1.005"), "rref 432.17") == "0"


def test_names_that_differ_only_in_case_reach_their_own_channels(bench):
    top = bench("name = Bath\nch2.name = bath\nch2.cs = 20", celsius=(25, 0))
    assert top.ask("READ? bath;READ? Bath;READ? BATH") == "-0.0156;24.9901;9.91E37"


@pytest.mark.parametrize("values", ["serial = 7", "trim_gain = 1.001"])
def test_a_file_that_two_channels_claim_serves_neither(bench, values):
    top = bench("ch2.cs = 20\nch1.probe = a.toml\nch2.probe = A.toml", celsius=(25, 25))
    for name in ("a.toml", "A.toml"):
        top.put(name, "curve = pt100\n" + values)
    top.restart()
    assert readings(top) == [9.91e37] * 2
    top.ask("unset ch1.probe")
    assert max(readings(top)) < 26


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize("line", ["lead 0.6", "rref 430.4", "gain 1.001", "wires 4", "adc 26"])
def test_what_a_trim_took_in_is_not_counted_twice(bench, tmp_path, line, old):
    top = bench(celsius=(0,), **TWO_WIRES)
    top.ask("wires 2;CAL:ICE")
    if old:
        as_of_version_1(top, tmp_path)
    assert "first send CAL:CLEAR" in refusal(top, line)
    assert readings(top, "1") == [0]
    assert refusal(top, "CAL:CLEAR;:" + line) == "0"


def test_a_trim_is_not_brought_back_under_other_settings(bench):
    top = bench(celsius=(0,), **TWO_WIRES)
    top.ask("wires 2;CAL:ICE;CLEAR;:lead 0.6")
    assert "settings have changed" in refusal(top, "CAL:UNDO")
    top.ask("lead 0;CAL:UNDO;:probe pt100;lead 0.6")
    assert "holds only with lead=0;" in refusal(top, "probe probe1.toml")
    assert readings(top, "1") == [0]


def test_editing_the_file_under_a_trim_is_a_fault_that_can_be_mended(bench, tmp_path):
    top = bench(celsius=(0,), **TWO_WIRES)
    top.ask("wires 2;CAL:ICE")
    top.put("rtdkit.toml", (tmp_path / "rtdkit.toml").read_text() + "lead = 0.6\n")
    top.restart()
    assert "holds only with lead=0" in top.ask("READ?;SYST:ERR?")
    top.ask("CAL:CLEAR")
    assert readings(top, "1") == [0]


def test_no_trim_on_top_of_an_offset(bench):
    assert "first set offset to 0" in refusal(bench("offset = 0.1"), "CAL:POINT 25")


def test_the_reference_is_found_with_the_leads_allowed_for(bench):
    top = bench(wires=2, leads=(10, 10), rref=434)
    top.chips[0].front_end.probe.ohms_at = lambda celsius: 100
    top.ask("wires 2;lead 20;CAL:REF 100")
    assert float(top.ask("gain?")) == pytest.approx(434 / 430, abs=1e-4)


@pytest.mark.parametrize(
    ("wires", "line", "holds"),
    [
        (4, "rref 430.4", False),
        (4, "wires 2;lead 1", True),
        (2, "lead 0.6", False),
        (2, "wires 4", False),
        (3, "wires 4", False),
    ],
)
def test_what_a_gain_took_in_is_not_counted_twice(bench, wires, line, holds):
    top = bench(wires=wires)
    top.ask(f"wires {wires};CAL:REF 109.8")
    assert ("CAL:REF:CLEAR" in refusal(top, line)) != holds
    assert refusal(top, f"gain 1.001;{line}") == "0"


def test_a_person_is_told_when_a_trim_goes_out_of_use(bench):
    top = bench("format = human")
    top.ask("CAL:POINT 26")
    assert "no longer uses its trim, which stays in probe1.toml" in top.ask("probe pt100")


def test_a_refusal_says_whose_calibration_it_is(bench):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    top.ask("CAL:POINT 26,(@2)")
    assert "probe1.toml is the calibration of ch2" in refusal(top, "ch1.probe probe1.toml")
    top.ask("CAL:PROBE curve=pt100,serial=7,(@2)")
    assert "one probe's calibration; and ch2 has it too" in refusal(top, "ch1.probe probe2.toml")


def test_a_trim_stays_out_of_the_file_that_later_channels_would_inherit(bench, tmp_path):
    (tmp_path / "batch.toml").write_text("curve = pt100")
    top = bench("probe = batch.toml\nch1.probe = pt100\nch2.cs = 20", celsius=(25, 25, 25))
    top.ask("CAL:POINT 26,(@2);:ch3.cs 21")
    assert readings(top, "(@1:3)") == [25, 26, 25]


def test_a_trim_that_two_channels_name_still_serves_the_one_it_was_made_for(bench, tmp_path):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    top.ask("CAL:POINT 26")
    top.put("rtdkit.toml", (tmp_path / "rtdkit.toml").read_text() + "ch2.probe = probe1.toml\n")
    top.restart()
    assert readings(top) == [26, 9.91e37]


def test_an_old_gain_does_not_stand_in_the_way_of_mending_its_channel(bench):
    top = bench("gain = 1.000046512\nch1.rref = 43")
    assert (refusal(top, "ch1.rref 430"), readings(top, "1")) == ("0", [25])


def test_the_conditions_of_a_gain_that_is_gone_do_not_count(bench):
    assert readings(bench('gain_for = "cs=20 rref=400"'), "1") == [25]


def test_an_old_gain_is_guarded_even_if_its_last_decimals_were_zeros(bench):
    assert "CAL:REF:CLEAR" in refusal(bench("gain = 1.005046500"), "rref 432.17")


@pytest.mark.parametrize("line", ["CAL:PROBE curve=cvd,r0=100.5,a=3.9083e-3", "CAL:DUE 2030-01-01"])
def test_a_channel_that_has_lost_its_file_does_not_get_anothers(bench, tmp_path, line):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    assert refusal(top, "CAL:POINT 25.3,(@2)") == "0"
    (tmp_path / "probe1.toml").unlink()
    top.restart()
    assert refusal(top, line) == "0"
    assert top.ask("READ? (@1,2);:FETC:FAUL? (@1,2)").endswith(";none,settings")


def test_undo_leaves_a_file_that_was_replaced_since(bench, tmp_path):
    top = bench(celsius=(0.5,))
    top.ask("CAL:PROBE curve=pt100,serial=A;:CAL:ICE")
    other = 'curve = "pt100.19"\nserial = "B"\n'
    top.put("probe1.toml", other)
    assert "probe1.toml has changed" in refusal(top, "*RST;CAL:UNDO")
    assert (tmp_path / "probe1.toml").read_text() == other


def test_undo_names_the_settings_that_a_cleared_gain_needs(bench):
    top = bench()
    top.ask("CAL:REF 109.8;:CAL:REF:CLEAR;:rref 431")
    assert "rref=430" in refusal(top, "CAL:UNDO")
    assert refusal(top, "rref 430;CAL:UNDO") == "0"
    assert float(top.ask("MEAS:RES?")) == pytest.approx(109.8, abs=0.001)


@pytest.mark.parametrize("between", ["CAL:DUE 2030-01-01", "average 4", "mains 60"])
def test_a_first_point_outlasts_changes_that_do_not_touch_it(bench, between):
    top = bench(celsius=(1,))
    top.ask("CAL:LOW 0;:" + between)
    top.chips[0].set_celsius(99)
    top.run(3)
    assert refusal(top, "CAL:BOIL 1013.25") == "0"
    top.chips[0].set_celsius(1)
    top.run(3)
    assert readings(top, "1") == [0]


@pytest.mark.parametrize(
    "keys",
    ["r0=100,1,a=3.9e-3", "a=3.9e-3,r0=100,2", "r0=100,a=3,9e-3", "r0=100,a=4e-3,a=3e-3", "serial=A r0=100"],
)
def test_a_slip_among_a_certificates_commas_is_refused(bench, keys):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    assert refusal(top, "CAL:PROBE curve=cvd," + keys) == "-102"
    assert top.ask("probe? (@1,2)") == "pt100,pt100"


def test_a_bare_number_at_the_end_still_addresses_a_channel(bench):
    top = bench("ch2.cs = 20", celsius=(25, 25))
    assert refusal(top, "CAL:PROBE curve=beta,r0=110,beta=3950,2") == "0"
    assert top.ask("probe? (@1,2)") == "pt100,probe1.toml"


def test_a_tab_in_a_serial_number_can_be_shown(bench):
    top = bench()
    top.put("p.toml", 'curve = "pt100"\nserial = "A\t17"\n')
    assert 'serial="A?17"' in top.ask("probe p.toml;CAL?")


@pytest.mark.parametrize("keys", ['probe = "a.toml"', 'ch1.probe = "a.toml"\nch2.probe = "a.toml"'])
def test_the_two_points_of_one_probe_give_no_number_on_another_channel(bench, keys):
    text = 'curve = "two-point"\nt1 = 0\nr1 = 100.2\nt2 = 100\nr2 = 138.9\n'
    top = bench("ch2.cs = 20\n" + keys, celsius=(25, 25), prepare=lambda top: top.put("a.toml", text))
    assert readings(top, "(@2)") == [9.91e37]
    assert "calibration" in top.ask("SYST:ERR?")
