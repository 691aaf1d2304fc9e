"""`rtdkit flash` with a folder as CIRCUITPY: what it keeps, replaces, saves and refuses."""

import itertools
import shutil
from zlib import crc32

import pytest

from bench_top import BenchTop
from rtdkit import flat
from rtdkit_app.storage.drive import Drive
from rtdkit_host.install import modules, stores

FIRST = ("--wires", 3, "--rref", 430)
PROBE = 'curve = "cvd"\nr0 = 100.39\na = 3.9083e-3\nb = -5.775e-7\n'
BOOT_OUT = "Adafruit CircuitPython 10.2.1 on 2026-05-13; Raspberry Pi Pico with rp2040\r\nUID:AB12\r\n"


def tree(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())


def sealed(text):
    return f"{text}\n# crc32 {crc32(text.encode()):08x}\n"


@pytest.fixture
def drive(tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda _: None)
    put(tmp_path / "CIRCUITPY", {"boot_out.txt": BOOT_OUT})
    return tmp_path / "CIRCUITPY"


@pytest.fixture
def flash(rtdkit, drive, tmp_path):
    return lambda *flags: rtdkit("flash", "--drive", drive, "--backup", tmp_path / "backups", *flags)


@pytest.fixture
def saved(tmp_path):
    return lambda: {
        name.partition("/")[2]: data.decode() for name, data in tree(tmp_path / "backups").items()
    }


def test_a_first_flash_leaves_exactly_a_build(flash, rtdkit, drive, tmp_path):
    assert flash(*FIRST).status == 0
    rtdkit("build", "--board", "pico", "--runtime", "circuitpython", *FIRST, "-o", tmp_path / "out")
    assert tree(drive) == tree(tmp_path / "out") | {"boot_out.txt": BOOT_OUT.encode()}
    assert "writing 0 of" in flash().err


def test_users_files_are_saved_if_replaced_and_otherwise_left(flash, drive, saved):
    replaced = {"code.py": "mine", "code.txt": "outranks it", "lib/rtdkit/old/x.py": "stale"}
    left = {"boot.py": "b", "log/1.bin": "rows", "lib/other.py": "o", "settings.toml": "PASSWORD = 1"}
    put(drive, replaced | left | {"probe1.toml": PROBE})
    assert flash(*FIRST).status == 0
    assert saved() == replaced | {"probe1.toml": PROBE}
    assert {name: (drive / name).read_text() for name in left} == left
    assert (drive / "probe1.toml").read_text() == PROBE
    assert not (drive / "code.txt").exists()
    assert not (drive / "lib/rtdkit/old").exists()


def test_an_upgrade_removes_our_old_files_and_saves_only_the_edited_ones(flash, drive, saved, monkeypatch):
    older = modules.library("circuitpython") | {"lib/old_driver.py": b"d", "lib/rtdkit/rtd.py": b"old"}
    with monkeypatch.context() as patch:
        patch.setattr(modules, "library", lambda *_: older)
        flash(*FIRST)
    put(drive, {"lib/rtdkit/cvd.py": "edited"})
    assert flash().status == 0
    assert saved().keys() == {"lib/rtdkit/cvd.py", "rtdkit.toml", "rtdkit_board.toml"}
    assert tree(drive).items() >= modules.library("circuitpython").items()
    assert not (drive / "lib/old_driver.py").exists()


def test_flags_change_only_their_keys(flash, drive, tmp_path):
    text = "\ufeff# bath\r\nWIRES = '4'  # blue lead\r\nrref = 430.12\r\n"
    put(drive, {"rtdkit.toml": text})
    assert flash("--wires", 4).status == 0
    assert (drive / "rtdkit.toml").read_bytes() == text.encode()
    put(tmp_path, {"Bath 2.toml": PROBE})
    assert flash("--wires", 2, "--probe", tmp_path / "Bath 2.toml").status == 0
    expected = '\ufeff# bath\r\nwires = 2  # blue lead\r\nrref = 430.12\r\nprobe = "bath_2.toml"\r\n'
    assert (drive / "rtdkit.toml").read_bytes() == expected.encode()
    assert (drive / "bath_2.toml").read_text() == PROBE


@pytest.mark.parametrize(("journal", "wires"), [(sealed("wires = 2\nrref = 430\n"), "2"), ("wires = 2", "4")])
def test_an_interrupted_save_counts_only_if_it_is_whole(flash, drive, journal, wires):
    put(drive, {"rtdkit.toml": "wires = 4\nrref = 430\n", "rtdkit.toml.new": journal})
    assert flash("--mains", 60).status == 0
    assert flat.loads((drive / "rtdkit.toml").read_text()) == {"wires": wires, "rref": "430", "mains": "60"}
    assert not (drive / "rtdkit.toml.new").exists()


def test_a_cut_at_any_write_loses_nothing_and_a_second_run_cures_it(flash, drive, tmp_path, monkeypatch):
    def release(version):
        files = {name: version for name in ("lib/rtdkit/a.py", "lib/rtdkit_app/b.py")}
        monkeypatch.setattr(modules, "library", lambda *_: files)

    release(b"old")
    flash(*FIRST)
    put(drive, {"rtdkit.toml": "wir", "rtdkit.toml.new": sealed("wires = 2\nrref = 431\n")})
    before = shutil.copytree(drive, tmp_path / "before")
    release(b"new")
    flash("--wires", 4)
    expected, write = tree(drive), stores.DriveStore.write
    for cut_at in itertools.count():
        shutil.rmtree(drive)
        shutil.copytree(before, drive)

        def cut(store, name, data, left=iter(range(cut_at))):  # noqa: B008
            if next(left, None) is None:
                write(store, name, data[:2])
                raise KeyboardInterrupt
            write(store, name, data)

        with monkeypatch.context() as patch:
            patch.setattr(stores.DriveStore, "write", cut)
            if flash("--wires", 4).status == 0:
                break
        now = tree(drive)
        assert "code.py" not in now or now["lib/rtdkit/a.py"] == now["lib/rtdkit_app/b.py"]
        copy = shutil.copytree(drive, tmp_path / str(cut_at))
        assert Drive(f"{copy}/").read("rtdkit.toml") in [f"wires = {n}\nrref = 431\n" for n in (2, 4)]
        assert (flash("--wires", 4).status, tree(drive)) == (0, expected)
    assert cut_at >= 6


def test_a_file_that_arrives_damaged_is_named_and_nothing_starts(flash, drive, monkeypatch):
    write = stores.DriveStore.write
    monkeypatch.setattr(
        stores.DriveStore,
        "write",
        lambda store, name, data: write(store, name, data + b"#" * ("cvd" in name)),
    )
    done = flash(*FIRST)
    assert (done.status, (drive / "code.py").exists()) == (1, False)
    assert "cvd.mpy did not arrive whole" in done.err


def test_writable_and_an_own_profile_are_kept_until_revoked(flash, drive, tmp_path):
    flash(*FIRST)
    put(
        tmp_path,
        {"mine.toml": (drive / "rtdkit_board.toml").read_text().replace("17", "21") + "rescue = 2\n"},
    )
    flash("--board", tmp_path / "mine.toml", "--writable")
    assert "21" in flash().err.partition("wiring:")[2].partition("\n")[0]
    assert (drive / "boot.py").exists()
    assert flash("--no-writable").status == 0
    assert not (drive / "boot.py").exists()


def test_unset_removes_a_setting_or_a_mistake_and_names_what_is_left(flash, drive):
    kept = "wires = 3\nrref = 430\nch1.alarm_high = 9\n"
    put(drive, {"rtdkit.toml": kept + "alarm_high = 8\nofset = 1\n"})
    done = flash("--unset", "Alarm_High", "--unset", "ofset", "--unset", "log")
    assert (done.status, (drive / "rtdkit.toml").read_text()) == (0, kept)
    assert "still has ch1.alarm_high = 9" in done.err and "log is not set on the board" in done.err


