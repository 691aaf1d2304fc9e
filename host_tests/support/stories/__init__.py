"""Random stories of a logger that is left alone, played from the firmware through `rtdkit log` to `summary`.

story.py invents one, world.py plays it and notes what really happened, and oracle.py compares that with what
the user is told.
"""

import pytest

from .oracle import Oracle
from .world import World


def complaints(story, folder):
    """Return "" if all is well, and otherwise the story and what is wrong with its outcome, in words."""
    with pytest.MonkeyPatch.context() as patch:
        truth, downloads, summary = World(story, folder, patch).play()
    found = Oracle(story, truth, downloads, summary).complaints()
    if not found:
        return ""
    return "\n".join(
        [story.told(), f"The files are in {folder}. Wrong are {len(found)} things:", *found[:12]]
    )
