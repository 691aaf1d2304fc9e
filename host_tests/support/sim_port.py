"""`rtdkit sim --pty` as a process of its own."""

import contextlib
import subprocess
import sys

import pytest

RTDKIT = [sys.executable, "-m", "rtdkit_host"]


@contextlib.contextmanager
def sim_port(*arguments):
    """Yield the path of a serial port that the firmware serves."""
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    command = [*RTDKIT, "sim", "--pty", *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as process:
        try:
            path = process.stdout.readline().strip()
            assert path, "the simulation did not start"
            yield path
        finally:
            process.terminate()