@pytest.mark.parametrize(
    ("probe", "key", "words"), [("pt100", "wires", "give --wires"), ("a.toml", "lead", "CAL:CLEAR")]
)
def test_unset_cannot_stop_a_channel_or_spoil_its_trim(flash, drive, probe, key, words):
    trim = 'version = 2\ncurve = "pt100"\ntrim_gain = 1.001\n'
    trim += 'trim_for = "ch1 cs=17 wires=2 rref=430 lead=1 gain=1"\n'
    settings = f'wires = 2\nrref = 430\nlead = 1\nprobe = "{probe}"\n'
    put(drive, {"rtdkit.toml": settings, "a.toml": trim})
    assert flash().status == 0
    done = flash("--unset", key)
    assert done.status and words in done.err
    assert (drive / "rtdkit.toml").read_text() == settings


def test_unset_says_that_a_trim_is_no_longer_used(flash, drive):
    trim = 'curve = "pt100"\ntrim_gain = 1.001\n'
    put(drive, {"rtdkit.toml": 'wires = 3\nrref = 430\nch1.probe = "a.toml"\n', "a.toml": trim})
    assert "ch1 now uses pt100, and not the trim in a.toml" in flash("--unset", "ch1.probe").err
    assert (drive / "a.toml").read_text() == trim


def test_a_flag_that_a_channels_own_setting_outranks_gets_a_warning(flash, drive):
    put(drive, {"rtdkit.toml": "wires = 3\nch1.rref = 431\n"})
    assert "ch1.rref = 431 overrides rref" in flash("--rref", 430).err


@pytest.mark.parametrize(
    ("files", "flags", "words"),
    [
        ({}, ["--rref", 430], "give --wires:"),
        ({}, [*FIRST, "--board", "esp32"], "check --board"),
        ({"boot_out.txt": ""}, FIRST, "no boot_out.txt"),
        ({"boot_out.txt": BOOT_OUT.replace("10.2", "7.3")}, FIRST, "or later"),
        ({"boot_out.txt": BOOT_OUT.replace("Raspberry Pi Pico", "Other")}, FIRST, "give --board"),
        ({"rtdkit.toml": "\ncolour = 1\n"}, FIRST, "the board's rtdkit.toml line 2: unknown setting"),
        ({"rtdkit.toml": "#" * 20000}, FIRST, "16 KB"),
        ({"rtdkit/__init__.py": ""}, FIRST, "in the way"),
        ({"Code.py": "mine"}, FIRST, "Code.py on the board is in the way"),
        ({"lib": ""}, FIRST, "in the way"),
        (
            {"rtdkit.toml": "ch2.cs = 20\nch2.probe = 'a.toml'\n", "a.toml": PROBE.replace("39", "01")},
            [*FIRST, "--probe", "a.toml"],
            "another a.toml, which ch2.probe uses",
        ),
        ({}, [*FIRST, "--probe", "settings.toml"], "CircuitPython's own"),
        ({"code.py": "mine"}, [*FIRST, "--backup", "a.toml"], "a.toml"),
    ],
)
def test_a_refusal_leaves_the_board_untouched(flash, drive, tmp_path, monkeypatch, files, flags, words):
    monkeypatch.chdir(tmp_path)
    put(tmp_path, {"a.toml": PROBE, "settings.toml": PROBE})
    put(drive, files)
    before = tree(drive)
    done = flash(*flags)
    assert (done.status > 0, tree(drive)) == (True, before)
    assert words in done.err.splitlines()[-1]


def test_a_full_board_is_refused_before_any_change(flash, drive, monkeypatch):
    monkeypatch.setattr(stores.DriveStore, "space", lambda _: (512, 50_000))
    assert "the board lacks" in flash(*FIRST).err
    assert tree(drive).keys() == {"boot_out.txt"}


def trimmed(drive):
    """Start the firmware on the drive, and trim its probe by 1 K."""
    top = BenchTop(drive, None, wires=3)
    top.ask("format quiet;CAL:POINT 26")
    return top


