"""The first and the last readings reach the broker, and none of them twice."""

import json
import time

from support.mosquitto import wait_for

STATUS, STATE = "rtdkit/e661002a/status", "rtdkit/e661002a/ch1/state"


def sent(client):
    return [json.loads(payload)["seconds"] for topic, payload in client.heard if topic == STATE]


def test_a_reading_taken_during_the_announcement_is_sent_once(online, broker):
    broker.start()
    client = broker.listen()
    top = online(f"mqtt = '{broker.url}'\ninterval = 600")
    while top.state()["mqtt"] == "starting":
        top.loop.step()
        time.sleep(0.002)
    record = top.instrument.channels[0].record
    record.microcelsius, record.slot = 25_000_000, 1
    top.instrument.pipeline.publish(record)
    top.until(lambda: client.last.get(STATUS) == "online")
    top.instrument.close()
    wait_for(lambda: client.last[STATUS] == "offline")
    assert sent(client) == sorted(set(sent(client))) != []


def test_a_run_that_ends_while_it_connects_delivers_its_reading(online, broker, every_board, monkeypatch):
    broker.start()
    client = broker.listen()
    top = online(f"mqtt = '{broker.url}'\ncount = 1")
    while not top.instrument.pipeline.rows.finished:
        top.loop.step()
    spend = top.clock.sleep_ms
    monkeypatch.setattr(top.clock, "sleep_ms", lambda ms: time.sleep(ms / 1000) or spend(ms))
    top.instrument.close()
    wait_for(lambda: client.last.get(STATUS) == "offline", 5)
    assert len(sent(client)) == 1
