"""MQTT from the board, against Mosquitto."""

import json
import socket
import struct

import jinja2
import pytest

from rtdkit import RTDFault
from rtdkit_app.parts.network import secrets
from rtdkit_host.recording.broker import from_url
from rtdkit_host.recording.mqtt import publishing
from rtdkit_host.recording.rows import Row
from rtdkit_host.recording.watch import Board
from rtdkit_sim import Traits
from rtdkit_sim.network import NAME_SERVER
from support.mosquitto import certificate, wait_for
from support.online import WIFI_LOGIN, datagram_server

STATUS, CHANNEL, STATE = ("rtdkit/e661002a/" + leaf for leaf in ("status", "ch1/status", "ch1/state"))
LOGIN = 'mqtt_username = "pat"\nmqtt_password = "sesame"\n'


def until(top, client, topic, payload):
    top.until(lambda: client.last.get(topic) == payload)


def states(client):
    return [json.loads(payload) for topic, payload in client.heard if topic == STATE]


def test_the_board_publishes_what_the_monitor_would(online, broker, monkeypatch):
    broker.start()
    client = broker.listen()
    name = 'a/+/# "é"'
    top = online(f"mqtt = '{broker.url}'\nname = '{name}'\nalarm_high = 30\ninterval = 600\nuncertainty = on")
    top.ask("SYST:TIME 1800000000")
    until(top, client, STATUS, "online")
    ours = dict(client.last)
    state = json.loads(ours[STATE])
    assert (state["channel"], state["celsius"], state["time"][:18]) == (name, 24.9901, "2027-01-15T08:00:0")
    top.instrument.close()
    wait_for(lambda: client.last[STATUS] == client.last[CHANNEL] == "offline")

    client.last.clear()
    for key in ("USERNAME", "PASSWORD", "CA"):
        monkeypatch.delenv("RTDKIT_MQTT_" + key, raising=False)
    _, model, serial, version = top.reply("*IDN?").split(",")
    board = Board("COM7", model, serial, version, [name], "C", 600 + 0.3 + 10, True, True)
    with publishing(from_url(broker.url), board) as publisher:
        publisher.add(Row(**{key: "" if value is None else str(value) for key, value in state.items()}))
        wait_for(lambda: client.last.get(CHANNEL) == "online")
        assert client.last == ours


def test_a_fault_makes_the_sensor_unavailable_and_an_alarm_is_told_at_once(online, broker, every_board):
    broker.start()
    client = broker.listen()
    top = online(f"mqtt = '{broker.url}'\nalarm_high = 30\ninterval = 3600\nmode = continuous")
    until(top, client, CHANNEL, "online")
    top.chips[0].play("open")
    until(top, client, CHANNEL, "offline")
    top.until(lambda: states(client)[-1]["fault"] == "probe-open")
    assert (states(client)[-1]["celsius"], states(client)[-1]["flags"]) == (None, "alarm-fault")
    top.chips[0].repair()
    until(top, client, CHANNEL, "online")
    assert client.heard[-2][0] == STATE  # the number comes before the word that it counts
    top.ask("alarm_high 20")
    top.until(lambda: states(client)[-1]["flags"] == "alarm-high")
    alarm = "homeassistant/binary_sensor/rtdkit_e661002a/ch1/config"
    assert json.loads(client.last[alarm])["availability"] == [{"topic": STATUS}]
    top.ask("unset alarm_high")
    until(top, client, alarm, "")


def test_an_alarm_that_comes_and_goes_between_two_steps_is_published(online, broker):
    broker.start()
    client = broker.listen()
    top = online(f"mqtt = '{broker.url}'\nalarm_high = 30")
    until(top, client, STATUS, "online")
    record = top.instrument.channels[0].record
    for celsius in (35, 25):
        record.microcelsius = celsius * 10**6
        top.instrument.pipeline.publish(record)
    top.until(
        lambda: [(s["celsius"], s["flags"]) for s in states(client)][-2:] == [(35, "alarm-high"), (25, None)]
    )


def test_a_dead_board_is_offline_by_its_will(online, broker):
    broker.start()
    client = broker.listen()
    top = online(f"mqtt = '{broker.url}'\nwifi = on", WIFI_LOGIN)
    until(top, client, STATUS, "online")
    top.network.switch(False)
    until(top, client, STATUS, "offline")
    top.network.switch(True)
    until(top, client, STATUS, "online")


