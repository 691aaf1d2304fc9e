"""What keeps planning small enough for a board."""

import subprocess
import sys

import pytest

from rtdkit.text import toml_read
from rtdkit_app.errors import Refusal
from rtdkit_app.settings import schema
from rtdkit_app.settings.files import parse_settings
from rtdkit_app.settings.planner import planning
from rtdkit_app.storage.drive import Drive
from rtdkit_app.storage.journal import put

SETTINGS = "wires = 4\nrref = 430\nch2.cs = 20\n"
PROFILE = {"sck": "18", "mosi": "19", "miso": "16", "cs": "17"}

# In a process of its own, since it takes modules away.
LOADED_BY_A_CHANGE = """
import sys
from rtdkit_app.settings.files import parse_settings
from rtdkit_app.settings.planner import planning
from rtdkit_app.storage.drive import Drive

read = Drive({root!r}).read
*_, old = planning(parse_settings({old!r}, {profile!r}), read, False)
settings = parse_settings({new!r}, {profile!r})
heavy = {{"rtdkit.probefile", "rtdkit.text.toml_read", "rtdkit.arguments", "rtdkit_app.settings.pins"}}
for name in heavy:
    del sys.modules[name]
*_, new = planning(settings, read, False, old)
assert not any(channel.problem for channel in new.channels)
print(*sorted(name.rpartition(".")[2] for name in heavy & set(sys.modules)))
"""


def planned(text, earlier=None):
    *_, plan = planning(parse_settings(text, PROFILE), {}.get, False, earlier)
    return plan


@pytest.mark.parametrize(
    ("line", "loaded"),
    [
        ("alarm_high = 30", ""),
        ("offset = 1", "arguments"),
        ("drdy = 10", "arguments pins"),
        ("button = 14", "pins"),
        ("ch2.probe = other.toml", "arguments probefile toml_read"),
    ],
)
def test_a_change_loads_only_the_stages_that_have_work(tmp_path, line, loaded):
    for name in ("mine.toml", "other.toml"):
        (tmp_path / name).write_text('curve = "pt100"\n')
    old = SETTINGS + "ch1.probe = mine.toml\n"
    script = LOADED_BY_A_CHANGE.format(root=f"{tmp_path}/", old=old, new=old + line, profile=PROFILE)
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (result.stdout.strip(), result.stderr) == (loaded, "")


def test_channels_that_measure_alike_share_a_setup_and_an_untouched_one_keeps_its_plan():
    old = planned(SETTINGS)
    new = planned(SETTINGS + "ch2.alarm_high = 30", old)
    assert new.channels[0] is old.channels[0]
    assert new.channels[1].high_uk == 30_000_000
    assert new.channels[1].setup is old.channels[0].setup


def test_a_bad_argument_stops_only_its_own_channel():
    plan = planned(SETTINGS + "ch2.average = 2000")
    assert plan.channels[0].problem is None
    assert plan.channels[1].problem.located().startswith("rtdkit.toml line 4: average must be")


@pytest.mark.parametrize(("value", "microkelvin"), [("-0.5", -500_000), ("-12", -12_000_000), ("1e-6", 1)])
def test_a_number_keeps_its_sign_and_its_decimals(value, microkelvin):
    assert parse_settings(f"alarm_low = {value}", {}).number("alarm_low", 1, 6) == microkelvin


def test_no_table_of_the_schema_needs_more_than_a_kilobyte_in_one_piece():
    assert max(len(table) for _, table in schema._TABLES) < 1024


def test_no_setting_is_declared_twice():
    names = schema.names(False) + schema.names(True)
    assert len(names) == len(set(names))


@pytest.mark.parametrize("key", ["", "sleep | false", "log_", "ch1."])
def test_a_piece_of_a_row_is_no_setting(key):
    with pytest.raises(Refusal, match="unknown setting"):
        schema.describe(key)


def test_the_drive_and_the_library_agree_on_the_largest_file(tmp_path):
    drive = Drive(f"{tmp_path}/")
    put(drive, "largest", b"#" * toml_read.MAX_BYTES)
    put(drive, "larger", b"#" * (toml_read.MAX_BYTES + 1))
    assert len(drive.read("largest")) == toml_read.MAX_BYTES
    with pytest.raises(ValueError, match="over the limit"):
        drive.read("larger")
