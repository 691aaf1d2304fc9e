import signal
import subprocess
from datetime import datetime
from itertools import groupby

import pytest

from rtdkit_host.link.device import connect
from rtdkit_host.recording.rows import Row
from rtdkit_host.recording.watch import watch
from support.cable import Cable, table
from support.sim_port import RTDKIT, sim_port


@pytest.fixture
def board(monkeypatch, tmp_path):
    return lambda *arguments: Cable(monkeypatch, tmp_path / "drive", *arguments)


def story(text):
    """Return the faults in order, with "" for a stretch of readings."""
    return [fault for fault, _ in groupby(row["fault"] for row in table(text))]


def unix(row):
    moment = datetime.fromisoformat(row["time"])
    assert moment.tzinfo
    return moment.timestamp()


def test_rows_are_printed_and_recorded_in_celsius(rtdkit, board, tmp_path):
    cable = board('format = "plot"\nunit = "F"\nch2.cs = 20\nch2.name = "=é,\\"x\\""\n', (25, -40))
    done = rtdkit("monitor", "--count", 3, "--csv", tmp_path / "r.csv")
    assert (done.status, done.err) == (0, "")
    assert done.out == (tmp_path / "r.csv").read_text("utf-8")
    assert done.out.startswith("time,channel,celsius,ohms,code,fault,flags,run,seconds\n")
    rows = table(done.out)
    assert [row["channel"] for row in rows] == ["ch1", '\'=é,"x"'] * 3
    assert [float(row["celsius"]) for row in rows] == pytest.approx([25, -40] * 3, abs=0.04)
    assert float(rows[0]["ohms"]) == pytest.approx(int(rows[0]["code"]) * 430 / 32768, abs=0.01)
    assert unix(rows[-1]) == pytest.approx(cable.time(), abs=0.5)
    assert cable.bench.session.output.format == "plot"


def test_fault_has_no_number_and_its_advice_is_told(rtdkit, board):
    cable = board()
    cable.bench.chips[0].play("open")
    cable.bench.run(3)
    cable.after(4, lambda: cable.bench.chips[0].play(None))
    done = rtdkit("monitor", "--count", 8)
    assert story(done.out) == ["probe-open", ""]
    assert all(bool(row["celsius"]) != bool(row["fault"]) for row in table(done.out))
    assert "ch1: the probe is open" in done.err


@pytest.mark.parametrize(("key", "bad"), [("plugged", False), ("frozen", True)])
def test_lost_board_is_one_gap_and_gets_its_format_back(rtdkit, board, key, bad):
    cable = board('format = "csv"\n')
    cable.after(3, **{key: bad})
    cable.after(60, **{key: not bad})
    done = rtdkit("monitor", "--count", 6)
    assert story(done.out) == ["", "gap", ""]
    assert len(table(done.out)) == 7
    assert len(done.err.splitlines()) == 3  # lost, still lost, and back
    assert cable.bench.session.output.format == "csv"


@pytest.mark.parametrize("format", ["human", "json", "quiet"])
@pytest.mark.parametrize("interval", [0.2, 3600])
def test_restart_is_noticed_and_the_clock_set_again(rtdkit, board, format, interval):
    cable = board(f'format = "{format}"\ninterval = {interval}\n')
    cable.bench.run(2)
    cable.after(2.5, cable.bench.restart)
    done = rtdkit("monitor", "--count", 2 if interval > 1 else 20)
    assert story(done.out) == ["", "gap", ""]
    assert cable.monotonic() < 30
    uptime = cable.bench.session.uptime
    assert (uptime.epoch_ms + uptime.now_ms) / 1000 == pytest.approx(cable.time(), abs=0.1)
    assert cable.bench.instrument.plan.settings.get("interval") == str(interval)


def test_restart_whose_first_row_is_missed_is_noticed(rtdkit, board):
    cable = board('format = "json"\ninterval = 3600\n')
    cable.bench.run(2)
    cable.after(2.5, lambda: (cable.bench.restart(), cable.bench.run(0.5)))
    done = rtdkit("monitor", "--count", 2)
    assert story(done.out) == ["", "gap", ""]
    assert "restarted" in done.err


