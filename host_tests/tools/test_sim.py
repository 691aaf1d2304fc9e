import json
import signal
import subprocess
import sys

import pytest
from matplotlib.image import imread

from support.interpreters import unix_micropython
from support.sim_port import RTDKIT


@pytest.fixture(params=["cpython", "micropython"])
def sim(request):
    if request.param == "micropython":
        unix_micropython()
    return [*RTDKIT, "sim", "--runtime", request.param, "--interval", "0"]


def run(sim, *arguments, typed=""):
    done = subprocess.run(
        [*sim, *map(str, arguments)], input=typed, capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


@pytest.mark.parametrize(
    ("arguments", "celsius"),
    [
        ("", 25),
        ("--celsius -199.5 --wires 3 --probe PT1000 --rref 4k3", -199.5),
        ("--ohms 138.5055 --wires 2", 100),
        ("--celsius 60 --probe ni1000 --rref 4300", 60),
        ("--celsius 40 --probe ntc10k-b3950 --rref 10k --set adc=26", 40),
    ],
)
def test_the_firmware_prints_the_simulated_temperature(sim, arguments, celsius):
    rows = [json.loads(line) for line in run(sim, "--count", 2, "--format", "json", *arguments.split())]
    assert [row["celsius"] for row in rows] == pytest.approx([celsius] * 2, abs=0.025)


def test_a_probe_name_is_not_taken_for_a_file_that_happens_to_have_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pt100").write_text('curve = "pt101"')
    assert run([*RTDKIT, "sim"], "--probe", "pt100", "--ohms", 100, "--count", 1) == ["ch1  -0.016 C"]


def test_a_fault_shows_as_a_user_would_see_it(sim):
    first, second = run(sim, "--count", 2, "--fault", "uncut-trace", "--wires", 3)
    assert ("trace was cut" in first, second) == (True, "ch1  FAULT lead-grounded")


def test_the_screen_is_saved(sim, tmp_path):
    run(sim, "--screen", tmp_path / "screen.png", "--count", 2)
    assert 0.05 < imread(tmp_path / "screen.png")[:, :, 0].mean() < 0.3


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")
@pytest.mark.parametrize("end", ["ctrl-c", "closed pipe"])
def test_it_ends_cleanly(sim, end):
    with subprocess.Popen(
        [*sim, "--set", "mode=continuous"],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        assert process.stdout.readline() == b"ch1  24.990 C\n"
        process.send_signal(signal.SIGINT) if end == "ctrl-c" else process.stdout.close()
        assert (process.wait(30), process.stderr.read()) == (0, b"")  # it would report a bias left on


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("--wires 5", 2, "wires must be one of 2, 3, 4"),
        ("--celsius 1 --ohms 100", 2, "not both"),
        ("--celsius 21,5", 2, "a decimal point"),
        ("--fault open --fault-from 5 --fault-until 1", 2, "must be later"),
        ("--celsius nan", 2, "is not a number from"),
        ("--fault uncut-trace", 2, "with 4 wires; use force-minus-high"),
        ("--format xml", 2, "format must be one of"),
        ("--set oops=1", 2, "unknown setting 'oops'"),
        ("--screen nowhere/a.png", 2, "a folder that exists"),
        ("--board esp32 --runtime micropython --runtime-version 1.20", 1, "install MicroPython 1.21"),
        ("--runtime-version 1.20", 2, "must be like 9.0"),
        ("--board uno", 2, "no board 'uno'"),
        ("--set adc=26 --rref 10k --probe ntc10k-b3950 --fault open", 2, "every channel has adc"),
        ("--ohms lots", 1, "--ohms must be ohms"),
        ("--probe pt1000", 1, "4300 for a Pt1000"),
        ("--probe missing.toml", 1, "missing.toml"),
    ],
)
def test_a_wrong_argument_gets_one_line(rtdkit, arguments, status, words):
    result = rtdkit("sim", *arguments.split())
    assert (result.status, result.out, result.err.count("\n")) == (status, "", 1)
    assert words in result.err


def test_each_simulation_has_its_own_serial_number_which_stays_with_its_drive(sim, tmp_path):
    drives = [(), (), ("--drive", tmp_path), ("--drive", tmp_path)]
    said = [run(sim, "--format", "quiet", "--count", 5, *drive, typed="*IDN?\n") for drive in drives]
    numbers = [lines[0].split(",")[2] for lines in said]
    assert (len(set(numbers)), numbers[2]) == (3, numbers[3])


def test_a_loose_contact_is_named(sim):
    lines = run(sim, "--celsius", 60, "--fault", "loose-contact", "--count", 6)
    assert any("FAULT unsteady" in line and "contact is loose" in line for line in lines)
    assert all(abs(float(line.split()[1]) - 60) < 2 for line in lines if line.endswith(" C"))


@pytest.mark.parametrize("board", ["esp32", "esp32-c3", "pico2-w"])
def test_it_plays_other_boards_and_a_drive_remembers_which(sim, board, tmp_path):
    flags = "--format", "quiet", "--count", 5, "--drive", tmp_path
    for more in (("--board", board, "--celsius", 20, "--celsius", 30), ()):
        (line,) = run(sim, *flags, *more, typed="*IDN?;SYST:CHAN?;ERR?\n")
        assert line.startswith("rtdkit," + board.replace("pico2-w", "rp2350") + "-")
        assert line.endswith(';2;0,"No error"')


def test_an_esp32s_heap_takes_all_parts_and_an_its90_probe():
    unix_micropython()
    sim = [*RTDKIT, "sim", "--runtime", "micropython", "--board", "esp32", "--format", "quiet"]
    typed = "CAL:PROBE curve=its90,rtpw=100.004,a=-0.0196,b=-1e-4,a4=-0.0196;:READ?;SYST:MEM?;ERR?\ncount 1\n"
    (line,) = run(sim, "--set", "display=on", "--set", "log=on", "--set", "alarm_high=30", typed=typed)
    celsius, free, error = line.split(";")
    assert (float(celsius), error) == (pytest.approx(25, abs=0.6), '0,"No error"')
    assert 10_000 < int(free) < 61_000


def test_a_press_of_the_button_clears_a_latched_alarm_and_its_pin(sim):
    settings = "--set alarm_pin=15 --set alarm_latch=on --set alarm_high=20 --set button=14"
    presses = " ".join(f"--press {second} 0.5" for second in range(60))  # however late the firmware starts
    arguments = f"{settings} {presses} --interval 0.5 --count 10".split()
    typed = "READ?;alarm_high 30\n"
    done = subprocess.run([*sim, *arguments], input=typed, capture_output=True, text=True, timeout=60)
    assert [line.split()[-1] for line in done.stderr.splitlines()] == ["high", "low", "high"]
    assert done.stdout.splitlines()[-1] == "ch1  24.990 C"


def test_help_repeats_no_range_and_a_press_needs_a_button(rtdkit):
    assert "1000000" not in rtdkit("sim", "--help").out
    assert "from 0 to" in rtdkit("sim", "--swing", -1).err
    assert "--set button=" in rtdkit("sim", "--press", 1, 1).err
