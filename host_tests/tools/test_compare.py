"""`rtdkit compare` against the real firmware."""

import signal
import subprocess
import time
import tomllib

import pytest

from rtdkit_host import probes
from rtdkit_host.comparison.channels import Survey
from rtdkit_host.comparison.plateaus import Point
from rtdkit_host.comparison.points_file import PointsFile
from rtdkit_host.link.device import connect
from rtdkit_host.recording.rows import iso_time
from rtdkit_sim.probe import Probe, platinum
from support import cable as cables
from support.cable import Cable, table
from support.sim_port import RTDKIT, sim_port

TRUE = {2: platinum(100.11, 3.900e-3), 3: platinum(99.93, 3.915e-3, -5.9e-7)}
THREE = "interval = 0.5\nch2.cs = 20\nch3.cs = 21\n"


def ctrl_c():
    raise KeyboardInterrupt


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def board(monkeypatch, tmp_path):
    def make(settings="", bath=20, **files):
        (tmp_path / "drive").mkdir()
        for name, text in files.items():
            (tmp_path / "drive" / f"{name}.toml").write_text(text)
        cable = Cable(monkeypatch, tmp_path / "drive", THREE + settings, (20, 20, 20))
        for chip, curve, lag in zip(cable.bench.chips, (platinum(), TRUE[2], TRUE[3]), (0.2, 0.5, 1.5)):
            chip.front_end.probe = Probe(bath, curve, 0, lag)
        return cable

    return make


@pytest.fixture
def compare(rtdkit, folder):
    def run(cable, seconds, *flags):
        cable.after(seconds, ctrl_c)
        return rtdkit("compare", "--port=COM7", "--reference=1", "--stable-time=2", "-o", folder, *flags)

    return run


def points(path):
    return table(path.read_text().partition("\n")[2])


def seed(file, curve, temperatures):
    for celsius in temperatures:
        file.add(Point(file.channel, iso_time(time.time()), celsius, curve(celsius), 0.03, 0, 0, []), "ch1")


def test_probes_read_true_with_their_new_files(board, compare, folder, rtdkit):
    cable = board(
        'ch2.name = "../a, \\"é\\""\nch2.offset = 0.4\nch2.probe = "old.toml"\nch3.gain = 1.001\n'
        'ch3.method = "maeder"\n',
        lambda s: 0 if s < 10 else 60 if s < 32 else 120,
        old='curve = "pt100"\ntrim_gain = 1.002\nserial = "A 17"\n',
    )
    before = dict(cable.bench.instrument.plan.settings.values)
    done = compare(cable, 54, "--uncertainty=0.03")
    assert done.status == 0, done.err
    assert done.err.count("all have their point") == 3
    assert "from --uncertainty" in done.err
    assert "--set ch2.offset=0" in done.out
    assert "--set ch3.method=exact" in done.out
    assert sorted(path.name for path in folder.iterdir()) == ["ch2.csv", "ch2.toml", "ch3.csv", "ch3.toml"]
    assert cable.bench.instrument.plan.settings.values == before | {"format": "human"}
    for number in TRUE:
        text = (folder / f"ch{number}.toml").read_text()
        assert min(size for at, size in probes.resolve(str(folder / f"ch{number}.toml")).uncertainty) > 25_000
        cable.bench.put(f"new{number}.toml", text)
    assert tomllib.loads((folder / "ch2.toml").read_text())["serial"] == "A 17"

    cable.bench.ask("format quiet;ch3.method exact;ch2.probe new2.toml;ch3.probe new3.toml;ch2.offset 0")
    for chip in cable.bench.chips:
        chip.front_end.probe = Probe(65, chip.front_end.probe.ohms_at)
    cable.bench.run(2)
    assert [float(it) for it in cable.bench.ask("READ? (@2,3)").split(",")] == pytest.approx(
        [65] * 2, abs=0.05
    )
    assert "holds only with gain=1.001" in cable.bench.ask("ch3.gain 1;SYST:ERR?")

    again = rtdkit("calibrate", folder / "ch3.csv")
    assert again.status == 0
    assert again.out in done.out


def test_the_board_gives_the_uncertainty_and_is_left_as_it_was_despite_a_lost_cable(board, compare, folder):
    cable = board()
    cable.bench.chips[2].play("open")
    cable.after(2, plugged=False)
    cable.after(4, plugged=True)
    done = compare(cable, 14)
    assert "uncertainty =" not in cable.bench.ask("SETT?")
    assert cable.bench.session.output.format == "human"
    assert done.status == 1
    for words in ("board's own figure", "has no calibration", "all but ch3", "and it has 1", "and it has 0"):
        assert words in done.err
    (point,) = points(folder / "ch2.csv")
    stated = float(cable.bench.ask("format quiet;uncertainty on;FETC:UNC?").split()[-1])
    assert float(point["uncertainty (K)"]) == pytest.approx(stated, abs=0.02)
    assert point["basis"] == "ch1 board uncalibrated"


