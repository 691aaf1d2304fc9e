"""`rtdkit sim` as a process of its own, in real time, with real servers on loopback."""

import http.client
import json
import os
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest

from rtdkit_app.parts.network import secrets
from rtdkit_bench.peers import free_port
from support.interpreters import unix_micropython
from support.mosquitto import certificate, wait_for
from support.online import datagram_server
from support.sim_port import RTDKIT

STATUS, CHANNEL, STATE = ("rtdkit/lab/" + leaf for leaf in ("status", "ch1/status", "ch1/state"))
NOW = 1_800_000_000  # 2027-01-15 08:00:00
RUNTIMES = {
    "cpython": "",
    "micropython": "--runtime micropython",
    "small-heap": "--runtime micropython --board esp32-c3",
    "esp32-s3": "--runtime micropython --board esp32-s3",  # the smallest with room for TLS beside the radio
}


class Sim:
    def __init__(self, folder, flags, settings):
        self._output = folder / "output"
        command = [*RTDKIT, "sim", "--drive", folder / "drive", *flags.split()]
        command += [f"--set={each}" for each in settings]
        with self._output.open("w") as output:
            self.process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=output, stderr=output, start_new_session=True
            )

    def said(self):
        return self._output.read_text("utf-8")

    def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline and self.process.poll() is None, self.said()
            time.sleep(0.02)

    def hears(self, words):
        self.until(lambda: words in self.said())

    def type(self, line):
        self.process.stdin.write(line.encode() + b"\n")
        self.process.stdin.flush()

    def kill(self):
        if self.process.poll() is None:
            self.process.kill() if sys.platform == "win32" else os.killpg(self.process.pid, signal.SIGKILL)
        self.process.communicate()


@pytest.fixture
def sim(tmp_path, runtime):
    if "micropython" in RUNTIMES[runtime]:
        unix_micropython()
    (tmp_path / "drive").mkdir()
    started = []

    def start(flags, *settings):
        started.append(Sim(tmp_path, f"{RUNTIMES[runtime]} {flags}", settings))
        return started[-1]

    yield start
    for each in started:
        each.kill()
        assert "Traceback" not in each.said()


def listening(port):
    """Return the addresses that listen on a port, in Linux's hexadecimal."""
    lines = [
        line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()
    ]
    return [line[1][:-5] for line in lines if line[3] == "0A" and line[1].endswith(f":{port:04X}")]


def get(port, path):
    client = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
    client.request("GET", path)
    with client.getresponse() as response:
        assert response.status == 200
        return response.read().decode()


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_a_counted_run_delivers_each_reading_and_ends_offline(sim, broker):
    broker.start()
    client = broker.listen()
    # A long reading leaves a busy computer the time to connect before the second one.
    board = sim("--count 3 --format json", f"mqtt={broker.url}/lab", "average=10")
    assert board.process.wait(30) == 0
    wait_for(lambda: client.last.get(STATUS) == client.last.get(CHANNEL) == "offline")
    printed = [json.loads(line) for line in board.said().splitlines() if '"celsius": 24.9901' in line]
    sent = [json.loads(payload) for topic, payload in client.heard if topic == STATE]
    assert [row["seconds"] for row in sent] == [row["seconds"] for row in printed]
    assert len(sent) == 3


@pytest.mark.parametrize("runtime", ["cpython", "micropython", "small-heap"])
def test_with_everything_on_it_outlasts_the_brokers_restart_and_leaves_its_will(sim, broker):
    def time_server(question):
        return b"\x24\2" + bytes(22) + question[40:] + 2 * struct.pack(">II", NOW + 2_208_988_800, 0)

    broker.start()
    client, port = broker.listen(), free_port()
    with datagram_server(time_server) as ntp:
        parts = f"mqtt={broker.url}/lab ntp=localhost:{ntp} web=on web_port={port} log=on alarm_high=50"
        board = sim("--celsius 25 --celsius 100", *parts.split())
        board.until(lambda: '"time": "2027-01-15T08:00' in client.last.get(STATE, ""))
    assert "<title>" in get(port, "/")
    rows = json.loads(get(port, "/status.json"))["readings"]
    assert [(round(row["celsius"]), row["flags"]) for row in rows] == [(25, None), (100, "alarm-high")]
    assert 'rtdkit_temperature_celsius{channel="ch1"} 24.9901' in get(port, "/metrics")
    assert ",ch1,24.9901," in get(port, "/log.csv")
    if sys.platform == "linux":
        assert listening(port) == ["0100007F"]
    broker.stop()
    broker.start()
    client = broker.listen()
    board.until(lambda: client.last.get(STATUS) == "online" and STATE in client.last)
    board.kill()
    wait_for(lambda: client.last[STATUS] == "offline")
    assert "memory" not in board.said().lower()


@pytest.mark.parametrize("runtime", ["cpython", "esp32-s3"])
def test_tls_and_the_login_take_only_what_is_right(sim, broker, tmp_path):
    """Unix MicroPython has the boards' own Mbed TLS."""

    def state_after(url, authority, password):
        (tmp_path / "drive" / secrets.AUTHORITY).write_text(authority.read_text())
        (tmp_path / "drive" / secrets.FILE).write_text(
            f'mqtt_username = "pat"\nmqtt_password = "{password}"\n'
        )
        before = len(board.said())
        board.type(f"mqtt {url}")  # a new value tries again at once
        return lambda: board.said()[before:]

    right = certificate(tmp_path, "broker", "DNS:localhost,IP:127.0.0.1")
    wrong = certificate(tmp_path, "other", "DNS:localhost")
    misnamed = certificate(tmp_path, "misnamed", "DNS:broker.example")
    place = f"mqtts://localhost:{broker.port}"
    board = sim("", "mqtt=mqtts://localhost:1")  # an ESP32 sets TLS's memory aside as it starts
    board.hears("ch1")
    broker.start(login=("pat", "sesame"), tls="misnamed")
    news = state_after(place + "/a", misnamed, "sesame")
    board.until(lambda: "is not accepted" in news())
    assert "as rtdkit-" not in (tmp_path / "broker.log").read_text()
    board.type("mqtt off")
    broker.stop()
    broker.start(login=("pat", "sesame"), tls="broker")
    client = broker.listen(("pat", "sesame"), right)
    for name, authority, password, words in [
        ("b", right, "sesamy", "refused the login"),
        ("c", wrong, "sesame", "is not accepted"),
    ]:
        news = state_after(f"{place}/{name}", authority, password)
        board.until(lambda: words in news())  # noqa: B023
    assert client.heard == []
    state_after(place + "/lab", right, "sesame")
    board.until(lambda: client.last.get(CHANNEL) == "online")
    assert "sesam" not in board.said()
