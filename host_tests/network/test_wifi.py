import subprocess
import sys
from itertools import pairwise

import pytest

from rtdkit_bench.peers import free_port
from support.interpreters import SOURCES
from support.online import PASSWORD, SSID, WIFI_LOGIN


def test_it_joins_and_tells_its_address_and_signal(online, every_board):
    top = online("wifi = on\nformat = human", WIFI_LOGIN)
    assert "Wi-Fi joined, with the address 127.0.0.1" in top.run(5)
    untold = every_board.runtime == "circuitpython" and not every_board.esp32
    expected = "wifi=joined,address=127.0.0.1" + ("" if untold else ",signal=-61")
    assert (top.reply("format quiet;SYST:NET?"), top.network.hostname) == (expected, "rtdkit-61002a")
    top.ask("hostname Fridge-2")
    top.run(5)
    assert (top.state()["wifi"], top.network.hostname) == ("joined", "fridge-2")
    assert top.reply("wifi off;SYST:NET?") == "off"
    assert not top.network.joined


@pytest.mark.parametrize(
    ("login", "state", "words"),
    [
        (WIFI_LOGIN.replace("sesame", "barley"), "wrong-password", "wrong password"),
        (WIFI_LOGIN.replace("5", "6"), "no-network", "network not found"),
        (WIFI_LOGIN.replace(PASSWORD, "open"), "bad-login", "one of 8 to 63"),
        ("", "no-login", "no network to join"),
        (WIFI_LOGIN.replace("password =", "password"), "no-login", "line 2 cannot be used"),
    ],
)
def test_what_keeps_it_out_is_named_without_the_login(online, every_board, login, state, words):
    top = online("wifi = on\ninterval = 2\nformat = human", login)
    top.run(45)
    assert top.state()["wifi"] == state
    assert words in top.reply("format quiet;SYST:TROU?")
    top.ask("SETT?;SYST:ERR?;NET?;probe rtdkit_secrets.txt;SYST:ERR?;ERR?;ERR?")
    assert not [line for line in top.said if "Zuhause" in line or "open" in line]
    top.put("rtdkit_secrets.txt", WIFI_LOGIN)
    top.run(100)
    assert (top.state()["wifi"], top.troubles()) == ("joined", "")


def test_without_the_access_point_no_reading_is_lost_and_it_tries_less_and_less(online, every_board):
    settings = f"wifi = on\nformat = json\nwatchdog = on\nweb = on\nweb_port = {free_port()}\n"
    top = online(
        settings + f"ntp = localhost:{free_port()}\nmqtt = mqtt://localhost:{free_port()}", WIFI_LOGIN
    )
    top.run(6)
    top.chips[0].take_longest_bias_us()  # the first reading has three samples
    top.network.switch(False)
    assert top.keeps_its_schedule(200)
    assert top.state()["wifi"] in ("no-network", "failed")
    before_us = top.clock.now_us()
    top.ask("hostname other")
    assert top.clock.now_us() - before_us < 1e6
    top.run(40)
    assert (top.state()["mqtt"], top.troubles().count("|")) == ("waiting", 0)
    assert top.network.tries < 13
    top.network.switch(True)
    top.run(120)
    assert top.state()["wifi"] == "joined"
    assert top.get("/readings.json").status == 200
    assert top.chips[0].take_longest_bias_us() < 100_000


def test_the_waits_between_tries_double_up_to_a_minute(online):
    top = online("wifi = on\ninterval = 60", WIFI_LOGIN.replace(SSID, "gone"))
    times = []
    while len(times) < 10:
        tries = top.network.tries
        top.run(0.5)
        times += [top.clock.now_us() / 1e6] * (top.network.tries - tries)
    try_s = 10.7
    for wait_s, (before, after) in zip([1, 2, 4, 8, 16, 32, 60, 60, 60], pairwise(times)):
        assert wait_s - 1 <= after - before - try_s <= 1.5 * wait_s + 2


def test_a_try_that_runs_out_of_memory_is_reported_and_made_again(online):
    def run_out():
        del radio.address
        raise MemoryError

    top = online("wifi = on", WIFI_LOGIN)
    top.run(5)
    radio = top.platform.radio()
    radio.address = run_out
    top.until(lambda: "out of memory" in top.troubles())
    assert top.state() == {"wifi": "failed"}
    assert top.reply("SYST:ERR?").startswith('-360,"out of memory')  # a host blames no command for this code
    top.run(10)
    assert (top.state()["wifi"], top.troubles()) == ("joined", "")


def test_a_part_that_needs_the_network_says_so(online):
    top = online("web = on", prepare=lambda top: top.network.leave())
    top.run(1)
    assert top.troubles() == "web needs a network; set wifi = on"


def test_it_does_not_sleep_while_it_is_on_the_network(online):
    top = online("wifi = on\nsleep = on\ninterval = 10", WIFI_LOGIN)
    top.run(60)
    assert (top.board.asleep_us, top.reply("SYST:SLE?")) == (0, top.instrument.why_awake())


@pytest.mark.parametrize(
    "line",
    [
        "mqtt mqtt://pat:sesame@broker",
        "mqtt mqtt://broker?password=sesame",
        "mqtt http://sesame",
        "mqtt sesame",
        "mqtt mqtt://sesame:0",
        "mqtt mqtt://sesame/a+b",
        "mqtt mqtt://1.2.3",
        "ntp 010.0.0.1",
        "ntp sesame..org",
        "hostname sesame.local",
    ],
)
def test_a_bad_address_is_refused_and_not_repeated(online, line):
    reply = online("").reply(line + ";SYST:ERR?")
    assert reply.startswith("-224,")
    assert "sesame" not in reply


def test_nothing_of_it_is_imported_while_it_is_off(tmp_path):
    script = f"import sys; sys.path[:0] = {list(map(str, SOURCES))}; from bench_top import BenchTop\n"
    script += (
        f"BenchTop({str(tmp_path)!r}, 'wires = 4\\nrref = 430\\nlog = on\\nmqtt = off').ask('SYST:NET?')\n"
    )
    script += "print(*[name for name in sys.modules if name.startswith('rtdkit')])"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "parts.log" in loaded
    assert not [word for word in ("parts.network", "radio", "sockets", "rtc", "text.dates") if word in loaded]


def test_a_part_that_would_leave_too_little_memory_at_the_start_says_so_once(online, monkeypatch):
    monkeypatch.setattr("rtdkit_app.port.heap.Heap.free", lambda _: 15_000)
    top = online("web = on\nformat = json")
    assert top.keeps_its_schedule(25)
    assert (top.state(), top.instrument.all_started) == ({"web": "no-memory"}, True)
    assert top.troubles().startswith("no memory for web")