def test_it_waits_for_a_broker_and_comes_back_after_its_restart(online, broker, every_board):
    top = online(f"mqtt = '{broker.url}/Lab_1'\nformat = json\nch2.cs = 20", celsius=(25, 50))
    assert top.keeps_its_schedule(20)
    assert f"cannot reach the broker 127.0.0.1:{broker.port}" in top.troubles()
    for _ in range(2):
        broker.start()
        client = broker.listen()
        until(top, client, "rtdkit/Lab_1/status", "online")
        assert client.last["rtdkit/Lab_1/ch2/status"] == "online"
        assert (top.state(), top.troubles()) == ({"mqtt": "connected"}, "")
        broker.stop()
        assert top.keeps_its_schedule(10)


def test_home_assistants_start_brings_the_reading_again_even_after_a_long_message(online, broker):
    broker.start()
    client = broker.listen()
    top = online(f"mqtt = '{broker.url}'\ninterval = 3600")
    until(top, client, STATUS, "online")
    client.heard.clear()
    client.publish("homeassistant/status", "x" * 3000 + "online")
    client.publish("homeassistant/status", "online")
    top.until(lambda: (STATUS, "online") in client.heard)
    assert (len(states(client)), (STATUS, "offline") in client.heard) == (1, False)


def with_room_for_tls(traits):
    return Traits(traits.chip, traits.runtime, psram=traits.esp32)


