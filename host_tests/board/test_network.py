"""The network's parts and the DS3231 under the real interpreters. The radio is the simulator's."""

import csv
import json
import ssl
import time
from contextlib import contextmanager
from datetime import datetime
from http.client import HTTPException
from itertools import pairwise

import pytest
from prometheus_client.parser import text_string_to_metric_families

from rtdkit_app.parts.network import markup, script
from rtdkit_bench.peers import Broker, free_port, get, listening, run_until, time_server
from rtdkit_emulator.thermometer import thermometer
from rtdkit_sim import ds3231
from support.image import (
    CIRCUITPYTHON,
    IMAGE,
    PICO_W,
    needs_an_image,
)
from support.mosquitto import certificate

pytestmark = needs_an_image

PROFILE = "pico-w" if PICO_W else "pico"
# CircuitPython leaves a Pico without W too small a heap for all of the parts together.
CRAMPED = CIRCUITPYTHON and not PICO_W
SMALL_STACK = {"settings.toml": f"CIRCUITPY_PYSTACK_SIZE = {1536 - 128}\n"}  # less than CircuitPython 9's
START_S = 1_800_000_000
MAX_BIAS_MS = 150  # as without the network
NO_ERROR, NO_TROUBLE = '0,"No error"', '0,"No trouble"'
EVERYTHING = "wifi ntp mqtt web log alarms ch2"


class Station:
    """A thermometer that prints JSON, and its peers."""

    def __init__(self, board, broker=None, web_port=0):
        self.board, self.pico, self.broker, self.web_port = board, board.pico, broker, web_port

    def ask(self, line):
        self.pico.write(line.encode() + b"\n")
        return json.loads(self.board.line('{"reply"', 45_000))["reply"]

    def state(self):
        return dict(pair.split("=") for pair in self.ask("SYST:NET?").split(","))

    def until(self, condition, seconds=60):
        run_until(self.pico, condition, seconds)

    def get(self, path, method="GET"):
        try:
            return get(self.pico, self.web_port, path, method)
        except (OSError, HTTPException) as error:
            pytest.fail(f"{path}: {error!r}; {self.ask('SYST:ERR?' + ';ERR?' * 8)}")

    def published(self):
        return json.loads(self.broker.last("ch1/state"))

    @contextmanager
    def undisturbed(self):
        """Check that meanwhile each second has its readings, and that the bias is on no longer than ever."""
        self.pico.run(2000)
        self.board.line('"ch1"')
        self.board.longest_bias_ms()
        self.pico.read()
        self.board.line('"ch1"')
        start_us = self.pico.now_us()
        yield
        self.pico.run(2500)  # for two whole rows, even if the block took no time
        lines = self.pico.read().decode().split("\n")[:-1]
        rows = [json.loads(line) for line in lines if not line.startswith("[CYW43]")]  # the runtime's own
        for number in range(1, len(self.board.chips) + 1):
            seconds = [row["seconds"] for row in rows if row["channel"] == f"ch{number}"]
            assert len(seconds) >= (self.pico.now_us() - start_us) // 10**6 - 1, seconds
            assert max(b - a for a, b in pairwise(seconds)) < 2, seconds
        assert self.board.longest_bias_ms() <= MAX_BIAS_MS


@contextmanager
def station(parts):
    broker, web_port = Broker(), free_port()
    clock = time_server(lambda: START_S + board.pico.now_us() / 1e6)
    with listening(broker.serve) as broker_port, listening(clock, datagrams=True) as clock_port:
        settings = {
            "wifi": "wifi=on",
            "ntp": f"ntp=localhost:{clock_port}",
            "mqtt": f"mqtt=mqtt://localhost:{broker_port}",
            "web": "web=on",
            "log": "log=on log_interval=1",
            "alarms": "alarm_high=30 alarm_pin=15",
            "ch2": "",
            "extras": "uncertainty=on display=on",
        }
        chosen = " ".join(settings[each] for each in parts.split()).split()
        chosen += ["format=json", "watchdog=on", f"web_port={web_port}"]
        celsius = (25, 20) if "ch2" in parts else (25,)
        if "extras" in parts:
            celsius += (25, 25, 25)
        with thermometer(IMAGE, chosen, celsius, files=SMALL_STACK, radio=True, profile=PROFILE) as board:
            board.line('"ch1"', 30_000)
            boots = board.pico.boots
            yield Station(board, broker, web_port)
            assert (board.pico.boots, [chip.violations for chip in board.chips]) == (
                boots,
                [[]] * len(celsius),
            )


