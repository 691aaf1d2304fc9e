import re

import pytest

from rtdkit_host.behaviour import duty
from support.cable import Cable
from support.sim_port import sim_port


def doctor(rtdkit, sim_arguments, *arguments):
    with sim_port("--celsius", 22, *sim_arguments.split()) as port:
        result = rtdkit("doctor", "--port", port, *arguments)
    assert result.status == ("FIX" in result.out)
    return result.out


def test_a_healthy_thermometer_passes(rtdkit):
    out = doctor(rtdkit, "--noise 1 --set name=Küche", "--about", 21)
    assert "FIX" not in out
    assert "\nKüche\n" in out
    assert 8 < int(re.search(r"noise (\d+) mK", out)[1]) < 85  # a code is 34 mK


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ("--set rref=400", "Likely the reference resistor is 430 ohm, giving 22.0 C: `rref 430`"),
        ("--probe ni1000 --rref 4300 --set probe=pt1000", "the probe is a ni1000, giving 22.0 C"),
        ("--wires 4 --set wires=3", "jumpers are not set for 3 wires"),
        ("--wires 2 --set lead=2", "the leads have about 0.0 ohm"),
        ("--set offset=9", "`offset 0`"),
        ("--fault unplugged", "FIX  no-chip: no MAX31865 answers"),
        ("--fault open", "holds its settings"),
        ("--fault bit-flips --interval 0", "glitches since the channel was set up; keep"),
        ("--noise 11", " readings; check mains"),
    ],
)
def test_it_names_what_to_fix(rtdkit, mistake, words):
    out = doctor(rtdkit, mistake, "--about", 22)
    assert "FIX" in out
    assert words in out


def test_it_does_not_hide_a_bad_crimp_behind_another_reference(rtdkit):
    with sim_port("--wires", 2, "--probe", "pt1000", "--rref", 4300, "--ohms", 1077.94 + 85) as port:
        out = rtdkit("doctor", "--port", port, "--about", 20).out
    assert "Likely a bad crimp or terminal adds about 85 ohm" in out
    assert "`rref" not in out


def test_it_estimates_a_long_cable(rtdkit):
    with sim_port("--wires", 2, "--ohms", 108.570 + 1.8) as port:
        assert "`lead 1.8`" in rtdkit("doctor", "--port", port, "--about", 22).out


def test_it_repeats_what_is_wrong_with_the_settings(rtdkit, tmp_path):
    (tmp_path / "rtdkit.toml").write_text("wires = 4\nrref = 430\nofset = 1\n")
    with sim_port("--drive", tmp_path) as port:
        assert "line 3: unknown setting 'ofset'" in rtdkit("doctor", "--port", port).out


def test_self_heating_is_found_on_a_connected_thermometer(rtdkit, monkeypatch, tmp_path):
    """On a virtual clock, since a busy computer would stretch the bias and so change the shares."""
    cable = Cable(monkeypatch, tmp_path / "board", "interval = 2", [20], noise=0.5)
    monkeypatch.setattr(duty, "time", cable)
    probe = cable.bench.chips[0].front_end.probe
    probe.self_heating, probe.response_s = 1, 2
    result = rtdkit("characterize", "self-heating", "--dwell", 20)
    assert cable.bench.ask("interval?").endswith("\n2")
    rise_mk, zero_power = (
        float(re.search(words + r": ([\d.]+)", result.out)[1]) for words in ("heating", "power")
    )
    assert rise_mk == pytest.approx(1490, rel=0.1)  # 3.7 mA in 108 ohm is 1.49 mW
    assert zero_power == pytest.approx(20, abs=0.1)


def test_it_reports_a_faulty_format_that_its_own_visit_hides(rtdkit, monkeypatch, tmp_path):
    cable = Cable(monkeypatch, tmp_path, 'format = "cvs"\n')
    for _ in range(2):
        done = rtdkit("doctor")
        assert done.status == 1
        assert "FIX  rtdkit.toml line 3: format must be one of" in done.out
    cable.bench.ask("*SAV")
    assert rtdkit("doctor").status == 0


@pytest.mark.parametrize("command", ["doctor", "log"])
def test_a_log_that_cannot_be_written_is_named(rtdkit, monkeypatch, tmp_path, command):
    (tmp_path / "log").write_text("a file in the way")
    Cable(monkeypatch, tmp_path, "log = on\n").bench.run(1)
    for _ in range(2):
        done = rtdkit(command)
        assert (done.status, "cannot write the log" in done.out + done.err) == (1, True)


def test_it_mentions_an_alarm_which_is_nothing_to_fix(rtdkit, monkeypatch, tmp_path):
    Cable(monkeypatch, tmp_path, "alarm_high = 20\n")
    done = rtdkit("doctor")
    assert (done.status, "in alarm: high" in done.out) == (0, True)


def test_it_questions_a_probe_file_and_its_due_date(rtdkit, tmp_path):
    (tmp_path / "rtdkit.toml").write_text('wires = 4\nrref = 430\nprobe = "p.toml"\n')
    (tmp_path / "p.toml").write_text('curve = "cvd"\nr0 = 100\na = 3.9e-3\nb = 5.8e-7\ndue = "2020-01-31"\n')
    with sim_port("--drive", tmp_path) as port:
        out = rtdkit("doctor", "--port", port).out
    assert "is its minus sign missing?" in out
    assert "was due on 2020-01-31" in out


class Prompt(Cable):
    """Python's >>> prompt. It echoes what is typed, and runs the line at CR, or in newer versions at LF."""

    line_end = "\r"

    def write(self, data):
        for byte in data:
            if byte == ord(self.line_end):
                self.bench.line.outgoing += b"\r\nSyntaxError: invalid syntax\r\n>>> "
            elif byte >= ord(" "):
                self.bench.line.outgoing += bytes([byte])


@pytest.mark.parametrize("line_end", ["\r", "\n"])
def test_it_says_that_the_thermometer_was_stopped(rtdkit, monkeypatch, tmp_path, line_end):
    prompt = Prompt(monkeypatch, tmp_path)
    prompt.line_end = line_end
    prompt.frozen = True
    done = rtdkit("doctor")
    assert (done.status, "the thermometer on COM7 was stopped" in done.err) == (1, True)


@pytest.mark.parametrize("flags", [[], ["--chip"]], ids=str)
@pytest.mark.parametrize("question", ["*IDN?", "*CLS;*OPC?", "SYST:CHAN?", "MEAS:RES?", "rref?"])
def test_it_says_that_another_program_is_using_the_thermometer(
    rtdkit, monkeypatch, tmp_path, question, flags
):
    """PyVISA does not lock the port. From some question on, its replies come here, and ours go there."""
    cable = Cable(monkeypatch, tmp_path, "format = quiet\n")

    def swap_replies(data):
        if any(question in line for line in cable.sent):
            return b"24.9901,25.0213\n" * data.count(b"\n")
        return data

    cable.spoil = swap_replies
    done = rtdkit("doctor", *flags)
    assert (done.status, "busy" in done.err, "close any other program" in done.err) == (1, True, True)