def test_tls_on_an_esp32_without_psram_says_that_memory_is_short_and_costs_no_reading(online, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"mqtts://localhost:{server.getsockname()[1]}"
        top = online(f"mqtt = '{url}'\nformat = json", traits=Traits("esp32"))
        top.put(secrets.AUTHORITY, certificate(tmp_path, "any", "DNS:localhost").read_text())
        assert top.keeps_its_schedule(10)
        assert "out of memory" in top.troubles()


@pytest.mark.parametrize("scheme", ["mqtt", "mqtts"])
def test_a_broker_that_accepts_and_stays_silent_costs_no_reading_or_record(
    online, every_board, scheme, tmp_path
):
    with socket.create_server(("127.0.0.1", 0), backlog=50) as silent:
        url = f"{scheme}://localhost:{silent.getsockname()[1]}"
        top = online(
            f"mqtt = '{url}'\nformat = json\nlog = on\nlog_interval = 1\nalarm_pin = 15\nalarm_high = 30",
            traits=with_room_for_tls(every_board) if scheme == "mqtts" else every_board,
        )
        top.put(secrets.AUTHORITY, certificate(tmp_path, "any", "DNS:localhost").read_text())
        assert top.keeps_its_schedule(62)
        top.chips[0].play("open")
        top.run(1.2)
        assert top.board.levels[15] == 1
        assert "(no answer)" in top.troubles()
    top.ask("LOG:CAT?")
    assert sum(path.stat().st_size for path in tmp_path.glob("drive/log/*")) // 16 >= 63


def test_a_broker_that_falls_silent_is_sent_little_and_then_left(online):
    with socket.create_server(("127.0.0.1", 0)) as server:
        top = online(f"mqtt = 'mqtt://localhost:{server.getsockname()[1]}'\ninterval = 0")
        top.run(0.5)
        with server.accept()[0] as peer:
            peer.sendall(b"\x20\2\0\0")
            top.until(lambda: top.state()["mqtt"] == "lost")
            assert len(peer.recv(100_000, socket.MSG_WAITALL)) < 2000


def test_the_login_is_used_and_never_shown(online, broker, every_board):
    broker.start(login=("pat", "sesame"))
    client = broker.listen(("pat", "sesame"))
    top = online(f"mqtt = '{broker.url}'\nformat = human", LOGIN.replace("sesame", "sesamy"))
    top.until(lambda: "refused the login" in top.troubles())
    top.put(secrets.FILE, LOGIN)
    until(top, client, STATUS, "online")
    assert "sesam" not in str(top.said + client.heard)


def test_tls_reaches_only_a_verified_broker(online, broker, every_board, tmp_path):
    authority = certificate(tmp_path, "broker", "DNS:localhost,IP:127.0.0.1")
    other = certificate(tmp_path, "other", "DNS:localhost")
    broker.start(tls="broker")
    client = broker.listen(ca=authority)
    top = online(f"mqtt = 'mqtts://localhost:{broker.port}'", traits=with_room_for_tls(every_board))
    without = "needs the broker's CA" if every_board.runtime == "micropython" else "is not accepted"
    for text, words in (
        (None, without),
        ("", "must hold certificates"),
        (other.read_text(), "is not accepted"),
    ):
        if text is not None:
            top.put(secrets.AUTHORITY, text)
        top.until(lambda: words in top.troubles())  # noqa: B023
    assert client.heard == []
    top.put(secrets.AUTHORITY, other.read_text() + authority.read_text())
    top.ask("SYST:TIME 1800000000")
    until(top, client, CHANNEL, "online")
    assert top.machine.date[:5] == ((2027, 1, 15, 0, 8) if every_board.runtime == "micropython" else ())
    top.ask(f"mqtt mqtts://127.0.0.2:{broker.port}")
    top.network.routes["127.0.0.2", broker.port] = broker.port
    top.until(lambda: top.state()["mqtt"] == "bad-certificate")


def test_a_micropython_that_cannot_verify_refuses(online, broker):
    top = online(f"mqtt = 'mqtts://localhost:{broker.port}'", traits=Traits(version=(1, 20)))
    top.run(1)
    assert "cannot verify a certificate" in top.troubles()


def name_server(question):
    """Answer as RFC 1035 has it: an alias, and then its address, both with compressed names."""
    if b"\6broker" not in question:
        return question[:2] + b"\x81\x83" + question[4:]
    alias = b"\xc0\x0c" + struct.pack(">HHIH", 5, 1, 60, 7) + b"\4real\xc0\x13"
    address = b"\4real\xc0\x13" + struct.pack(">HHIH", 1, 1, 60, 4) + bytes([127, 0, 0, 1])
    return question[:2] + struct.pack(">5H", 0x8180, 1, 2, 0, 0) + question[12:] + alias + address


@pytest.mark.parametrize(
    ("host", "place"), [("broker.example", (NAME_SERVER, 53)), ("broker.local", ("224.0.0.251", 5353))]
)
def test_a_name_is_looked_up_without_holding_up_the_readings(online, broker, every_board, host, place):
    broker.start()
    top = online(f"mqtt = 'mqtt://{host}:{broker.port}'\nformat = json")
    with datagram_server(lambda question: None) as top.network.routes[place]:
        assert top.keeps_its_schedule(15)
        assert f"cannot find {host}" in top.troubles()
    with datagram_server(name_server) as top.network.routes[place]:
        top.until(lambda: top.state()["mqtt"] == "connected")
        top.ask("mqtt mqtt://other.example")
        top.until(lambda: top.state()["mqtt"] == "not-found")


def test_the_end_of_what_stood_at_the_connect_is_published(online, broker):
    settings = f"mqtt = '{broker.url}'\nalarm_high = 20\ninterval = 3600\nch2.cs = 20\nch2.alarm_high = 90"
    top = online(settings, celsius=(25, 25), prepare=lambda top: top.chips[1].play("open"))
    top.run(1)
    broker.start()
    client = broker.listen()
    until(top, client, STATUS, "online")
    assert (states(client)[-1]["flags"], client.last[CHANNEL.replace("ch1", "ch2")]) == (
        "alarm-high",
        "offline",
    )
    top.chips[1].repair()
    top.ask("alarm_high 30")
    top.until(lambda: states(client)[-1]["flags"] is None)
    until(top, client, CHANNEL.replace("ch1", "ch2"), "online")
    assert top.clock.now_us() < 3600e6  # so not by the next reading


def test_a_restless_alarm_does_not_keep_another_channels_fault_waiting(online, broker):
    broker.start()
    client = broker.listen()
    top = online(f"mqtt = '{broker.url}'\nalarm_high = 30\nch2.cs = 20\ninterval = 3600", celsius=(25, 5))
    until(top, client, STATUS, "online")
    restless, other = (channel.record for channel in top.instrument.channels)

    def chatter():
        for celsius in (35, 25) * 10:
            restless.microcelsius = celsius * 10**6
            top.instrument.pipeline.publish(restless)
        return client.last[CHANNEL.replace("ch1", "ch2")] == "offline"

    chatter()
    other.empty(RTDFault("probe-open", ""))
    top.instrument.pipeline.publish(other)
    top.until(chatter, 5)
    top.until(lambda: top.run(1) == [] and states(client)[-1]["celsius"] == 25)


def test_an_alarm_stays_with_a_mistake_in_its_line_and_goes_with_its_channel(online, broker):
    broker.start()
    client = broker.listen()
    top = online(f"mqtt = '{broker.url}'\nalarm_high = 3O\nch2.cs = 20", celsius=(25, 5))
    until(top, client, STATUS, "online")
    alarm = "homeassistant/binary_sensor/rtdkit_e661002a/ch2/config"
    template = jinja2.Template(json.loads(client.last[alarm])["value_template"])
    assert template.render(value_json=states(client)[-1]) == "ON"
    top.ask("alarm_high 30;unset ch2.cs")
    until(top, client, alarm, "")
    assert client.last[alarm.replace("ch2", "ch1")]
