import io
import itertools
import os
import struct
from binascii import crc32

import pytest

from rtdkit_app.parts.log.decoding import decode_header, decode_records
from rtdkit_app.parts.log.encoding import CLOCK_SET, FAULTS, encode_header, encode_record
from rtdkit_app.parts.log.rows import Bookmark, log_rows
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
        (2, CLOCK_SET, "", 1799999998, pytest.approx(950_000, abs=50_000)),  # when the run began
        (2, 1 | CLOCK_SET, "", 1800000009, good),
    ]
    assert len(list(tmp_path.glob("log/*"))) == 1


def seconds_so_far(top):
    """Return how many whole seconds have had their reading. A sleep can outlast `run`."""
    return top.instrument.channels[0].record.taken_ms // 1000 + 1


@pytest.mark.parametrize("policy", ["wrap", "stop"])
def test_a_full_log_wraps_or_stops_within_its_size(bench, tmp_path, policy):
    top = bench(f"log = on\nlog_interval = 1\nlog_flush = 20\nlog_size = 8\nlog_full = {policy}\nsleep = on")
    top.run(699.5)
    top.ask("LOG:CAT?")
    end = seconds_so_far(top)
    seconds = [record[3] for record in logged(tmp_path)]
    assert sum(path.stat().st_size for path in tmp_path.glob("log/*")) <= 8192
    assert seconds == list(range(255, end) if policy == "wrap" else range(510))
    assert top.ask("SYST:ERR?").startswith("0," if policy == "wrap" else '-254,"the log is full')
    assert top.ask("READ?") == "24.9901"


def test_damage_in_a_log_file_costs_only_its_own_record():
    records = [encode_record(1, 1, "", second, 5) for second in range(3)]
    data = records[0] + records[1][:7] + records[2]
    assert list(decode_records(data, 0)) == [(1, 1, "", 0, 5), None, (1, 1, "", 2, 5)]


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
        assert found == [*range(kept), "gap", *range(found[kept + 1], seconds_so_far(top))]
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
    assert story(tmp_path) == [0]
    interrupt(top)
    assert story(tmp_path) == [0, 1, 2]


def test_a_change_keeps_the_records_that_wait_and_their_schedule(bench, tmp_path):
    top = bench("log = on\nlog_interval = 2")
    top.run(2.5)
    top.ask("offset 1;alarm_high 90")
    top.run(2)
    assert story(tmp_path) == [0]
    top.ask("LOG:CAT?")
    assert story(tmp_path) == [0, 2, 4]


def test_records_keep_the_name_that_they_were_made_under(bench, tmp_path):
    top = bench("log = on\nlog_interval = 1\nname = old")
    top.run(1.5)
    top.ask("name new")
    top.run(1)
    top.ask("LOG:CAT?")
    files = [path.read_bytes() for path in sorted(tmp_path.glob("log/*"))]
    headers = [decode_header(data) for data in files]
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


def test_a_fault_that_gives_way_to_another_is_recorded(bench, tmp_path):
    top = bench("log = on\nlog_interval = 3600\ninterval = 1")
    for fault in (None, "open", "unplugged", "open", None):
        top.chips[0].repair()
        top.chips[0].play(fault)
        top.run(35)
    top.ask("LOG:CAT?")
    assert [each[2] for each in logged(tmp_path)] == ["", "probe-open", "no-chip", "probe-open", ""]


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
    assert len(faults) // 2 == 32


@pytest.mark.parametrize("logging", ["on", "off"])
def test_the_run_goes_on_rising_when_the_log_is_erased(bench, tmp_path, logging):
    (tmp_path / "log").mkdir()
    (tmp_path / "log/00000001.rtl").write_bytes(encode_header(["ch1"]) + encode_record(7, 1, "", 0, 0))
    top = bench(f"log = {logging}")
    top.run(1)
    checksum = top.ask("LOG:SEAL;CHECK? 1").partition(",")[2]
    assert top.ask(f"LOG:ERASE 1,{checksum};CAT?;:log on;*SAV") == "1,0"
    top.restart()
    top.run(1)
    top.ask("LOG:CAT?")
    run = 9 if logging == "on" else 8
    assert [(each.run, each.fault) for each in logged(tmp_path)] == [(run, "gap"), (run, "")]


