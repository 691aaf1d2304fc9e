"""The image that RTDKIT_IMAGE names, and marks that skip a board test before it starts an emulator."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from rtdkit_emulator.image import program


def _runtime_and_version(image):
    if not image:
        return "", ""
    with TemporaryDirectory() as folder:
        return program(Path(image), Path(folder, "flash.bin"))


IMAGE = os.environ.get("RTDKIT_IMAGE", "")
RUNTIME, VERSION = _runtime_and_version(IMAGE)
CIRCUITPYTHON = RUNTIME == "circuitpython"
CIRCUITPYTHON_9 = CIRCUITPYTHON and VERSION.startswith("9.")
PICO_W = bool(IMAGE) and b"cyw43" in Path(IMAGE).read_bytes()

needs_an_image = pytest.mark.skipif(not IMAGE, reason="set RTDKIT_IMAGE to a .uf2 file for the Pico")
only_micropython = pytest.mark.skipif(RUNTIME != "micropython", reason="for MicroPython")
only_circuitpython = pytest.mark.skipif(not CIRCUITPYTHON, reason="for CircuitPython")
only_circuitpython_9 = pytest.mark.skipif(not CIRCUITPYTHON_9, reason="for CircuitPython 9")
only_a_pico_w = pytest.mark.skipif(not PICO_W, reason="for a Pico W")
