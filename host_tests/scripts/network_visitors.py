"""Finds out whether the network's visiting code really leaves the heap. Runs on unix MicroPython."""

import gc
import socket
import sys
import time

from bench_top import BenchTop

SETTINGS = "wires = 4\nrref = 430\nformat = quiet\nalarm_high = 30\nwifi = on\nweb = on\n"
VISITORS = ("joining", "secrets", "datagrams", "broker", "discovery", "http", "answers", "page")
MQTT_VISITORS = ["network." + name for name in ("broker", "publishing", "discovery", "mqtt_client", "topics")]
BALLAST_BYTES = 100_000


def request(web_port, path):
    """Return a client that has asked for a path, or with None for nothing."""
    client = socket.socket()
    client.connect(socket.getaddrinfo("127.0.0.1", web_port)[0][-1])
    if path:
        client.send(b"GET " + path + b" HTTP/1.1\r\n\r\n")
    return client


def weigh_after_step(top, visitors):
    """Hang a ballast on these modules of the parts. Return the heap in use after a step and a drop."""
    top.loop.step()
    _hang_ballast(visitors)
    top.loop.memory.drop_visitors()
    time.sleep(0.001)  # for the sockets, whose time is real
    gc.collect()
    return gc.mem_alloc()


def _hang_ballast(visitors):
    for name in visitors:
        module = sys.modules.get("rtdkit_app.parts." + name)
        if module:
            module.ballast = bytearray(BALLAST_BYTES)


def run(folder, broker_port, clock_port, web_port):
    """Hang a ballast on each visitor. Print how many got one and how many are left, then what is loaded."""

    def prepare(top):
        top.put("rtdkit_secrets.txt", 'wifi_ssid = "Home"\nwifi_password = "correct horse"\n')

    settings = SETTINGS + "web_port = %d\n" % web_port
    settings += "mqtt = 'mqtt://localhost:%d'\nntp = 'localhost:%d'\n" % (broker_port, clock_port)
    top = BenchTop(folder, settings, prepare=prepare)
    parts = dict(top.instrument.pipeline.parts)
    weighted = set()

    def wait():
        for name in VISITORS:
            module = sys.modules.get("rtdkit_app.parts.network." + name)
            if module and not hasattr(module, "ballast"):
                module.ballast = bytearray(BALLAST_BYTES)
                weighted.add(name)
        top.run(0.02)
        time.sleep(0.001)  # for the servers, whose time is real

    def in_use():
        top.loop.memory.drop_visitors()
        gc.collect()
        return gc.mem_alloc()

    before = in_use()
    top.ask("hostname other")  # so that the radio joins again
    while not (parts["mqtt"].status == "connected" and parts["ntp"].status == "set"):
        wait()
    while not parts["web"].status.startswith("http"):
        wait()
    for path in (b"/", b"/status.json"):
        client = request(web_port, path)
        for _ in range(300):
            wait()
        assert client.recv(12) == b"HTTP/1.1 200"
    assert parts["mqtt"].status == "connected"
    print(len(weighted), (in_use() - before + BALLAST_BYTES // 2) // BALLAST_BYTES)
    print(*[name.split(".")[-1] for name in sys.modules if name.startswith("rtdkit_app.parts.network.")])


def drop_at_every_step(folder, broker_port):
    """Publish three alarms. Print how many steps awaited an answer, and how many kept code."""
    settings = "wires = 4\nrref = 430\nformat = quiet\nalarm_high = 30\n"
    top = BenchTop(folder, settings + "mqtt = 'mqtt://localhost:%d'\n" % broker_port)
    mqtt = dict(top.instrument.pipeline.parts)["mqtt"]
    record = top.instrument.channels[0].record
    before = weigh_after_step(top, MQTT_VISITORS)
    while not (mqtt.session and mqtt.session.facts) or mqtt.session.stages_left or mqtt.session.messages:
        weigh_after_step(top, MQTT_VISITORS)
    awaiting = holding = 0
    for celsius in (31, 32, 33):
        top.ask("alarm_high 30.%d" % celsius)  # a change that leaves the announcement as it is
        for microcelsius in (celsius * 10**6, 25 * 10**6):
            record.microcelsius = microcelsius
            top.instrument.pipeline.publish(record)
        until_us = top.clock.now_us() + 3_000_000
        while top.clock.now_us() < until_us:
            holding += weigh_after_step(top, MQTT_VISITORS) - before > BALLAST_BYTES
            awaiting += bool(mqtt.session.awaited)
    print(awaiting, holding)


def wait_for_broker(folder, broker_port):
    """Run for 8 s. Print how many steps awaited an answer, and how many of those kept code."""
    settings = "wires = 4\nrref = 430\nformat = quiet\nalarm_high = 30\n"
    top = BenchTop(folder, settings + "mqtt = 'mqtt://localhost:%d'\n" % broker_port)
    mqtt = dict(top.instrument.pipeline.parts)["mqtt"]
    top.loop.memory.drop_visitors()
    gc.collect()
    before = gc.mem_alloc()
    awaiting = holding = 0
    while top.clock.now_us() < 8_000_000:
        grown = weigh_after_step(top, MQTT_VISITORS) - before
        if mqtt.session and mqtt.session.awaited:
            awaiting += 1
            holding += grown > BALLAST_BYTES
    print(awaiting, holding)


def serve_with_drops(folder, web_port):
    """Serve each answer beside an idle client. Print how many were whole, and how many steps kept code."""
    settings = "wires = 4\nrref = 430\nformat = quiet\nlog = on\nlog_interval = 1\nweb = on\n"
    top = BenchTop(folder, settings + "web_port = %d\n" % web_port)
    top.run(100)
    visitors = [
        "network." + name for name in ("http", "page", "markup", "script", "answers", "metrics", "download")
    ]
    visitors += ["log.rows", "log.reading", "log.decoding"]
    before = weigh_after_step(top, visitors)
    whole = holding = 0
    endings = {b"/": b"</script>\n", b"/status.json": b"]}", b"/metrics": b"\n", b"/log.csv": b"0\r\n\r\n"}
    for path, ending in endings.items():
        idle = request(web_port, None)
        client = request(web_port, path)
        until_us = top.clock.now_us() + 2_000_000
        while top.clock.now_us() < until_us:
            holding += weigh_after_step(top, visitors) - before > BALLAST_BYTES
        whole += client.read().endswith(ending)
        idle.close()
    print(whole, holding)
