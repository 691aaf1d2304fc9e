import ast
import os
import subprocess
import sys
import tomllib
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from rtdkit_host.install import modules, profiles
from rtdkit_host.install.bytecode import compiled
from rtdkit_host.install.strip import strip
from support.interpreters import ROOT, unix_micropython
from support.pico_w import WEEK_KB, free_kb

PROBE = 'curve = "cvd"\nr0 = 100.39\na = 3.9083e-3\nb = -5.775e-7\n'


def tree(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def build(rtdkit, out):
    def run(*extra, board="pico", runtime="circuitpython"):
        flags = ("--board", board, "--runtime", runtime, "--wires", 3, "--rref", "430R")
        return rtdkit("build", *flags, "-o", out, *extra)

    return run


@pytest.mark.parametrize("runtime", modules.RUNTIMES)
@pytest.mark.parametrize("board", profiles.names())
def test_every_board_builds_for_both_runtimes(build, out, board, runtime):
    done = build(board=board, runtime=runtime)
    assert (done.status, "warning" in done.err) == (0, False)
    files = tree(out)
    programs = {"main.py"} if runtime == "micropython" else {"code.py", "safemode.py"}
    assert {name for name in files if "/" not in name} == {*programs, "rtdkit.toml", "rtdkit_board.toml"}
    code = {name: data for name, data in files.items() if name.startswith("lib/") and ".txt" not in name}
    code.pop("lib/rtdkit_app/modules.pack", None)
    if runtime == "circuitpython":  # its `await` is compiled differently
        assert b"async def" in code.pop("lib/rtdkit/aio.py")
    mark = b"M\x06" if runtime == "micropython" else b"C\x06"
    assert {(Path(name).suffix, data[:2]) for name, data in code.items()} == {(".mpy", mark)}
    assert tomllib.loads(files["rtdkit.toml"].decode()) == {"version": 1, "wires": 3, "rref": 430}
    profile = tomllib.loads(files["rtdkit_board.toml"].decode())
    assert profile["cs"] == int(profiles.load(board)["cs"])
    assert not profile.keys() & {"label", "detect", "runtimes", "rescue"}


@pytest.mark.parametrize(
    ("runtime", "own", "others"),
    [
        ("micropython", "machine_bus micropython_platform", "busio circuitpython"),
        ("circuitpython", "adafruit_max31865 busio_bus", "machine micropython"),
    ],
)
def test_a_build_has_only_its_runtimes_modules(runtime, own, others):
    files = modules.library(runtime)
    assert set(own.split()) <= {Path(name).stem for name in files}
    assert not [name for name in files for word in [*others.split(), "cpython"] if word in name]
    assert files["lib/rtdkit_app/licenses.txt"].count(b"Permission is hereby granted") == 1 + own.count(
        "adafruit"
    )


@pytest.mark.parametrize(
    ("runtime", "extra", "least_kb"),
    [
        ("micropython", [], WEEK_KB + 32),
        ("circuitpython", ["--writable"], WEEK_KB + 32),
        ("micropython", ["--set=wifi=on", "--set=web=on"], WEEK_KB + 32),
        ("circuitpython", ["--writable", "--set=wifi=on", "--set=web=on"], WEEK_KB + 32),
    ],
)
def test_a_pico_w_keeps_room_for_a_week_of_log(build, out, runtime, extra, least_kb):
    assert build(*extra, board="pico-w", runtime=runtime).status == 0
    assert free_kb(runtime, tree(out)) >= least_kb


@pytest.mark.parametrize(
    ("board", "settings", "words"),
    [
        *((board, "wifi=on", "has no radio, so wifi") for board in ("pico", "pico2", "feather-rp2040")),
        *(("esp32", each, "add --set wifi=on") for each in ("web=on", "ntp=on", "mqtt=mqtt://localhost")),
        ("pico2-w", "wifi=on web=on", ""),
        ("pico", "rtc=on", ""),
        (ROOT / "host_tests/released/b986071/my-board.toml", "wifi=on", ""),
    ],
)
def test_a_network_that_cannot_work_is_warned_of(build, monkeypatch, board, settings, words):
    monkeypatch.setenv("RTDKIT_WIFI_SSID", "Home")
    done = build(*(f"--set={each}" for each in settings.split()), board=board)
    assert (done.status, "warning" in done.err, words in done.err) == (0, bool(words), True)


def test_the_board_itself_outranks_its_profile_on_radio_and_drive():
    on_board = profiles.for_board(profiles.load("pico"), False)
    profile = profiles.choose(None, on_board, "Raspberry Pi Pico W with RP2040")
    assert (profile["radio"], profile["small_drive"]) == ("true", "true")


def test_a_boards_parser_accepts_every_source_file(build, out):
    build("--writable", "--source")
    sources = {name: data.decode() for name, data in tree(out).items() if name.endswith(".py")}
    assert "boot.py" in sources
    for name, source in sources.items():
        assert compiled(name, source).startswith(b"M\x06")  # what MicroPython 1.20 loads
        assert "TYPE_CHECKING" not in source


@pytest.mark.parametrize("runtime", modules.RUNTIMES)
def test_the_built_files_alone_give_a_reading(build, out, tmp_path, runtime):
    (tmp_path / "My Bath.toml").write_text(PROBE)
    source = ["--source"] if runtime == "circuitpython" else []  # CPython stands in for it
    build("--probe", tmp_path / "My Bath.toml", "--cs", 20, "--set", "count=1", *source, runtime=runtime)
    script = """
import sys
sys.path.insert(0, "lib")
from rtdkit_sim import Board, Chip, Machine, Probe
from rtdkit_sim.clock import RealClock
board = Board(RealClock())
board.add_chip(Chip(board.clock, Probe(21.5), wires=3), 20)
"""
    if runtime == "micropython":
        script += "sys.modules['machine'] = Machine(board)\nimport main"
        command = [unix_micropython(), "-c", script]
    else:
        script += """
from rtdkit_sim import blinka
blinka.install(board)
import rtdkit_app.port
rtdkit_app.port.__path__.append(sys.argv[1])  # for CPython's serial line
exec(open("code.py").read())
"""
        command = [sys.executable, "-P", "-c", script, ROOT / "firmware/rtdkit_app/port"]
    environment = {**os.environ, "MICROPYPATH": f".frozen:.:{ROOT / 'tools'}"}
    done = subprocess.run(
        command, cwd=out, env=environment, input="", capture_output=True, text=True, timeout=60
    )
    assert done.stdout.startswith("ch1  20.4"), done.stdout + done.stderr


@pytest.mark.parametrize(
    ("version", "starts"), [((8, 2), False), ((9, 0), True), ((10, 2), True), ((10, 3), False)]
)
def test_bytecode_does_not_start_on_a_circuitpython_that_it_may_not_suit(
    build, out, monkeypatch, version, starts
):
    build()
    started = []
    monkeypatch.setattr("rtdkit_app.run", lambda: started.append(True))
    system = SimpleNamespace(implementation=SimpleNamespace(version=(*version, 1, "")))
    with nullcontext() if starts else pytest.raises(SystemError, match="--source"):
        exec((out / "code.py").read_text().replace("import sys", ""), {"sys": system})
    assert bool(started) == starts


def test_stripping_keeps_the_meaning():
    source = '''
"""Gone."""
TYPE_CHECKING = False
if TYPE_CHECKING:
    import absent
else:
    width: "absent.Gone" = 6
class Empty:
    """Gone."""
    field: absent.Gone
def show(words: absent.Gone, *, n: absent.Gone = 2) -> absent.Gone:  # Gone
    try:
        return f"{{{words['a']!r:>{width}}}} {n / 3:.2f} \\n {f'{n}' + 'x'}"
    finally:
        "Gone"
'''
    stripped = strip(source)
    assert "Gone" not in stripped
    assert not [node for node in ast.walk(ast.parse(stripped)) if isinstance(node, ast.JoinedStr)]
    names = {}
    exec(stripped, names)
    assert names["show"]({"a": "b"}) == "{   'b'} 0.67 \n 2x"


@pytest.mark.parametrize(
    ("extra", "status", "words"),
    [
        (["--board", "uno"], 2, "pico2"),
        (["--wires", 5], 2, "wires must be"),
        (["--rref", 43], 1, "rref must lie"),
        (["--probe", "pt1000"], 1, "4300"),
        (["--probe", "absent.toml"], 1, "absent.toml"),
        (["--sck", 3], 1, "rtdkit: sck = 3 cannot work"),
        (["--set", "colour=red"], 2, "unknown setting"),
        (["--set", "ch2.name=oven"], 1, "ch2.cs is not set"),
        (["--writable", "--cs", 9], 1, "rescue pin"),
        (["--writable", "--runtime", "micropython"], 1, "for CircuitPython"),
        (["--source", "--runtime", "micropython"], 1, "for CircuitPython"),
    ],
)
def test_bad_flags_get_one_line_and_no_folder(build, out, extra, status, words):
    done = build(*extra)
    assert (done.status, done.out, done.err.count("\n"), out.exists()) == (status, "", 1, False)
    assert words in done.err


def test_wires_and_rref_are_never_guessed(rtdkit, out):
    done = rtdkit("build", "--board", "pico", "--runtime", "circuitpython", "-o", out)
    assert done.status == 2
    assert "give --wires and --rref" in done.err


def test_a_strapping_pin_builds_with_a_warning(build):
    done = build("--cs", 5, board="esp32")
    assert done.status == 0
    assert "cs = 5 is a strapping pin" in done.err


def test_a_new_build_leaves_nothing_of_the_old(build, out, tmp_path):
    build("--writable")
    assert build(runtime="micropython").status == 0
    build("-o", tmp_path / "fresh", runtime="micropython")
    assert tree(out) == tree(tmp_path / "fresh")


@pytest.mark.parametrize("name", ["notes.txt", "rtdkit.toml", "lib/rtdkit/mine.py"])
def test_a_file_that_the_user_added_or_changed_stops_the_build(build, out, name):
    build()
    (out / name).write_text("mine")
    before = tree(out)
    done = build("--wires", 4)
    assert (done.status, tree(out)) == (1, before)
    assert str(out / name) in done.err


def test_a_build_that_fails_late_leaves_the_old_one(build, out, monkeypatch):
    build()
    before, rename = tree(out), Path.rename

    def failing(path, target):
        if target.name == "main.py":
            raise OSError(28, "No space left on device")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", failing)
    assert (build(runtime="micropython").status, tree(out)) == (1, before)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cs = 17", "cs = 21", "cs GP21"),
        ("cs = 17", "", "cs is missing"),
        ("cs = 17", "cs = GP17", "cs must be a number"),
        ("cs = 17", "chipselect = 17", "unknown key chipselect"),
        ("radio = false", "radio = no", "radio must be true or false"),
        ("cs = 17", "cs = 18", "also used"),
        ("0-22 26-28", "0..22", "must list GPIO numbers"),
        ("micropython circuitpython", "micropython", "does not list circuitpython"),
    ],
)
def test_a_board_is_one_file(build, tmp_path, old, new, words):
    (tmp_path / "mine.toml").write_text((ROOT / "boards/pico.toml").read_text().replace(old, new))
    done = build(board=tmp_path / "mine.toml")
    assert done.status == (0 if new == "cs = 21" else 1)
    assert words in done.err


