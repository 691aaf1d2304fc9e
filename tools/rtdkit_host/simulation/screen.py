"""The simulated display as a picture."""

from pathlib import Path

from ..errors import Failure
from ..files import replacing


def save(frame: Path, picture: Path) -> None:
    import numpy as np
    from matplotlib.image import imsave

    if not frame.exists():
        raise Failure("the display showed nothing; let the simulation run for a reading or more")
    pages = np.frombuffer(frame.read_bytes(), np.uint8).reshape(8, 1, 128)
    pixels = np.unpackbits(pages, axis=1, bitorder="little").reshape(64, 128)
    with replacing(picture) as scratch:
        imsave(scratch, np.kron(np.pad(pixels, 3), np.ones((3, 3))), cmap="gray")