def test_a_lack_of_memory_at_any_point_of_an_erase_is_no_mismatch(bench, tmp_path, monkeypatch):
    (tmp_path / "log").mkdir()
    for failing_call in range(4):
        (tmp_path / "log/00000001.rtl").write_bytes(encode_header(["ch1"]) + encode_record(7, 1, "", 0, 0))
        top = bench()
        checksum = top.ask("LOG:CHECK? 1").partition(",")[2]
        calls = itertools.count()

        def listdir(path, real=os.listdir, calls=calls, failing_call=failing_call):
            if next(calls) == failing_call:
                raise MemoryError
            return real(path)

        with monkeypatch.context() as patch:
            patch.setattr(os, "listdir", listdir)
            assert top.ask(f"LOG:ERASE 1,{checksum};:SYST:ERR?") == '0,"No error"'
        assert not list(tmp_path.glob("log/*"))


def test_renaming_does_not_push_records_out(bench, tmp_path):
    top = bench("log = on\nlog_interval = 1\nlog_size = 16\nsleep = on")
    top.run(299.5)
    for name in "abcdef":
        top.ask("name " + name)
        top.run(1)
    top.ask("LOG:CAT?")
    assert story(tmp_path) == list(range(seconds_so_far(top)))


def test_the_time_of_the_runs_start_is_written_at_once(bench, tmp_path):
    top = bench("log = on")
    top.run(5.5)
    top.ask("SYST:TIME 1800000005.5")
    top.run(0.1)
    assert [round(each[3] + each[4] / 1e6) for each in logged(tmp_path) if not each[1] & 15] == [1800000000]


def sealed(data):
    return data + struct.pack("<I", crc32(data))


def test_a_file_has_the_bytes_that_the_manual_gives(bench, tmp_path):
    top = bench("log = on\nname = Küche\nch2.cs = 20\nalarm_low = 0", celsius=(-40, 25))
    top.chips[1].play("open")
    top.run(0.9)
    top.ask("LOG:CAT?")
    data = (tmp_path / "log/00000001.rtl").read_bytes()
    assert data[:21] == sealed(b"RTDL\x03\x0a\x00" + "Küche\nch2".encode())
    cold, broken = sorted([data[21:37], data[37:]], key=lambda record: record[2] & 15)
    assert struct.unpack("<HBBIi", cold[:12]) == (1, 1 + 128, 0, 0, pytest.approx(-40e6, abs=30_000))
    assert broken == sealed(struct.pack("<HBBIi", 1, 2, 8 + 128, 0, 0))


def test_a_header_with_long_names_is_read_and_a_damaged_or_newer_one_is_not():
    names = b"a" * 200 + b"\n" + b"b" * 99
    header = sealed(b"RTDL\x02" + struct.pack("<H", 300) + names)
    assert decode_header(header + bytes(16)) == (["a" * 200, "b" * 99], 311)
    for damaged in (header[:-1], header[:6], header.replace(b"b", b"c"), sealed(b"RTDX" + header[4:-4])):
        assert decode_header(damaged) == ([], 0)
    with pytest.raises(ValueError, match="format 4, which needs a newer rtdkit"):
        decode_header(sealed(b"RTDL\x04" + header[5:-4]))


def test_a_fault_that_the_format_has_no_number_for_is_unknown():
    from_the_future = sealed(struct.pack("<HBBIi", 1, 1, len(FAULTS), 0, 0))
    data = from_the_future + encode_record(1, 1, "on-fire", 0, 0)
    assert list(decode_records(data, 0)) == [(1, 1, "unknown", 0, 0)] * 2


def test_a_new_interval_and_a_new_channel_are_logged_at_once(bench, tmp_path):
    top = bench("log = on\nlog_interval = 3600", celsius=(25, 25))
    for line in ("log_interval 2", "ch2.cs 20", "LOG:CAT?"):
        top.run(2 if top.clock.now_us() else 2.5)
        top.ask(line)
    assert (story(tmp_path), story(tmp_path, 2)) == ([0, 3, 4, 6], [4, 6])


