import json
import subprocess
import time

import pytest

from rtdkit.uncertainty import Budget
from rtdkit_host.recording.broker import CA, PASSWORD, USERNAME, from_url
from rtdkit_host.recording.mqtt import name_of, publishing
from rtdkit_host.recording.rows import Row
from rtdkit_host.recording.watch import Board
from support.cable import Cable
from support.mosquitto import Mosquitto, certificate, wait_for
from support.sim_port import RTDKIT, sim_port

NAME = 'a/+/# "é"'
BOARD = Board("COM7", "rp2040", "e661", "1.0", [NAME], "C", 600)
GOOD = Row("2027-01-15T08:00:00.000+01:00", NAME, "25.5000", "109.90000", "8377", seconds="1.000")
STATUS, CHANNEL, STATE = "rtdkit/e661/status", "rtdkit/e661/ch1/status", "rtdkit/e661/ch1/state"
CONFIG = "homeassistant/sensor/rtdkit_e661/ch1/config"
LOGIN = ("pat", "sesame")


@pytest.fixture(autouse=True)
def no_credentials(monkeypatch):
    for key in (USERNAME, PASSWORD, CA):
        monkeypatch.delenv(key, raising=False)


@pytest.fixture
def broker(tmp_path):
    broker = Mosquitto(tmp_path)
    yield broker
    broker.close()


@pytest.fixture
def monitor(rtdkit, monkeypatch, tmp_path):
    Cable(monkeypatch, tmp_path / "drive")

    def run(url, **environment):
        for key, value in environment.items():
            monkeypatch.setenv("RTDKIT_MQTT_" + key, str(value))
        return rtdkit("monitor", "--count", 1, "--mqtt", url)

    return run


def until(client, topic, payload):
    wait_for(lambda: client.last.get(topic) == payload)


def test_the_boards_uncertainty_is_published(broker, rtdkit, monkeypatch, tmp_path):
    broker.start()
    client = broker.listen()
    Cable(monkeypatch, tmp_path / "drive", "uncertainty = on\n")
    assert rtdkit("monitor", "--count", 2, "--mqtt", broker.url).status == 0
    wait_for(lambda: [topic for topic, _ in client.heard if topic.endswith("/state")])
    state = next(json.loads(payload) for topic, payload in client.heard if topic.endswith("/state"))
    assert 0 <= state["uncertainty"] - Budget("pt100", 430, 4).microkelvin(25_000_000) / 1e6 < 0.01


def test_discovery_leads_to_the_reading_and_a_fault_makes_it_unavailable(broker):
    broker.start()
    client = broker.listen()
    with publishing(from_url(broker.url), BOARD) as publisher:
        until(client, STATUS, "online")
        assert client.last[CHANNEL] == "offline"
        config = json.loads(client.last[CONFIG])
        assert (config["name"], config["state_topic"], config["availability_mode"]) == (NAME, STATE, "all")
        assert config["availability"] == [{"topic": STATUS}, {"topic": CHANNEL}]
        for fault in ("probe-open", "gap"):
            publisher.add(GOOD)
            until(client, CHANNEL, "online")
            assert json.loads(client.last[STATE])["celsius"] == 25.5
            publisher.add(Row(GOOD.time, NAME, fault=fault))
            wait_for(lambda: json.loads(client.last[STATE])["fault"])
            assert client.heard[-2] == (CHANNEL, "offline")
            assert json.loads(client.last[STATE])["celsius"] is None
        publisher.add(GOOD)
    until(client, STATUS, "offline")
    late = broker.listen()
    late.publish("end", "end")
    until(late, "end", "end")
    assert (late.last[STATUS], late.last[CHANNEL]) == ("offline", "offline")
    assert CONFIG in late.last and STATE not in late.last


def test_broker_that_starts_late_and_restarts_hears_everything_again(broker):
    with publishing(from_url(broker.url), BOARD) as publisher:
        for celsius in (1, 2):
            publisher.add(GOOD._replace(celsius="99"))
            publisher.add(GOOD._replace(celsius=str(celsius)))
            broker.start()
            client = broker.listen()
            until(client, STATUS, "online")
            client.publish("homeassistant/status", "online")
            wait_for(lambda client=client: STATE in client.last)
            assert (client.last[CHANNEL], CONFIG in client.last) == ("online", True)
            assert {json.loads(text)["celsius"] for topic, text in client.heard if topic == STATE} == {
                celsius
            }
            broker.stop()


