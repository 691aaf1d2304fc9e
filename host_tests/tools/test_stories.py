"""A logger that is left alone: whatever befalls it, the summary and the alarm tell the truth.

support/stories has the stories and the promises. `make soak` plays some that last a month.
"""

import pytest

from support.stories import complaints
from support.stories.story import short_story


# Among them they have each kind of event, a log that wraps before its first download (113), and one that
# needs a new file while the settings have a mistake (44). Choose others if story.py draws differently.
@pytest.mark.parametrize("seed", [1, 14, 44, 52, 54, 110, 113, 126])
def test_no_story_hides_an_excursion_misdates_a_row_or_delays_the_alarm(tmp_path, seed):
    if told := complaints(short_story(seed), tmp_path):
        pytest.fail(told, pytrace=False)
