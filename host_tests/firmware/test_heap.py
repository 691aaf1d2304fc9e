"""Holds the heap where it is, in bytes of unix MicroPython with the bytecode of a build.

Its words have 64 bits, so it takes about one and a half times what a board does. `make bench` has the boards'
own figures. Never raise a limit: make the new code visiting, or take as much out elsewhere.
"""

import pytest

from rtdkit_bench.peers import Broker, free_port, listening
from support.built import run_built, write_library

LOG_AND_ALARMS = "wifi = on\nlog = on\nlog_interval = 1\nlog_flush = 5\nalarm_high = 30\nalarm_pin = 15\n"
LINES = ("alarm_high 35", "*SAV", "CAL:ICE")


@pytest.fixture
def weigh(tmp_path):
    write_library(tmp_path)
    return lambda call: run_built(tmp_path, "import heap_use\nheap_use." + call).split()


def test_the_library_with_one_pt100(weigh):
    assert int(weigh("library()")[0]) <= 41_000


def test_the_firmware_at_rest_with_one_channel(weigh):
    assert int(weigh("firmware()")[0]) <= 108_500


def test_the_peak_of_a_change_a_save_and_a_trim_beside_mqtt(weigh):
    with listening(Broker().serve) as port:
        settings = LOG_AND_ALARMS + f'mqtt = "mqtt://localhost:{port}"'
        _, most, state = weigh(f"firmware({settings!r}, {LINES})")
    assert state.endswith("mqtt=connected")
    assert int(most) <= 165_000


def test_the_peak_of_the_same_beside_the_page(weigh):
    port = free_port()
    settings = LOG_AND_ALARMS + f"web = on\nweb_port = {port}"
    assert int(weigh(f"firmware({settings!r}, {LINES}, {port})")[1]) <= 165_000