def test_overdue_reading_is_not_announced_again(broker, monkeypatch):
    broker.start()
    client = broker.listen()
    with publishing(from_url(broker.url), BOARD) as publisher:
        publisher.add(GOOD)
        until(client, CHANNEL, "online")
        later = time.time() + 601
        monkeypatch.setattr(time, "time", lambda: later)
        client.publish("homeassistant/status", "online")
        until(client, CHANNEL, "offline")


def test_killed_monitor_goes_offline_by_its_will(broker):
    broker.start()
    client = broker.listen()
    with sim_port("--interval", 0.1) as port:
        command = [*RTDKIT, "monitor", "--port", port, "--mqtt", broker.url + "/cellar"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                until(client, "rtdkit/cellar/ch1/status", "online")
                assert client.last["rtdkit/cellar/status"] == "online"
            finally:
                process.kill()
    until(client, "rtdkit/cellar/status", "offline")


def test_password_and_private_ca_come_from_the_environment(broker, monitor, tmp_path):
    ca = certificate(tmp_path, "server", "IP:127.0.0.1")
    broker.start(LOGIN, "server")
    client = broker.listen(LOGIN, ca)
    url = f"mqtts://127.0.0.1:{broker.port}/e661"
    done = monitor(url, USERNAME="pat", PASSWORD="barley", CA=ca)
    assert (done.status, done.err.count("\n")) == (1, 1)
    assert PASSWORD in done.err and "barley" not in done.err
    assert monitor(url, PASSWORD="sesame").status == 0
    assert json.loads(wait_for(lambda: client.last.get(STATE)))["celsius"] == pytest.approx(25, abs=0.04)


@pytest.mark.parametrize(("host", "trusted"), [("IP:127.0.0.1", False), ("DNS:other.invalid", True)])
def test_unknown_ca_or_wrong_host_name_is_refused(broker, monitor, tmp_path, host, trusted):
    ca = certificate(tmp_path, "server", host)
    broker.start(tls="server")
    done = monitor(f"mqtts://127.0.0.1:{broker.port}", CA=ca if trusted else "")
    assert (done.status, done.out, done.err.count("\n")) == (1, "", 1)
    assert "certificate" in done.err and ("mismatch" in done.err) == trusted


def test_count_that_ends_with_no_broker_is_a_failure(broker, monitor):
    done = monitor(broker.url)
    assert done.status == 1 and "nothing was published" in done.err


@pytest.mark.parametrize(
    "url",
    [
        "mqtt://pat:sesame@{}",
        "mqtt://{}?password=sesame",
        "mqtt://{}/a/b",
        "mqtt://{}/#",
        "mqtt://{}sesame",
        "http://{}",
        "{}",
        "",
    ],
)
def test_bad_url_is_refused_and_not_repeated(broker, monitor, url):
    done = monitor(url.format(f"127.0.0.1:{broker.port}"))
    assert (done.status, done.err.count("\n"), "sesame" in done.err) == (2, 1, False)


def test_ca_that_would_go_unused_or_is_missing_is_refused(broker, monitor, tmp_path):
    assert "not encrypted" in monitor(broker.url, CA=tmp_path / "none.pem").err
    assert "PEM file" in monitor(broker.url.replace("mqtt", "mqtts")).err


def test_thermometers_never_share_topics():
    boards = [
        BOARD._replace(serial=serial, port=port) for serial, port in zip(["e661", "e662", "00", "00"], "AABC")
    ]
    assert len({name_of(board) for board in boards}) == 4
    assert name_of(BOARD._replace(port="COM9")) == "e661"


def test_an_alarm_between_rows_is_published_and_a_taken_name_gets_no_others_value(
    rtdkit, monkeypatch, tmp_path, broker
):
    settings = "interval = 15\nmode = continuous\nalarm_high = 30\nname = a\nch2.cs = 20\nch2.name = a\n"
    cable = Cable(monkeypatch, tmp_path / "drive", settings, (25, 50))
    cable.bench.run(1)
    cable.after(5, lambda: cable.bench.chips[0].set_celsius(80))
    cable.after(8, lambda: cable.bench.chips[0].set_celsius(25))
    broker.start()
    client = broker.listen()
    assert rtdkit("monitor", "--count", 3, "--mqtt", broker.url + "/e661").status == 0
    until(client, STATUS, "offline")
    one, two = ([json.loads(text) for topic, text in client.heard if f"ch{n}/state" in topic] for n in (1, 2))
    assert [(round(each["celsius"]), each["flags"]) for each in one] == [
        (25, None),
        (80, "alarm-high"),
        (25, None),
    ]
    assert {(each["celsius"], each["fault"]) for each in two} == {(None, "settings")}
