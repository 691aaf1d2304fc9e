"""Runs a script on CPython, unix MicroPython or the 31-bit wasm MicroPython."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCES = [ROOT / "lib", ROOT / "firmware", ROOT / "tools", ROOT / "host_tests" / "scripts"]
INTERPRETERS = ["cpython", "unix", "wasm"]
_WASM = ROOT / "tools/node/node_modules/@micropython/micropython-webassembly-pyscript/micropython.mjs"


def missing(reason):
    """Skip on a user's machine; fail in CI, which must run everything."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def unix_micropython():
    found = shutil.which("micropython", path=str(Path(sys.executable).parent))
    return found or missing("unix MicroPython has no wheel for this platform")


def run_script(interpreter, source, timeout=120, heap="8M"):
    """Return what the script prints. It can import the library, the firmware and the simulator."""
    path = os.pathsep.join(map(str, SOURCES))
    if interpreter == "cpython":
        command = [sys.executable, "-c", source]
    elif interpreter == "unix":
        command = [unix_micropython(), "-X", "heapsize=" + heap, "-c", source]
    elif shutil.which("node") and _WASM.exists():
        command = ["node", Path(__file__).with_name("wasm.mjs"), _WASM, source, *SOURCES]
    else:
        missing("wasm MicroPython needs Node.js and `npm install --prefix tools/node`")
    environment = {**os.environ, "PYTHONPATH": path, "MICROPYPATH": ".frozen:" + path}
    done = subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=timeout
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout
