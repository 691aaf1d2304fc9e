import io

import pytest

from rtdkit_app.parts import log_format
from support.ctrl_c import interrupt
from support.log import logged


def test_the_log_keeps_order_over_restarts_and_says_when_it_had_no_clock(bench, tmp_path):
    top = bench("log = on\nlog_interval = 10\nlog_flush = 5")
    top.run(12)
    top.chips[0].play("open")
    top.run(7)
    top.chips[0].repair()
    top.restart()
    top.run(1)
    top.ask("SYST:TIME 1800000000")
    top.run(15)
    good = pytest.approx(24.99e6, abs=1000)
    assert logged(tmp_path) == [
        (1, 1, "", 0, good),
        (1, 1, "", 10, good),
        (1, 1, "probe-open", 12, 0),
        (2, 1, "", 0, good),
        (2, log_format.CLOCK_SET, "", 1799999998, pytest.approx(950_000, abs=50_000)),  # when the run began
        (2, 1 | log_format.CLOCK_SET, "", 1800000009, good),
    ]
    assert len(list(tmp_path.glob("log/*"))) == 1


@pytest.mark.parametrize("policy", ["wrap", "stop"])
def test_a_full_log_wraps_or_stops_within_its_size(bench, tmp_path, policy):
    top = bench(f"log = on\nlog_interval = 1\nlog_flush = 20\nlog_size = 8\nlog_full = {policy}\nsleep = on")
    top.run(699.5)
    top.ask("LOG:CAT?")
    seconds = [record[3] for record in logged(tmp_path)]
    assert sum(path.stat().st_size for path in tmp_path.glob("log/*")) <= 8192
    assert seconds == list(range(255, 700) if policy == "wrap" else range(510))
    assert top.ask("SYST:ERR?").startswith("0," if policy == "wrap" else '-254,"the log is full')
    assert top.ask("READ?") == "24.9901"


def test_damage_in_a_log_file_costs_only_its_own_record():
    records = [log_format.record(1, 1, "", second, 5) for second in range(3)]
    data = records[0] + records[1][:7] + records[2]
    assert list(log_format.records(data, 0)) == [(1, 1, "", 0, 5), None, (1, 1, "", 2, 5)]


@pytest.fixture
def full(monkeypatch):
    """While this list is not empty, the drive takes only as many bytes of the log as its number says."""
    room = []
    real_open = open

    class Limited(io.FileIO):
        def write(self, data):
            taken = super().write(data[: room[0]])
            room[0] -= taken
            if taken < len(data):
                raise OSError(28)

    def limited(path, mode="r", **options):
        return Limited(path, "a") if room and mode == "ab" else real_open(path, mode, **options)

    monkeypatch.setattr("builtins.open", limited)
    return room


def story(folder, channel=1):
    return [each[2] or each[3] for each in logged(folder) if each and each[1] & 15 == channel]


@pytest.mark.parametrize("torn_bytes", [0, 40])
def test_records_wait_out_a_full_drive_and_a_gap_marks_those_that_could_not(
    bench, tmp_path, full, torn_bytes
):
    top = bench(
        "log = on\nlog_interval = 1\nlog_flush = 10\nlog_full = stop\nsleep = on\nch2.cs = 20",
        celsius=(25, 25),
    )
    top.run(4.5)
    top.ask("LOG:CAT?")
    full.append(torn_bytes)
    top.run(100)
    assert top.ask("*CLS;SYST:TROU?").startswith('-254,"cannot write the log: the drive is full')
    full.clear()
    top.run(20)
    assert top.ask("LOG:CAT?;:SYST:TROU?").endswith(';0,"No trouble"')
    for channel in (1, 2):
        found = story(tmp_path, channel)
        kept = 5 + 40 + torn_bytes // 32
        assert found == [*range(kept), "gap", *range(found[kept + 1], 125)]
        assert found[kept + 1] <= 115


def test_a_short_spell_of_a_full_drive_loses_nothing(bench, tmp_path, full):
    top = bench("log = on\nlog_interval = 1\nlog_flush = 5")
    full.append(0)
    top.run(20)
    full.clear()
    top.run(10.5)
    assert story(tmp_path)[:25] == list(range(25))


def test_the_log_is_written_at_ctrl_c(bench, tmp_path):
    top = bench("log = on\nlog_interval = 1")
    top.run(2.5)
    assert story(tmp_path) == []
    interrupt(top)
    assert story(tmp_path) == [0, 1, 2]


def test_a_change_keeps_the_records_that_wait_and_their_schedule(bench, tmp_path):
    top = bench("log = on\nlog_interval = 2")
    top.run(2.5)
    top.ask("offset 1;alarm_high 90")
    top.run(2)
    assert story(tmp_path) == []
    top.ask("LOG:CAT?")
    assert story(tmp_path) == [0, 2, 4]


def test_records_keep_the_name_that_they_were_made_under(bench, tmp_path):
    top = bench("log = on\nlog_interval = 1\nname = old")
    top.run(1.5)
    top.ask("name new")
    top.run(1)
    top.ask("LOG:CAT?")
    files = [path.read_bytes() for path in sorted(tmp_path.glob("log/*"))]
    headers = [log_format.read_header(data) for data in files]
    assert [(names, (len(data) - start) // 16) for data, (names, start) in zip(files, headers)] == [
        (["old"], 2),
        (["new"], 1),
    ]


def test_a_spell_with_the_log_off_is_a_gap(bench, tmp_path):
    top = bench("log = on\nlog_interval = 1")
    for line in ("log off", "log on", "LOG:CAT?"):
        top.run(2 if top.clock.now_us() else 1.5)
        top.ask(line)
    assert (story(tmp_path), {each[0] for each in logged(tmp_path)}) == ([0, 1, "gap", 4, 5], {1})


def test_a_loose_lead_cannot_flood_the_log_which_never_shows_it_as_mended(bench, tmp_path):
    top = bench("log = on\nlog_interval = 3600\ninterval = 0.1")
    for _ in range(60):
        for fault in ("open", None):
            top.chips[0].play(fault)
            top.run(0.5 if fault else 1)
    top.chips[0].play("open")
    top.run(1)
    top.ask("LOG:CAT?")
    faults = [each[2] for each in logged(tmp_path)]
    assert faults == ["probe-open", ""] * (len(faults) // 2) + ["probe-open"]
    assert len(faults) // 2 == 32 + 90 // 10 - 1


@pytest.mark.parametrize("logging", ["on", "off"])
def test_the_run_goes_on_rising_when_the_log_is_erased(bench, tmp_path, logging):
    (tmp_path / "log").mkdir()
    (tmp_path / "log/00000001.rtl").write_bytes(
        log_format.header(["ch1"]) + log_format.record(7, 1, "", 0, 0)
    )
    top = bench(f"log = {logging}")
    top.run(1)
    checksum = top.ask("LOG:SEAL;CHECK? 1").partition(",")[2]
    assert top.ask(f"LOG:ERASE 1,{checksum};CAT?;:log on;*SAV") == "1,0"
    top.restart()
    top.run(1)
    top.ask("LOG:CAT?")
    assert [each[0] for each in logged(tmp_path)] == [9 if logging == "on" else 8]


def test_renaming_does_not_push_records_out(bench, tmp_path):
    top = bench("log = on\nlog_interval = 1\nlog_size = 16\nsleep = on")
    top.run(299.5)
    for name in "abcdef":
        top.ask("name " + name)
        top.run(1)
    top.ask("LOG:CAT?")
    assert story(tmp_path)[:306] == list(range(306))


def test_the_time_of_the_runs_start_is_written_at_once(bench, tmp_path):
    top = bench("log = on")
    top.run(5.5)
    top.ask("SYST:TIME 1800000005.5")
    top.run(0.1)
    assert [round(each[3] + each[4] / 1e6) for each in logged(tmp_path) if not each[1] & 15] == [1800000000]
