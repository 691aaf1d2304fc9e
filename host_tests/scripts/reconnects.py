"""Loses and finds the broker, the Wi-Fi and a web client again and again. Runs on unix MicroPython."""

import gc
import socket
import time

from bench_top import BenchTop

SETTINGS = "wires = 4\nrref = 430\nformat = quiet\ninterval = 10\nalarm_high = 30\nwifi = on\nweb = on\n"


def run(folder, broker_port, web_port, count, every):
    """Print the heap in use after `every` reconnects, each time. The broker must hang up by itself."""

    def prepare(top):
        top.put("rtdkit_secrets.txt", 'wifi_ssid = "Home"\nwifi_password = "correct horse"\n')

    settings = SETTINGS + "web_port = %d\nmqtt = 'mqtt://localhost:%d'\n" % (web_port, broker_port)
    top = BenchTop(folder, settings, prepare=prepare)
    parts = dict(top.instrument.pipeline.parts)

    def until(kind, status):
        for _ in range(20_000):
            if parts[kind].status.startswith(status):
                return
            talking = top.board.network.open_sockets > 1
            top.run(0.02 if talking else 0.1)
            time.sleep(0.0005 * talking)  # for the broker, whose time is real
        raise AssertionError((kind, parts[kind].status))

    for number in range(1, count + every + 1):  # the first of them only warm up
        until("mqtt", "connected")
        until("mqtt", "lost")
        until("web", "http")
        client = socket.socket()
        client.connect(socket.getaddrinfo("127.0.0.1", web_port)[0][-1])
        client.send(b"GET /metrics HTTP/1.1\r\n\r\n")
        top.run(0.3)
        assert client.recv(12) == b"HTTP/1.1 200"
        client.close()
        top.board.network.leave()
        until("wifi", "lost")
        until("web", "waiting")
        until("mqtt", "waiting")
        if number % every == 0:
            assert top.board.network.open_sockets == 0
            top.instrument.troubles.queue.clear()  # it fills slowly, up to its 16 errors
            gc.collect()
            print(gc.mem_alloc())
