import os
from datetime import datetime

import pytest

from rtdkit_app.parts.log.encoding import CLOCK_SET, EXTRAPOLATED, encode_header, encode_record
from support.cable import EPOCH, Cable, table

LOGGING = "log = true\nlog_interval = 1\nlog_flush = 1\n"
HEAD = encode_header(["bath", "=room"])


@pytest.fixture
def drive(tmp_path):
    (tmp_path / "drive/log").mkdir(parents=True)
    return tmp_path / "drive"


@pytest.fixture
def stocked(monkeypatch, drive):
    """A board with logging off, and 200 records in two files."""
    for number in (1, 2):
        put(drive, number, HEAD + b"".join(record(100 * number + n) for n in range(100)))
    return Cable(monkeypatch, drive)


def record(seconds, channel=1, fault="", marks=CLOCK_SET):
    return encode_record(1, channel | marks, fault, EPOCH + seconds, -1_234_567)


def put(drive, number, data):
    (drive / f"log/{number:08}.rtl").write_bytes(data)


def files(drive):
    return sorted(os.listdir(drive / "log"))


def test_records_are_dated_if_their_run_ever_had_a_clock_and_else_say_so(rtdkit, monkeypatch, drive):
    cable = Cable(monkeypatch, drive, LOGGING)
    starts = []
    for sets_the_clock in (True, False, None):
        starts.append(round(cable.time()))
        cable.bench.run(2.5)
        if sets_the_clock:
            cable.bench.ask(f"SYST:TIME {cable.time()}")
        if sets_the_clock is not None:
            cable.bench.run(1.4)
            cable.bench.instrument.close()
            cable.bench.restart()
    rows = table(rtdkit("log").out)  # which sets the clock of the third run
    assert [(row["run"], row["seconds"], row["flags"], row["fault"]) for row in rows] == [
        *[("1", "", "", "")] * 4,
        ("1", "", "", "gap"),
        *(("2", second, "no-clock", "") for second in "0123"),
        ("2", "3", "no-clock", "gap"),
        *[("3", "", "", "")] * 3,
    ]
    times = [datetime.fromisoformat(row["time"]).timestamp() for row in rows if row["time"]]
    assert times == [starts[0] + n for n in (0, 1, 2, 3, 3)] + [starts[2] + n for n in range(3)]
    assert float(rows[0]["celsius"]) == pytest.approx(25, abs=0.04)
    assert files(drive)


def test_names_faults_and_flags_are_decoded(rtdkit, monkeypatch, drive):
    marks = CLOCK_SET | EXTRAPOLATED
    put(drive, 1, HEAD + record(0, marks=marks) + record(0, 2, "probe-open"))
    Cable(monkeypatch, drive)
    lines = [line.partition(",")[2] for line in rtdkit("log").out.splitlines()[1:]]
    assert lines == ["bath,-1.2346,,,,extrapolated,1,", "'=room,,,,probe-open,,1,"]


def test_damage_is_told_and_marked_and_the_rest_kept(rtdkit, monkeypatch, drive):
    put(drive, 1, HEAD + record(0) + record(1)[:9] + record(2))
    put(drive, 3, HEAD[:-1] + b"?" + record(3))
    Cable(monkeypatch, drive)
    done = rtdkit("log")
    good, gap = ("bath", "", ""), ("bath", "gap", "damaged")
    seen = [(row["channel"], row["fault"], row["flags"]) for row in table(done.out)]
    assert seen == [good, gap, good, gap, ("ch1", "", "")]
    for words in (
        "file 1 is damaged after its record 1",
        "file 2 is empty or gone",
        "file 3 has a damaged header",
    ):
        assert words in done.err


def test_erasing_while_the_log_grows_loses_and_repeats_nothing(rtdkit, monkeypatch, drive, tmp_path):
    cable = Cable(monkeypatch, drive, LOGGING)
    rtdkit("log")
    cable.bench.run(20)

    def slowly(data):
        if data.endswith(b"\n"):
            cable.sleep(1.3)  # so that a record is written between any two commands
        return data

    cable.spoil = slowly
    assert rtdkit("log").status == 0
    times = []
    for name in "abc":
        assert rtdkit("log", "-o", tmp_path / name, "--erase").status == 0
        times += [
            datetime.fromisoformat(row["time"]).timestamp() for row in table((tmp_path / name).read_text())
        ]
    assert len(times) > 40
    assert times == [times[0] + n for n in range(len(times))]
    assert len(files(drive)) == 1