def reading(top):
    top.restart()
    return round(float(top.ask("format quiet;READ?").rpartition("\n")[2]), 1)


@pytest.mark.parametrize("probe", ["pt100", "bath.toml"])
def test_repeating_the_first_flash_keeps_a_trim(flash, drive, tmp_path, monkeypatch, probe):
    monkeypatch.chdir(tmp_path)
    put(tmp_path, {"bath.toml": PROBE})
    flash(*FIRST, "--probe", probe)
    top = trimmed(drive)
    done = flash(*FIRST, "--probe", probe)
    assert (done.status, "ch1 keeps its trim" in done.err, reading(top)) == (0, True, 26)


def test_another_probe_takes_the_place_of_a_trim_and_that_is_said(flash, drive):
    flash(*FIRST)
    top = trimmed(drive)
    assert "not the trim in probe1.toml" in flash("--probe", "pt100-din43760").err
    assert reading(top) == 25


def test_a_flag_that_would_spoil_a_trim_is_refused(flash, drive):
    flash(*FIRST)
    top = trimmed(drive)
    done = flash("--rref", 430.4)
    assert (done.status, "first send CAL:CLEAR" in done.err, reading(top)) == (1, True, 26)


@pytest.mark.parametrize("setting", ["log=on", "alarm_latch=on"])
def test_what_needs_a_writable_drive_gets_a_warning_without_one(flash, setting):
    assert "add --writable" in flash(*FIRST, "--set", setting).err
    assert "warning" not in flash("--writable").err


def test_a_limit_is_said_to_be_in_celsius_and_a_gain_is_not_replaced_in_silence(flash, drive):
    assert (
        "alarm_high = 41 C, which is 105.80 F" in flash(*FIRST, "--unit", "F", "--set", "alarm_high=41").err
    )
    BenchTop(drive, None, wires=3).ask("CAL:REF 110")
    assert "takes the place of the board's 1.002" in flash("--set", "gain=1").err


@pytest.mark.parametrize(("encoding", "warned"), [("cp1252", True), ("utf-8", False)])
def test_a_value_that_is_read_as_latin_1_is_named(flash, drive, encoding, warned):
    (drive / "rtdkit.toml").write_bytes('wires = 3\nrref = 430\nname = "Küche"\n'.encode(encoding))
    done = flash()
    assert done.status == 0
    assert ("is not UTF-8, so name is read as Latin-1: 'Küche'" in done.err) == warned


@pytest.mark.parametrize(
    ("version", "flags", "suffix"),
    [("9.0.5", [], ".mpy"), ("10.2.1", [], ".mpy"), ("10.2.1", ["--source"], ".py"), ("10.3.0", [], ".py")],
)
def test_only_a_circuitpython_that_is_known_to_suit_it_gets_bytecode(flash, drive, version, flags, suffix):
    assert flash(*FIRST).status == 0
    put(drive, {"boot_out.txt": BOOT_OUT.replace("10.2.1", version)})
    done = flash(*flags)
    assert (done.status, "gets source" in done.err) == (0, version == "10.3.0")
    assert [path.suffix for path in drive.glob("lib/rtdkit_app/start.*")] == [suffix]
    assert ("SystemError" in (drive / "code.py").read_text()) == (suffix == ".mpy")


def test_a_users_own_safemode_py_is_kept_before_ours_replaces_it(flash, drive, saved):
    put(drive, {"safemode.py": "mine"})
    assert "saved safemode.py in" in flash(*FIRST).err
    assert saved() == {"safemode.py": "mine"}
    assert "microcontroller.reset()" in (drive / "safemode.py").read_text()


def test_flash_warns_of_wear_by_the_settings_that_the_board_has(flash, drive):
    put(drive, {"rtdkit.toml": "wires = 4\nrref = 430\nlog = true\nlog_interval = 1\n"})
    assert "may wear out by day 74" in flash("--writable").err
