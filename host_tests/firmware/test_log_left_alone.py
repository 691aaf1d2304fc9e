"""What the log keeps of excursions, restarts and mistakes, on a board that nobody watches."""

import pytest

from rtdkit_app.parts.log.encoding import encode_header, encode_record
from support.log import logged

FRIDGE = "log = on\ninterval = 10\nlog_interval = 900\nalarm_low = 2\nalarm_high = 8\nsleep = on\n"
pytestmark = pytest.mark.parametrize("chip", ["rp2040"])


def entries(top, folder, channel=1):
    """Return the seconds, the whole degrees and the kind of each of a channel's records."""
    top.ask("LOG:CAT?")
    own = [each for each in logged(folder) if each.marks & 15 == channel]
    return [(each.seconds, round(each.microcelsius / 1e6), each.fault) for each in own]


def steps(*changes):
    """Return a temperature that is 5 C until the first of these pairs of seconds and degrees."""
    return lambda now: ([5] + [celsius for since, celsius in changes if now >= since])[-1]


@pytest.mark.parametrize("alarm", ["alarm_delay = 900", "alarm_latch = on"])
def test_each_crossing_and_peak_is_recorded_whatever_the_alarm_does(bench, tmp_path, alarm):
    top = bench(FRIDGE + alarm, celsius=(5,))
    warm = [(25, 9), (45, 5), (95, 12), (115, 20), (135, 14), (155, 5)]
    top.chips[0].set_celsius(steps(*warm, (195, 1), (215, -3), (235, 0), (255, 5)))
    top.run(300)
    found = entries(top, tmp_path)
    expected = [(0, 5), (30, 9), (50, 5), (100, 12), (120, 20), (160, 5), (200, 1), (220, -3), (260, 5)]
    assert [(seconds, celsius) for seconds, celsius, _ in found] == expected
    assert [kind for _, _, kind in found][2:6] == ["crossing", "crossing", "peak", "crossing"]


def test_a_download_amid_an_excursion_has_its_peak_so_far_and_the_next_does_not_repeat_it(bench, tmp_path):
    top = bench(FRIDGE, celsius=(5,))
    top.chips[0].set_celsius(steps((15, 10), (35, 20), (55, 15), (95, 5)))
    top.run(75)
    assert entries(top, tmp_path) == [(0, 5, ""), (20, 10, ""), (40, 20, "peak")]
    top.run(30)
    assert entries(top, tmp_path)[3:] == [(100, 5, "")]


@pytest.mark.parametrize("restless", ["lead", "noise", "both"])
def test_a_restless_channel_takes_little_more_than_its_share_and_keeps_its_peak(bench, tmp_path, restless):
    top = bench("log = on\nlog_interval = 10\ninterval = 0.5\nalarm_high = 8\nch2.cs = 20", celsius=(7.9, 5))
    for turn in range(100):
        for is_wrong in (True, False):
            if restless != "lead":
                top.chips[0].set_celsius(8.1 + 0.8 * (turn == 90) if is_wrong else 7.9)
            if restless == "lead" or (restless == "both" and turn % 2 == 1):
                top.chips[0].play("open" if is_wrong else None)
            top.run(1 if is_wrong else 1.7)
    late, share = ([each for each in entries(top, tmp_path, n) if each[0] >= 210] for n in (1, 2))
    assert len(late) <= (3.5 if restless == "both" else 2.6) * len(share)
    assert restless == "lead" or 9 in [celsius for _, celsius, _ in late]


def test_each_start_leaves_a_trace(bench, tmp_path):
    top = bench("log = on\ninterval = 10\nsleep = on")
    for _ in range(16):
        top.run(70)
        top.restart()
    assert sorted({each.run for each in logged(tmp_path)}) == list(range(1, 17))


@pytest.mark.parametrize("channels", [1, 3])
def test_a_reset_loop_stops_writing_and_a_run_that_lasts_is_logged_again(bench, tmp_path, channels):
    top = bench("log = on\n" + "ch2.cs = 20\nch3.cs = 21" * (channels > 1), celsius=(5, 5, 5))
    for _ in range(30):
        top.ask("SYST:TIME 1800000000")
        top.run(2)
        top.restart()
    assert sorted({each.run for each in logged(tmp_path)}) == list(range(1, 13))
    top.run(61)
    assert logged(tmp_path)[-1].run == 13


def full_files(folder, count):
    (folder / "log").mkdir()
    for number in range(1, count + 1):
        data = encode_header(["old"]) + encode_record(1, 1, "", number, 0) * 255
        (folder / f"log/{number:08}.rtl").write_bytes(data)


def file_count(folder):
    return len(list(folder.glob("log/*.rtl")))


def with_blocks_free(monkeypatch, folder, blocks):
    monkeypatch.setattr(
        "os.statvfs", lambda _: (4096, 4096, blocks, blocks - file_count(folder)), raising=False
    )


@pytest.mark.parametrize("line", ["log_size = 1024KB", "log-size = 768"])
def test_nothing_is_removed_until_a_mistake_is_mended_and_saved(bench, tmp_path, line):
    full_files(tmp_path, 80)
    top = bench("log = on\n" + line)
    top.run(1)
    top.ask(f"unset {line.split()[0]};name other")
    top.run(61)
    top.ask("LOG:CAT?")
    assert file_count(tmp_path) == 82
    top.ask("LOG:COPIED 80;:log_size 300;name third;*SAV")
    top.run(61)
    assert top.ask("LOG:CAT?") == "8,83"


@pytest.mark.parametrize(
    ("line", "words"),
    [("log_ful = stop", "until the settings are mended"), ("log_full = stop", "so is the drive")],
)
def test_a_log_that_may_remove_nothing_leaves_room_on_a_small_drive(
    bench, tmp_path, monkeypatch, line, words
):
    full_files(tmp_path, 5)
    with_blocks_free(monkeypatch, tmp_path, 10)
    top = bench("log = on\n" + line)
    top.run(1)
    assert words in top.ask("SYST:TROU?")
    assert file_count(tmp_path) == 5


@pytest.mark.parametrize(("copied", "first"), [(0, 2), (10, 12), (79, 78)])
def test_a_lower_log_size_removes_only_what_is_downloaded_and_the_log_still_wraps(
    bench, tmp_path, copied, first
):
    full_files(tmp_path, 80)
    top = bench("log_size = 16")
    top.ask(f"LOG:COPIED {copied};:log on")
    top.run(2)
    assert top.ask("LOG:CAT?") == f"{first},81"


def test_a_door_that_opens_every_five_minutes_has_each_of_its_crossings_recorded(bench, tmp_path):
    top = bench(FRIDGE.replace("interval = 10", "interval = 30"), celsius=(5,))
    top.chips[0].set_celsius(lambda now: 9 if 50 < now % 300 < 80 else 5)
    top.run(300 * 45)
    warm = "".join("w" if celsius == 9 else "c" for _, celsius, _ in entries(top, tmp_path))
    assert warm.count("wc") == 45
