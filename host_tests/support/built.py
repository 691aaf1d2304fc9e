"""Runs a script on unix MicroPython with the bytecode of a build."""

import os
import subprocess

from rtdkit_host.install.modules import library
from support.interpreters import ROOT, unix_micropython


def write_library(folder):
    for name, data in library("micropython").items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def run_built(folder, source, lib="lib"):
    """Return what the script prints, with rtdkit's packages taken from `lib`. It runs in the folder."""
    path = [".frozen", lib, str(ROOT / "tools"), str(ROOT / "host_tests/scripts")]
    done = subprocess.run(
        [unix_micropython(), "-X", "heapsize=4M", "-c", source],
        cwd=folder,
        env={**os.environ, "MICROPYPATH": ":".join(path)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout
