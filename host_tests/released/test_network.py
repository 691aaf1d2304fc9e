"""What the second release offered on the network, with its file of logins: MQTT and the web."""

import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection

import jinja2
import pytest
from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.subscribeoptions import SubscribeOptions
from prometheus_client.parser import text_string_to_metric_families

from bench_top import BenchTop
from released.frozen import SECOND, included, load
from support.cable import Cable, table
from support.mosquitto import Mosquitto, certificate, wait_for

# The logins in drive-online/rtdkit_secrets.txt.
WIFI = ('Süd "5"', "open \\ sesame")
MQTT = ("fridge", "battery # staple")
CELSIUS = (25, 80)


def frozen(name):
    return json.loads((SECOND / name).read_text("utf-8"))


def until(bench, condition):
    """Run slowly enough for real programs to answer within the firmware's time-outs."""
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        bench.run(0.02)
        time.sleep(0.002)
    assert condition(), bench.ask("SYST:NET?;TROU?")


def online(folder, settings):
    """Start the released drive: the first channel is too warm, and the second has lost its probe."""

    def prepare(bench):
        bench.board.serial_number = b"\xe6\x61\x00\x2a"
        bench.board.network.ssid = WIFI[0]
        bench.board.network.password = WIFI[1]
        bench.chips[1].play("open")

    bench = BenchTop(load("drive-online", folder, SECOND), None, CELSIUS, prepare=prepare)
    bench.run(1.5)  # for the first readings
    assert bench.ask(f"SYST:TIME 1800000000;:{settings};SYST:ERR?").startswith("0,")
    return bench


@pytest.fixture
def broker(tmp_path):
    broker = Mosquitto(tmp_path)
    yield broker
    broker.close()


@contextmanager
def listening(broker):
    """Yield each topic's latest message, with the retain flag as its sender set it."""
    messages = {}
    subscribed = []

    def on_message(_client, _data, message):
        text = message.payload.decode()
        payload = json.loads(text) if text.startswith("{") else text
        messages[message.topic] = {"retained": bool(message.retain), "payload": payload}

    client = Client(CallbackAPIVersion.VERSION2, protocol=MQTTv5)
    client.username_pw_set(*MQTT)
    client.on_message = on_message
    client.on_connect = lambda *_: client.subscribe("#", options=SubscribeOptions(retainAsPublished=True))
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.connect("127.0.0.1", broker.port)
    client.loop_start()
    try:
        wait_for(lambda: subscribed)
        yield messages
    finally:
        client.disconnect()
        client.loop_stop()


def check_messages(wanted, got):
    assert included(wanted, got) == wanted
    for topic, message in wanted.items():
        if topic.endswith("/state"):  # new fields go at the end
            assert list(got[topic]["payload"])[: len(message["payload"])] == list(message["payload"])


def shown(messages, kind, channel):
    """Return what Home Assistant makes of a channel's state."""
    config = messages[f"homeassistant/{kind}/rtdkit_e661002a/{channel}/config"]["payload"]
    state = messages[config["state_topic"]]["payload"]
    return jinja2.Template(config["value_template"]).render(value_json=state)


def publish_from_the_board(tmp_path, broker):
    """Return the messages while it is connected, and its status once it has vanished."""
    broker.start(MQTT)
    status = "rtdkit/e661002a/status"
    with listening(broker) as messages:
        bench = online(tmp_path / "drive", f"mqtt {broker.url}")
        until(bench, lambda: status in messages)
        connected = dict(messages)
        bench.board.network.switch(False)
        until(bench, lambda: messages[status] != connected[status])
        return connected, messages[status]


def test_the_board_publishes_what_it_did(tmp_path, broker):
    messages, last_will = publish_from_the_board(tmp_path, broker)
    check_messages(frozen("mqtt-board.json"), messages)
    assert last_will == {"retained": True, "payload": "offline"}
    assert shown(messages, "sensor", "ch1") == "24.9901"
    assert [shown(messages, "binary_sensor", channel) for channel in ("ch1", "ch2")] == ["ON", "ON"]
    messages["rtdkit/e661002a/ch1/state"]["payload"]["flags"] = None
    assert shown(messages, "binary_sensor", "ch1") == "OFF"


def publish_from_the_monitor(rtdkit, monkeypatch, tmp_path, broker):
    """Return the messages once it has ended."""
    broker.start(MQTT)
    monkeypatch.setenv("RTDKIT_MQTT_USERNAME", MQTT[0])
    monkeypatch.setenv("RTDKIT_MQTT_PASSWORD", MQTT[1])
    monkeypatch.delenv("RTDKIT_MQTT_CA", raising=False)
    Cable(monkeypatch, tmp_path / "drive", 'name = "air"\n')
    with listening(broker) as messages:
        done = rtdkit("monitor", "--count", 2, "--mqtt", broker.url + "/my_fridge-1")
        assert done.status == 0, done.err
        wait_for(lambda: messages.get("rtdkit/my_fridge-1/status", {}).get("payload") == "offline", 10)
        return messages


def test_the_monitor_publishes_what_it_did(rtdkit, monkeypatch, tmp_path, broker):
    messages = publish_from_the_monitor(rtdkit, monkeypatch, tmp_path, broker)
    check_messages(frozen("mqtt-monitor.json"), messages)


def test_the_board_trusts_the_authority_in_its_file(tmp_path, broker):
    authority = certificate(tmp_path, "broker", "DNS:localhost")
    broker.start(MQTT, tls="broker")
    bench = online(tmp_path / "drive", f"mqtt mqtts://localhost:{broker.port};*SAV")
    bench.put("rtdkit_ca.pem", authority.read_text())
    until(bench, lambda: "mqtt=connected" in bench.ask("SYST:NET?").split(","))
    bench.ask("mqtt off")


def fetch(bench, port, path):
    """Return a response's status, content type and text."""

    def ask():
        client = HTTPConnection("127.0.0.1", port, timeout=30)
        try:
            client.request("GET", path)
            response = client.getresponse()
            return response.status, response.headers["Content-Type"], response.read().decode()
        finally:
            client.close()

    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(ask)
        until(bench, answer.done)
        return answer.result()


def content(path, text):
    """Return what a program would take from a response."""
    if path.endswith(".json"):
        return json.loads(text)
    if path.endswith(".csv"):
        latest = {row["channel"]: row for row in table(text)}
        return [latest[name] for name in sorted(latest)]
    if path == "/metrics":
        found = {}
        for family in text_string_to_metric_families(text):
            for sample in family.samples:
                labels = [f"{name}={value}" for name, value in sorted(sample.labels.items())]
                found[" ".join([family.type, sample.name, *labels])] = sample.value
        return found
    return text


def serve(tmp_path, paths):
    """Return the response for each path."""
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    bench = online(tmp_path / "drive", f"web on;web_port {port}")
    state = {"wifi=joined", "address=127.0.0.1", "signal=-61", f"web=http://127.0.0.1:{port}/"}
    until(bench, lambda: state <= set(bench.ask("SYST:NET?").split(",")))
    responses = {}
    for path in paths:
        status, kind, text = fetch(bench, port, path)
        responses[path] = {"status": status, "type": kind, "content": text}
        if status == 200:
            responses[path]["content"] = content(path, text)
    bench.ask("web off")
    return responses


def test_the_web_paths_give_what_they_did(tmp_path):
    wanted = frozen("web.json")
    got = serve(tmp_path, wanted)
    assert included(wanted, got) == wanted
    for path in ("/readings.json", "/log.csv"):  # new fields go at the end
        fields = list(wanted[path]["content"][0])
        assert list(got[path]["content"][0])[: len(fields)] == fields
    assert "gauge rtdkit_temperature_celsius channel=Bad Süd" not in got["/metrics"]["content"]
