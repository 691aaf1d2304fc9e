"""Usage: long_stories.py DAYS FIRST_SEED LAST_SEED. Plays stories of a logger that is left alone.

With 0 days they are as short as those of `make test`. The files of a story that fails are kept.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from support.stories import complaints
from support.stories.story import long_story, short_story


def main(days, first_seed, last_seed):
    failures = 0
    for seed in range(first_seed, last_seed + 1):
        story = long_story(seed, days) if days else short_story(seed)
        folder = Path(tempfile.mkdtemp(prefix="rtdkit-story-"))
        if told := complaints(story, folder):
            failures += 1
            print(told, flush=True)
        else:
            shutil.rmtree(folder)
            print(f"Story {seed}: all is well after {len(story.events)} events", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