def test_a_doubtful_reference_is_named_and_a_second_run_adds_only_what_belongs(board, compare, folder):
    certificate = 'curve = "pt100"\nuncertainty = 0.02\ndue = "2020-01-01"\n'
    cable = board('ch1.probe = "ref.toml"\n', ref=certificate + "calibrated_low = 50\ncalibrated_high = 90\n")
    done = compare(cable, 9)
    assert "is overdue" in done.err
    assert "outside the range" in done.err
    assert "no calibration" not in done.err
    kept = (folder / "ch2.csv").read_text()
    resumed = compare(cable, 1).err
    for words in ("goes on from", "at 20.0 C the reference is overdue", "at 20.0 C the reference is outside"):
        assert words in resumed
    assert "all have their point" in compare(cable, 9).err
    cable.bench.ask("ch2.rref 431")
    done = compare(cable, 9)
    assert done.status == 1
    assert "rref=430" in done.err
    assert (folder / "ch2.csv").read_text() == kept


def test_unlikely_coefficients_of_the_reference_are_questioned_to_the_end(board, compare):
    slipped = 'curve = "cvd"\nr0 = 100\na = 3.9083e-3\nb = -5.775e-8\nc = -4.183e-12\nuncertainty = 0.02\n'
    cable = board('ch1.probe = "ref.toml"\n', lambda s: 0 if s < 12 else 5, ref=slipped)
    assert "does not bend like platinum's" in compare(cable, 1.5).err
    cable._events.clear()
    done = compare(cable, 30, "--uncertainty=0.02")
    assert "the reference ch1: b = -5.775e-8 is not like any platinum" in done.err
    assert done.out.count("Warning: at 0.0, 5.0 C the reference has unlikely coefficients") == 2


def test_points_of_last_year_are_kept_but_not_added_to(board, compare, folder, monkeypatch):
    cable = board()
    compare(cable, 9)
    kept = (folder / "ch2.csv").read_text()
    monkeypatch.setattr(cables, "EPOCH", cables.EPOCH + 365 * 86_400)
    done = compare(cable, 9)
    assert (done.status, done.out) == (1, "")
    assert "365 days old" in done.err
    assert (folder / "ch2.csv").read_text() == kept


@pytest.mark.parametrize(
    ("change", "words"),
    [("ch2.gain 1.002", "gain=1"), ("ch1.offset 0.1", "offset=0"), ("ch3.probe ni100", "pt100")],
)
def test_a_change_during_the_run_gives_no_point(board, compare, folder, change, words):
    cable = board(bath=0)
    cable.after(1, lambda: cable.write(change.encode() + b"\n"))
    done = compare(cable, 30)
    assert done.status == 1
    assert "was changed during the run" in done.err
    assert words in done.err
    assert not (folder / f"ch{max(int(change[2]), 2)}.csv").exists()


def test_a_point_outlasts_a_cable_that_is_pulled_as_the_settings_are_checked(board, compare, folder):
    cable, pulled = board(), []

    def pull(data):
        if cable.monotonic() > 3 and "ch1.gain?" in cable.sent[-1] and not pulled:
            pulled.append(True)
            cable.plugged = False
            cable.after(2, plugged=True)
        return data

    cable.spoil = pull
    assert "connected again" in compare(cable, 14).err
    assert len(points(folder / "ch2.csv")) == 1


def test_a_faulty_setting_is_named_and_not_taken_for_a_bad_cable(board, compare):
    done = compare(board('ch3.lead = "much"\n'), 3)
    assert "ch3: rtdkit.toml line" in done.err
    assert "garbled" not in done.err


def test_a_board_that_would_stop_after_a_count_is_refused(board, compare):
    done = compare(board("count = 5\n"), 30)
    assert done.status == 1
    assert "--set count=0" in done.err


def test_a_restart_that_loses_a_setting_ends_the_run(board, compare):
    cable = board()
    cable.bench.ask("ch2.gain 1.001")
    cable.after(2, cable.bench.restart)
    assert "came back with other settings" in compare(cable, 30).err


@pytest.mark.parametrize(
    ("flag", "status", "words"),
    [("--reference=4", 1, "no single"), ("--uncertainty=nan", 2, "nan")],
)
def test_a_bad_flag_is_refused_before_anything_is_written(board, compare, folder, flag, status, words):
    cable = board()
    done = compare(cable, 5, flag)
    assert (done.status, folder.exists()) == (status, False)
    assert words in done.err
    assert "uncertainty =" not in cable.bench.ask("SETT?")


def test_a_real_process_keeps_its_point_at_once_and_fits_on_ctrl_c(tmp_path):
    def true(celsius):
        return platinum()(celsius + 0.5)

    with sim_port("--celsius=50", "--celsius=50.5", "--interval=0.1") as port:
        survey = Survey(wants_uncertainty=False)
        with connect(port) as device, survey.visit(device):
            seed(PointsFile(tmp_path, device.identity[2], survey.channels[1]), true, (0, 100))
        command = [*RTDKIT, "compare", "--port", port, "--reference=ch1", "--stable-time=1", "-o", tmp_path]
        with subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
        ) as process:
            try:
                assert process.stdout.readline().startswith("ch2: ")
                assert len(points(tmp_path / "ch2.csv")) == 3
                process.send_signal(signal.SIGINT)
                assert "fitted to 3 points" in process.communicate(timeout=60)[0]
            finally:
                process.kill()
    assert process.returncode == 0
    fitted = probes.resolve(str(tmp_path / "ch2.toml"))
    assert fitted.inverse(round(true(70) * 1e9)) / 1e6 == pytest.approx(70, abs=0.04)