@pytest.mark.parametrize(
    ("machine", "board"),
    [
        ("Raspberry Pi Pico with RP2040", "pico"),
        ("Raspberry Pi Pico W with rp2040", "pico-w"),
        ("Raspberry Pi Pico2 with RP2350", "pico2"),
        ("Raspberry Pi Pico 2 W with rp2350a", "pico2-w"),
        ("Raspberry Pi Pico 2 with rp2350a", "pico2"),
        ("Raspberry Pi Pico with rp2040", "pico"),
        ("ESP32 module with ESP32", "esp32"),
        ("ESP32 module (spiram) with ESP32", "esp32"),
        ("ESP32S3 module (spiram) with ESP32S3", "esp32-s3"),
        ("ESP32C3 module with ESP32C3", "esp32-c3"),
        ("Adafruit Feather RP2040 with rp2040", "feather-rp2040"),
        ("Adafruit Feather RP2040 Scorpio with rp2040", None),
        ("Generic ESP32 module with ESP32", "esp32"),
        ("Generic ESP32S3 module with Octal-SPIRAM with ESP32-S3", "esp32-s3"),
        ("ESP32-S3-DevKitC-1-N8 with ESP32S3", "esp32-s3"),
        ("ESP32-C3-DevKitM-1 with ESP32-C3FN4", "esp32-c3"),
        ("Generic ESP32S2 module with ESP32S2", None),
        ("Seeeduino XIAO RP2040 with rp2040", None),
    ],
)
def test_a_board_is_recognised_only_by_name_and_chip(machine, board):
    assert profiles.detect(machine) == (board and profiles.load(board))