def test_file_begun_between_seal_and_listing_does_not_grow(rtdkit, monkeypatch, drive, tmp_path):
    cable = Cable(monkeypatch, drive, LOGGING)
    cable.bench.run(3)
    log = dict(cable.bench.instrument.pipeline.parts)["log"]

    def write_and_take():
        del log.work
        log.work()
        log.buffer.add(log.header, record(0))
        log.since_ms = 0

    def slowly(data):
        cable.sleep(1.3 * data.endswith(b"\n"))
        return data

    def seal(flag):
        del log.flush
        log.work = write_and_take
        return log.flush(flag)

    log.flush, cable.spoil = seal, slowly
    assert rtdkit("log", "-o", tmp_path / "a.csv", "--erase").status == 0
    assert "-1.2346" in (tmp_path / "a.csv").read_text()


def test_full_log_that_has_stopped_is_emptied(rtdkit, monkeypatch, drive, tmp_path):
    for number in (1, 2):
        put(drive, number, HEAD + record(number) * 250)
    Cable(monkeypatch, drive, 'log = true\nlog_size = 8\nlog_full = "stop"\n').bench.run(2)
    assert rtdkit("log", "-o", tmp_path / "a.csv", "--erase").status == 0
    assert [row["fault"] for row in table((tmp_path / "a.csv").read_text())] == [""] * 500 + ["gap"]
    assert [row["run"] for row in table(rtdkit("log").out)] == ["2"]  # the record that was waiting


@pytest.mark.parametrize(("times", "status"), [(1, 0), (1000, 1)])
def test_garbled_transfer_is_repeated_or_refused(rtdkit, stocked, drive, tmp_path, times, status):
    chances = iter(range(times))

    def garble(data):
        hit = len(data) > 1000 and next(chances, None) is not None
        return data[:500] + data[500:600].swapcase() + data[600:] if hit else data

    stocked.spoil = garble
    done = rtdkit("log", "-o", tmp_path / "a.csv", "--erase")
    assert (done.status, len(files(drive))) == (status, 2 * status)
    if status:
        assert not (tmp_path / "a.csv").exists()
    else:
        assert len(table((tmp_path / "a.csv").read_text())) == 200


def test_nothing_is_erased_unless_the_copy_is_on_disk(rtdkit, stocked, drive, tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    assert rtdkit("log", "-o", tmp_path / "a.csv", "--erase").status == 1
    assert (len(files(drive)), os.listdir(tmp_path)) == (2, ["drive"])


def test_file_that_changed_after_its_copy_is_kept(rtdkit, stocked, drive, tmp_path):
    def change(data):
        if (tmp_path / "a.csv").exists():
            put(drive, 2, HEAD + record(999))
        return data

    stocked.spoil = change
    done = rtdkit("log", "-o", tmp_path / "a.csv", "--erase")
    assert (done.status, files(drive)) == (1, ["00000002.rtl"])
    assert "is whole, but the log is not all erased" in done.err


@pytest.mark.parametrize(
    ("meddle", "name"), [(os.remove, "a.csv"), (lambda path: os.truncate(path, 9), "a.kept-1.csv")]
)
def test_a_copy_that_is_lost_during_erasing_is_saved_again(rtdkit, stocked, drive, tmp_path, meddle, name):
    once = [meddle]

    def spoil(data):
        if (tmp_path / "a.csv").exists() and once:
            once.pop()(tmp_path / "a.csv")
        return data

    stocked.spoil = spoil
    done = rtdkit("log", "-o", tmp_path / "a.csv", "--erase")
    assert (done.status, files(drive), len(table((tmp_path / name).read_text()))) == (0, [], 200)
    assert "meanwhile" in done.err


def test_existing_file_is_kept_and_erasing_needs_a_file(rtdkit, stocked, tmp_path):
    (tmp_path / "a.csv").write_text("mine")
    assert rtdkit("log", "-o", tmp_path / "a.csv", "--erase").status == 1
    assert rtdkit("log", "--erase").status == 2
    assert ((tmp_path / "a.csv").read_text(), stocked.sent) == ("mine", [])


def test_empty_log_says_how_to_turn_it_on(rtdkit, monkeypatch, drive):
    Cable(monkeypatch, drive)
    done = rtdkit("log")
    assert (done.status, table(done.out)) == (0, [])
    assert "log true" in done.err


def test_alarms_and_the_boards_own_gaps_are_rows(rtdkit, monkeypatch, drive):
    cable = Cable(monkeypatch, drive, "log = on\nalarm_high = 30\nalarm_low = 10\n")
    for celsius, line in ((25, ""), (80, ""), (5, "log off;;log on"), (25, "")):
        cable.bench.chips[0].set_celsius(celsius)
        cable.bench.run(2)
        cable.bench.ask(line)
    cable.bench.chips[0].play("open")
    cable.bench.run(2)
    assert [(row["fault"], row["flags"]) for row in table(rtdkit("log").out)] == [
        *(("", ""), ("", "alarm-high"), ("", "alarm-low"), ("gap", ""), ("", "")),
        ("probe-open", "alarm-fault"),
    ]