def test_records_are_written_when_the_oldest_has_waited_for_log_flush(bench, tmp_path):
    top = bench("log = on\nlog_interval = 1\nlog_flush = 3\nlog_size = 8")
    top.run(3.9)
    assert story(tmp_path) == [0]
    top.run(0.6)
    first = story(tmp_path)
    assert first[:4] == [0, 1, 2, 3]
    top.run(2)
    assert story(tmp_path) == first


def test_64_records_are_written_without_waiting(bench, tmp_path):
    top = bench("log = on\nlog_interval = 1")
    top.run(63.5)
    assert story(tmp_path) == [0]
    top.run(1)
    assert story(tmp_path) == list(range(65))


@pytest.mark.parametrize(("line", "seconds"), [("", 60), ("log_size 512", 0.1)])
def test_a_full_drive_is_tried_again_after_a_minute_or_a_change(bench, tmp_path, full, line, seconds):
    top = bench("log = on\ninterval = 600")
    full.append(0)
    top.run(0.5)
    top.ask("SYST:TIME 1800000000")
    top.run(0.5)
    full.clear()
    top.run(2)
    assert story(tmp_path) == []
    top.ask(line)
    top.run(seconds)
    assert (story(tmp_path), top.ask("SYST:TROU?")) == ([0], '0,"No trouble"')


def test_a_new_name_on_a_full_drive_is_reported_and_takes_no_older_record(bench, tmp_path, full):
    top = bench("log = on\nlog_interval = 1\nname = old")
    top.run(1.5)
    full.append(0)
    top.ask("name new")
    top.run(1)
    assert top.ask("SYST:TROU?").startswith("-254,")
    full.clear()
    top.ask("LOG:CAT?")
    assert story(tmp_path) == [0, 1, "gap"]
    assert [decode_header(path.read_bytes())[0] for path in sorted(tmp_path.glob("log/*"))] == [
        ["old"],
        ["new"],
    ]


def old_files(folder, count, records=1):
    (folder / "log").mkdir()
    for number in range(1, count + 1):
        data = encode_header(["old"]) + encode_record(1, 1, "", 1000 + number, 0) * records
        (folder / f"log/{number:08}.rtl").write_bytes(data)


def file_numbers(folder):
    return sorted(int(path.stem) for path in folder.glob("log/0*.rtl"))


@pytest.mark.parametrize(("policy", "left"), [("wrap", [4, 5]), ("stop", [1, 2, 3, 4, 5])])
def test_only_wrap_gives_up_old_files_for_a_full_drive_and_never_the_last(
    bench, tmp_path, full, policy, left
):
    old_files(tmp_path, 4)
    top = bench(f"log = on\nlog_full = {policy}")
    full.append(0)
    top.run(0.5)
    top.ask("LOG:CAT?")
    assert file_numbers(tmp_path) == left


def test_wrap_removes_no_more_than_log_size_asks_for(bench, tmp_path):
    old_files(tmp_path, 5, 255)
    (tmp_path / "rtdkit_copied.txt").write_text("version = 1\nvalue = 5\n")
    top = bench("log = on\nlog_size = 16")
    top.run(0.5)
    assert top.ask("LOG:CAT?") == "3,6"


def test_other_files_in_the_folder_are_not_the_logs(bench, tmp_path):
    old_files(tmp_path, 1)
    for name in ("00000007.bak", "mynotes1.rtl"):
        (tmp_path / "log" / name).write_text("mine")
    top = bench("log = on")
    top.run(0.5)
    assert top.ask("LOG:CAT?") == "1,2"


def test_a_write_that_the_drive_silently_drops_is_noticed(bench, tmp_path, monkeypatch):
    top = bench("log = on")
    top.run(0.5)
    with monkeypatch.context() as patch:
        patch.setattr(
            "rtdkit_app.parts.log.files.sync", lambda: (tmp_path / "log/00000001.rtl").write_bytes(b"")
        )
        top.ask("LOG:CAT?")
    assert top.ask("SYST:TROU?").startswith("-254,")
    assert (top.ask("LOG:CAT?"), story(tmp_path)) == ("1,1", [0])