def test_rows_that_overtake_each_other_are_no_restart_but_a_real_one_is(rtdkit, board):
    cable = board('format = "json"\nch2.cs = 20\nch3.cs = 21\n', (20, 20, 20))
    cable.bench.chips[2].play("loose-contact")
    cable.after(30, cable.bench.restart)
    done = rtdkit("monitor", "--count", 40)
    rows = table(done.out)
    gaps = [at for at, row in enumerate(rows) if row["fault"] == "gap"]
    seconds = [float(row["seconds"]) for row in rows[: gaps[0]]]
    assert seconds != sorted(seconds)
    assert seconds[-1] > 28
    assert (len(gaps), done.err.count("restarted")) == (3, 1)


def test_long_interval_is_no_gap(rtdkit, board):
    board("interval = 60\n").bench.run(1)
    first, second = table(rtdkit("monitor", "--count", 2).out)
    assert unix(second) - unix(first) == pytest.approx(60, abs=0.5)


def test_channel_that_falls_silent_is_a_gap(rtdkit, board):
    cable = board()

    def postpone():
        cable.bench.instrument.channels[0].due_ms += 30_000

    cable.after(3, postpone)
    done = rtdkit("monitor", "--count", 6)
    assert story(done.out) == ["", "gap", ""]
    assert "overdue" in done.err


def test_rows_that_waited_for_a_stalled_host_are_not_given_as_new(board):
    cable = board()
    events = watch(None)
    next(events), next(events)
    cable.sleep(60)
    gap, _, row = next(events), next(events), next(events)
    events.close()
    assert gap == Row(gap.time, "ch1", fault="gap")
    assert float(row.seconds) == pytest.approx(cable.monotonic(), abs=0.1)


def test_rows_that_the_board_dropped_are_a_gap(rtdkit, board):
    cable = board('interval = 0\nmode = "continuous"\n')

    def congest():
        cable.bench.line.reading = False
        cable.after(2, lambda: setattr(cable.bench.line, "reading", True))

    cable.after(1, congest)
    assert story(rtdkit("monitor", "--count", 100).out) == ["", "gap", ""]


def test_another_thermometer_is_kept_out_of_the_record(rtdkit, board):
    cable = board()
    own = cable.bench.board.serial_number

    def swap(serial_number):
        cable.bench.board.serial_number = serial_number
        cable.plugged = True

    cable.after(3, plugged=False)
    cable.after(5, lambda: swap(b"\1\2"))
    cable.after(30, lambda: swap(own))
    done = rtdkit("monitor", "--count", 6)
    assert "another thermometer" in done.err
    assert not [row for row in table(done.out) if 4 < float(row["seconds"] or 0) < 30]


def test_missing_board_fails_and_leaves_no_file(rtdkit, tmp_path):
    done = rtdkit("monitor", "--port", tmp_path / "none", "--csv", tmp_path / "r.csv")
    assert (done.status, done.out, done.err.count("\n")) == (1, "", 1)
    assert not list(tmp_path.iterdir())


def test_format_is_given_back_however_the_process_is_ended():
    with sim_port("--format", "plot", "--interval", 0.1) as port:
        for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, None):
            with subprocess.Popen(
                [*RTDKIT, "monitor", "--port", port],
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                preexec_fn=_default_signals,
            ) as process:
                assert process.stdout.readline() and b",ch1,2" in process.stdout.readline()
                if ending:
                    process.send_signal(ending)
                else:
                    process.stdout.close()
                assert (process.wait(60), process.stderr.read()) == (0, b"")
            with connect(port) as device:
                assert device.format_found == "plot"


def _default_signals():
    """A test run in the background inherits these as ignored."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def test_an_uncertainty_reaches_the_record_and_the_record_can_be_plotted(rtdkit, tmp_path):
    with sim_port("--celsius", 25, "--interval", 0.2, "--set", "uncertainty=on") as port:
        out = rtdkit("monitor", "--port", port, "--count", 3, "--csv", tmp_path / "r.csv").out
    assert (tmp_path / "r.csv").read_text() == out
    assert [line.rpartition(",")[2] for line in out.splitlines()] == ["uncertainty"] + ["0.620"] * 3
    assert rtdkit("plot", tmp_path / "r.csv", "-o", tmp_path / "r.png").status == 0


@pytest.mark.parametrize(("count", "words"), [(10**12, "there is no port"), (0, "a whole number from 1 up")])
def test_a_count_has_no_upper_limit(rtdkit, tmp_path, count, words):
    assert words in rtdkit("monitor", "--count", count, "--port", tmp_path / "none").err
