"""`build` and `flash` say which parts a board has no room for, before the board says so."""

import re
import subprocess

import pytest

from rtdkit_host.install import budget, profiles
from support.sim_port import RTDKIT

RECIPE = "wifi=on log=on alarm_high=30 mqtt=mqtt://localhost:1"
PAGE = "wifi=on alarm_high=30 web=on"
EVERYTHING = RECIPE + " ntp=localhost:1 web=on ch2.cs=4 display=on uncertainty=on"


@pytest.fixture
def build(rtdkit, tmp_path, monkeypatch):
    monkeypatch.setenv("RTDKIT_WIFI_SSID", "Home")

    def run(board, runtime, settings):
        flags = ["--board", board, "--runtime", runtime, "--wires", 4, "--rref", 430, "-o", tmp_path / "out"]
        done = rtdkit("build", *flags, *(f"--set={each}" for each in settings.split()))
        assert (done.status, (tmp_path / "out/rtdkit.toml").exists()) == (0, True)
        return "".join(line for line in done.err.splitlines() if "too little memory" in line)

    return run


@pytest.mark.parametrize(
    ("board", "runtime", "settings"),
    [
        ("esp32", "micropython", RECIPE),
        ("esp32", "micropython", PAGE),
        ("pico-w", "micropython", EVERYTHING.replace("cs=4", "cs=20")),
        ("pico2-w", "circuitpython", EVERYTHING.replace("cs=4", "cs=20")),
        ("pico", "circuitpython", "display=on log=on alarm_high=30 uncertainty=on ch2.cs=20"),
    ],
)
def test_what_fits_gets_no_warning(build, board, runtime, settings):
    assert build(board, runtime, settings) == ""


def test_a_part_without_room_is_named_with_what_would_work(build):
    warning = build("esp32", "micropython", EVERYTHING)
    for words in ("mqtt and web", "no-memory", "fewer parts", "with PSRAM", "a Pico W"):
        assert words in warning


def test_the_page_does_not_fit_a_plain_esp32_beside_the_log(build):
    assert "memory for web," in build("esp32", "micropython", PAGE + " log=on")


def test_tls_does_not_fit_a_plain_esp32(build):
    warning = build("esp32", "micropython", "wifi=on mqtt=mqtts://localhost")
    assert "memory for mqtt" in warning and "mqtt:// in place of mqtts://" in warning


def test_a_board_that_says_it_has_psram_has_no_limit():
    esp32 = profiles.load("esp32")
    assert budget.room_of(esp32, "micropython", "Generic ESP32 module with ESP32")
    assert not budget.room_of(esp32, "micropython", "Generic ESP32 module with SPIRAM with ESP32")


@pytest.mark.parametrize(("settings", "fits"), [(RECIPE, True), (EVERYTHING, False)], ids=["recipe", "all"])
def test_the_simulated_esp32_measures_and_leaves_parts_out_just_when_that_was_foreseen(build, settings, fits):
    named = build("esp32", "micropython", settings).partition("memory for ")[2].partition(", which")[0]
    flags = ["--board=esp32", "--runtime=micropython", *(f"--set={each}" for each in settings.split())]
    done = subprocess.run([*RTDKIT, "sim", *flags, "--count=2"], input="", capture_output=True, text=True)
    refused = set(re.findall(r"error: no memory for (\w+);", done.stdout))
    assert "ch1  24.990 C" in done.stdout
    assert ("web" in refused, "web" in named) == (not fits, not fits)
    assert (not refused, not named) == (fits, fits)