@pytest.mark.parametrize(
    ("board", "warns"), [("pico", True), ("esp32-s3", True), ("esp32", False), ("esp32-c3", False)]
)
def test_only_a_board_with_a_usb_drive_needs_writable(build, board, warns):
    assert ("--writable" in build("--set", "log=on", board=board, runtime="circuitpython").err) == warns


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            "log_interval=1",
            "every 64 s, so under CircuitPython the flash may wear out by day 74; raise log_interval,",
        ),
        ("log_interval=1 log_flush=3600 ch2.cs=21", "by day 37; raise log_interval,"),
        ("log_flush=10", "by day 69; raise log_flush,"),  # an entry a minute
        ("log_interval=1 log_flush=10", "by day 12; raise log_interval and log_flush,"),
        ("log_interval=1 interval=10", ""),
        ("log_interval=900 log_flush=10", ""),
        ("log_interval=1 log=off", ""),
        ("", ""),
    ],
)
def test_a_log_that_wears_the_flash_out_is_warned_of(build, settings, words):
    done = build("--writable", "--set=log=on", *(f"--set={each}" for each in settings.split()))
    assert (done.status, "warning" in done.err, words in done.err) == (0, bool(words), True)


@pytest.mark.parametrize(
    ("board", "runtime", "wears"),
    [("esp32", "circuitpython", True), ("pico", "circuitpython", False), ("pico", "micropython", False)],
)
def test_only_circuitpython_that_can_write_wears_the_flash(build, board, runtime, wears):
    done = build("--set=log=on", "--set=log_interval=1", board=board, runtime=runtime)
    assert ("wear out" in done.err) == wears
