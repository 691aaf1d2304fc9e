"""`rtdkit flash` over a board as the second release left it.

No module is kept here. Each folder in built/ has a build's other files and its list, files.txt, in which
the modules have the checksums of `made_up`.
"""

import os
import subprocess
import sys
import tomllib
from zlib import crc32

import pytest

from released.frozen import SECOND, load
from support.interpreters import ROOT

LIST = "lib/rtdkit_app/files.txt"
BOOT_OUT = "Adafruit CircuitPython 10.2.1 on 2026-05-13; Raspberry Pi Pico with rp2040\r\nUID:AB12\r\n"
USERS_OWN = {
    "notes.txt": b"the probe by the door is A17\n",
    "lib/mine.py": b"answer = 42\n",
    "settings.toml": b'MY_KEY = "mine"\n',
    "rtdkit_ca.pem": b"-----BEGIN CERTIFICATE-----\nbWFkZSB1cA==\n-----END CERTIFICATE-----\n",
}


def made_up(name):
    return f"made up for {name}\n".encode()


def tree(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def put(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def used_board(build, folder):
    """Fill a folder with a build and with what its use has added. Return the files that must stay."""
    load("built/" + build, folder, SECOND)
    for line in (folder / LIST).read_text("utf-8").splitlines():
        checksum, name = line.split(" ")
        if not (folder / name).exists():
            put(folder, {name: made_up(name)})
        assert crc32((folder / name).read_bytes()) == int(checksum, 16), name
    kept = tree(SECOND / "drive") | USERS_OWN
    del kept["rtdkit_board.toml"]
    kept["rtdkit_secrets.txt"] = (SECOND / "drive-online/rtdkit_secrets.txt").read_bytes()
    put(folder, kept)
    return kept


def check_upgraded(folder, kept, backups):
    files = tree(folder)
    assert {name: files.get(name) for name in kept} == kept
    assert [name for name, data in files.items() if data == made_up(name)] == []
    # An empty folder hides a module of its name, and source hides bytecode.
    assert [path for path in folder.glob("lib/**/") if not any(path.iterdir())] == []
    assert [name for name in files if name.endswith(".py") and name[:-3] + ".mpy" in files] == []
    assert any(name.startswith("lib/rtdkit/") for name in files)
    saved = tree(backups)
    assert [name for name, data in saved.items() if data.startswith(b"made up")] == [], "ours need no backup"
    assert kept["probe1.toml"] in saved.values()


@pytest.mark.parametrize("build", ["pico-circuitpython", "pico-w-circuitpython"])
def test_a_flash_over_circuitpythons_source_files(rtdkit, monkeypatch, tmp_path, build):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    drive = tmp_path / "CIRCUITPY"
    kept = used_board(build, drive)
    board = "Pico W" if "pico-w" in build else "Pico"
    (drive / "boot_out.txt").write_text(BOOT_OUT.replace("Pico", board))
    done = rtdkit("flash", "--drive", drive, "--backup", tmp_path / "backups")
    assert done.status == 0, done.err
    check_upgraded(drive, kept, tmp_path / "backups")
    assert (drive / "code.py").exists()
    assert (drive / "boot.py").exists(), "--writable is kept"
    assert "rescue" in tomllib.loads((drive / "rtdkit_board.toml").read_text("utf-8"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
@pytest.mark.parametrize("build", ["pico-micropython", "pico-w-micropython"])
def test_a_flash_over_micropythons_modules_or_pack(rtdkit, tmp_path, build):
    import tty

    drive = tmp_path / "board"
    kept = used_board(build, drive)
    board_end, host_end = os.openpty()
    tty.setraw(host_end)
    command = [sys.executable, ROOT / "host_tests/scripts/pretend_board.py", "micropython"]
    with subprocess.Popen(command, cwd=drive, stdin=board_end, stdout=board_end) as board:
        try:
            flags = ("--port", os.ttyname(host_end), "--board", build.removesuffix("-micropython"))
            done = rtdkit("flash", *flags, "--backup", tmp_path / "backups")
        finally:
            board.kill()
            os.close(board_end)
            os.close(host_end)
    assert done.status == 0, done.err
    assert "air" in done.out
    # The board has run since, so its log, the number of its run and its alarms have gone on.
    last_log = max(name for name in kept if name.startswith("log/"))
    assert (drive / last_log).read_bytes().startswith(kept.pop(last_log))
    del kept["rtdkit_run.txt"]
    del kept["rtdkit_alarms.txt"]
    check_upgraded(drive, kept, tmp_path / "backups")
    assert (drive / "main.py").exists()