def check_pages(here):
    """Return the log's rows, and the time at which they were asked for."""
    celsius = [pytest.approx(each, abs=0.02) for each in (25, 20)[: len(here.board.chips)]]
    page = b"".join(markup.PIECES + script.PIECES).decode()
    with here.undisturbed():
        assert here.get("/") == (200, page)
        assert [row["celsius"] for row in json.loads(here.get("/readings.json")[1])] == celsius
        assert json.loads(here.get("/status.json?1")[1])["troubles"] == []
        assert [points[0][1] / 1e6 for points in json.loads(here.get("/trend.json")[1])] == celsius
        gauges = {each.name: each.samples for each in text_string_to_metric_families(here.get("/metrics")[1])}
        assert [each.value for each in gauges["rtdkit_temperature_celsius"]] == celsius
        assert here.get("/", "HEAD") == (200, "")
        refused = [here.get("/rtdkit_secrets.txt"), here.get("/", "POST"), here.get("/" + "a" * 600)]
        assert [status for status, _ in refused] == [404, 405, 431]
        asked_s = START_S + here.pico.now_us() / 1e6
        rows = list(csv.DictReader(here.get("/log.csv")[1].splitlines()))
    assert [float(row["celsius"]) for row in rows[-len(celsius) :]] in (celsius, celsius[::-1])
    here.board.chips[0].play("open")
    here.pico.run(2000)
    assert json.loads(here.get("/status.json")[1])["readings"][0]["fault"] == "probe-open"
    assert 'fault="probe-open"} 1' in here.get("/metrics")[1]
    here.board.chips[0].repair()
    here.pico.run(2000)
    return rows, asked_s


def check_messages(here):
    pin, chip, broker = [], here.board.chips[0], here.broker
    here.pico.on_output(15, pin.append)
    assert (
        json.loads(broker.last("sensor/rtdkit_rtdkit-000000/ch1/config"))["device"]["model"][:6] == "rp2040"
    )
    for change, fault, flags, status in (
        (lambda: chip.play("open"), "probe-open", "alarm-fault", "offline"),
        (chip.repair, None, None, "online"),
        (lambda: chip.set_celsius(35), None, "alarm-high", "online"),
        (lambda: chip.set_celsius(25), None, None, "online"),
    ):
        change()
        # A fault that begins amid a sample can have another name in that first reading.
        here.until(lambda: (here.published()["fault"], here.published()["flags"]) == (fault, flags), 10)  # noqa: B023
        here.pico.run(300)
        assert (here.published()["fault"], broker.last("ch1/status"), pin[-1]) == (fault, status, bool(flags))


def check_outages(here):
    """The watchdog is on by now."""
    broker, surroundings = here.broker, here.board.radio.surroundings
    with here.undisturbed():
        broker.silent = True
        here.until(lambda: broker.connections == 2)
        here.pico.run(2000)
        surroundings.switch(False)
        here.pico.run(4000)
        broker.silent = False
        broker.heard.clear()
        surroundings.switch(True)
        here.until(lambda: broker.last("000/status") == "online", 90)


def check_switching(here, kind, value):
    sockets = here.board.radio.surroundings.open_sockets
    assert here.ask(f"unset {kind};SYST:ERR?") == NO_ERROR
    assert here.board.radio.surroundings.open_sockets == sockets - 1
    assert here.ask(f"{kind} {value};SYST:ERR?") == NO_ERROR
    here.until(lambda: here.board.radio.surroundings.open_sockets == sockets)
    here.pico.run(3000)
    assert here.ask("SYST:TROU?") == NO_TROUBLE


FITTING_PARTS = ["wifi mqtt alarms", "ntp web log"] if CRAMPED else [EVERYTHING]


@pytest.mark.parametrize("parts", FITTING_PARTS)
def test_a_reading_is_published_and_served(parts):
    with station(parts) as here:
        here.pico.run(8000)
        with here.undisturbed():
            if "mqtt" in parts:
                here.until(lambda: here.broker.last("000/status") == "online")
                assert here.published()["celsius"] == 24.9901
            if "web" in parts:
                assert json.loads(here.get("/readings.json")[1])[0]["celsius"] == 24.9901
        assert here.ask("SYST:TROU?") == NO_TROUBLE


@pytest.mark.parametrize("parts", FITTING_PARTS)
@pytest.mark.long
def test_the_parts_work_beside_the_readings(parts):
    with station(parts) as here:
        here.pico.run(8000)
        if "mqtt" in parts:
            here.until(lambda: here.broker.last("000/status") == "online")
            check_outages(here)
        if "web" in parts:
            here.pico.run(3000)
            rows, asked_s = check_pages(here)
            times = [
                datetime.fromisoformat(row["time"]).timestamp() for row in rows if row["channel"] == "ch1"
            ]
            assert times[-1] == pytest.approx(asked_s, abs=6)
            assert len(times) >= times[-1] - times[0] - 1
        if "mqtt" in parts:
            check_messages(here)
        assert here.ask("SYST:TROU?;*CLS") == NO_TROUBLE
        state = here.state()
        well = {
            "wifi": "joined",
            "ntp": "set",
            "mqtt": "connected",
            "web": f"http://127.0.0.1:{here.web_port}/",
        }
        assert {state[kind] == well[kind] for kind in well if kind in parts} == {True}, state
        if "mqtt" in parts:
            check_switching(here, "mqtt", here.ask("mqtt?"))
        if "web" in parts:
            check_switching(here, "web", "on")
            assert here.get("/readings.json")[0] == 200


@pytest.mark.skipif(not CRAMPED, reason="there is room for all of them")
@pytest.mark.long
def test_parts_without_room_say_so_and_leave_the_readings_log_and_console_alone():
    with station(EVERYTHING + " extras") as here:
        here.pico.run(4000)
        with here.undisturbed():
            here.pico.run(11_000)
        assert here.state()["web"] == "no-memory"
        assert "no memory for" in here.ask("SYST:TROU?")
        assert here.ask("*CLS;LOG:CAT?;:SYST:ERR?") == "1,1;" + NO_ERROR
        assert here.ask("unset web;SYST:ERR?") == NO_ERROR


@pytest.mark.long
def test_a_ds3231_beside_the_display_dates_the_next_start():
    with thermometer(IMAGE, ["rtc=on", "display=on", "format=json"], files=SMALL_STACK) as board:
        here, clock = Station(board), ds3231.DS3231(board.pico)
        board.pico.attach_i2c(ds3231.ADDRESS, clock)
        board.line('"ch1"', 30_000)
        assert here.state() == {"rtc": "lost-time"}
        here.ask(f"SYST:TIME {START_S};*OPC?")
        set_us = board.pico.now_us()
        board.pico.run(1000)
        assert clock.registers[1:7].hex() == "000805150127"  # 08:00 on Friday, 15 January 2027
        board.pico.power_cycle()
        board.display.frame[:] = bytes(len(board.display.frame))
        board.line('"ch1"', 30_000)
        assert (here.state(), here.ask("SYST:TROU?")) == ({"rtc": "set"}, NO_TROUBLE)
        seconds = float(here.ask("SYST:TIME?"))
        assert seconds == pytest.approx(START_S + (board.pico.now_us() - set_us) / 1e6, abs=2)
        assert any(board.display.frame)


@pytest.mark.skipif(not PICO_W, reason="for a Pico W's image, whose radio does not answer here")
@pytest.mark.long
def test_measuring_goes_on_when_the_radio_is_dead():
    login = {"rtdkit_secrets.txt": 'wifi_ssid = "Home"\nwifi_password = "correct horse"\n'}
    with thermometer(
        IMAGE, ["wifi=on", "web=on", "watchdog=on", "format=json"], files=login, profile=PROFILE
    ) as board:
        here = Station(board)
        board.line('"ch1"', 30_000)
        with here.undisturbed():
            board.pico.run(45_000)
        assert here.state()["web"] == "waiting"
        assert "Wi-Fi" in here.ask("SYST:TROU?")


@pytest.mark.skipif(not PICO_W, reason="only a Pico W's image has TLS")
@pytest.mark.long
def test_the_runtimes_own_tls_refuses_a_stranger_and_connects_again_and_again(tmp_path):
    certificate(tmp_path, "stranger", "DNS:localhost")
    files = {"rtdkit_ca.pem": certificate(tmp_path, "broker", "DNS:localhost").read_text()}
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "stranger.pem", tmp_path / "stranger.key")
    broker, clock = Broker(tls), time_server(lambda: time.time() + 60)
    with listening(broker.serve) as port, listening(clock, datagrams=True) as clock_port:
        settings = f"wifi=on ntp=localhost:{clock_port} mqtt=mqtts://localhost:{port} watchdog=on"
        with thermometer(IMAGE, settings.split(), files=files, radio=True, profile=PROFILE) as board:
            board.line("is not accepted", 60_000)
            boots, tries = board.pico.boots, broker.connections
            run_until(board.pico, lambda: broker.connections == tries + 2)  # by now it knows the date
            board.pico.run(2000)
            assert broker.heard == []
            tls.load_cert_chain(tmp_path / "broker.pem", tmp_path / "broker.key")
            broker.hangs_up_at = "000/status"
            run_until(
                board.pico, lambda: [topic[-10:] for topic, _ in broker.heard].count("000/status") == 3, 120
            )
            assert board.pico.boots == boots