def test_the_run_goes_on_from_a_torn_file_though_its_own_note_is_damaged(bench, tmp_path):
    (tmp_path / "log").mkdir()
    runs = b"".join(encode_record(run, 1, "", 0, 0) for run in (6, 7))
    (tmp_path / "log/00000001.rtl").write_bytes(encode_header(["ch1"]) + runs + b"torn")
    (tmp_path / "rtdkit_run.txt").write_bytes(b"\xff" * 9)
    top = bench("log = on")
    top.run(0.5)
    assert top.ask("LOG:CAT?;RUN?") == "1,2;8,0"
    for path in tmp_path.glob("log/*"):
        path.unlink()
    top.restart()
    assert top.ask("LOG:RUN?") == "9,0"


def test_damage_before_the_first_record_is_marked_too():
    assert list(decode_records(b"torn" + encode_record(1, 1, "", 2, 5), 0)) == [
        None,
        (1, 1, "", 2, 5),
    ]


def test_a_little_room_in_a_full_drive_does_not_hide_where_the_gap_begins(bench, tmp_path, full):
    top = bench("log = on\nlog_interval = 1\nlog_flush = 5")
    full.append(0)
    top.run(90)
    full[0] = 60
    top.run(10)
    full.clear()
    top.ask("LOG:CAT?")
    assert story(tmp_path) == [*range(80), "gap"]


def test_erasing_a_file_twice_is_no_error_but_one_that_stays_is(bench, tmp_path, monkeypatch):
    old_files(tmp_path, 2)
    top = bench()
    first, second = (crc32(path.read_bytes()) for path in sorted(tmp_path.glob("log/*")))
    assert top.ask(f"LOG:ERASE 1,{first};ERASE 1,0;CAT?;:SYST:ERR?") == '2,2;0,"No error"'
    monkeypatch.setattr("os.remove", os.rmdir)
    assert top.ask(f"LOG:ERASE 2,{second};CAT?;:SYST:ERR?").startswith("2,2;-250,")


def test_records_that_cannot_be_written_at_ctrl_c_are_reported_and_the_alarm_still_goes_on(bench, full):
    top = bench("log = on\nalarm_pin = 15")
    top.run(0.5)
    full.append(0)
    interrupt(top)
    assert (top.board.levels[15], [each.code for each in top.session.troubles.standing()]) == (1, [-254])


def test_the_last_byte_of_a_file_is_checked_and_fetched(bench, tmp_path):
    (tmp_path / "log").mkdir()
    data = bytes(1536) + b"A"  # one more than the pieces in which it is read
    (tmp_path / "log/00000001.rtl").write_bytes(data)
    assert bench().ask("LOG:CHECK? 1;DATA? 1,1536;DATA? 1,1537") == f"1537,{crc32(data)};QQ==;none"


def test_a_log_on_a_small_drive_leaves_room_for_the_settings(bench, tmp_path, monkeypatch):
    def statvfs(_):
        return 4096, 4096, 9, 9 - len(list(tmp_path.glob("log/*.rtl")))

    monkeypatch.setattr("os.statvfs", statvfs, raising=False)
    top = bench("log = on\nlog_interval = 1\nlog_flush = 20\nsleep = on")
    top.run(1400.5)
    top.ask("LOG:CAT?")
    assert statvfs("")[3] == 5
    assert story(tmp_path) == list(range(510, seconds_so_far(top)))


def test_the_rows_are_the_same_if_reading_stops_after_each_and_goes_on_from_a_bookmark():
    header = encode_header(["a", "b"])
    undated = b"".join(encode_record(1, 1 + n % 2, "", n, n) for n in range(6))
    clock = encode_record(1, CLOCK_SET, "", 1_800_000_000, 0)
    later = b"".join(encode_record(run, 1, "", 5, 0) for run in (2, 2, 3))
    files = {1: header + undated + b"torn", 2: b"", 3: header + undated + clock + later}

    def rows(mark=None):
        return log_rows(list(files), lambda number, at, size: files[number][at : at + size], None, mark)

    straight = list(rows())
    mark = Bookmark()
    assert [next(rows(mark)) for _ in straight] == straight
    assert list(rows(mark)) == []
    assert sum(row.fault == "gap" for row in straight if row) == 5
