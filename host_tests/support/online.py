"""The firmware on a virtual clock, talking to real programs on loopback."""

import http.client
import json
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from bench_top import BenchTop
from rtdkit_app.parts.network import secrets

SSID, PASSWORD = "Zuhause 5", "open sesame"
WIFI_LOGIN = f'wifi_ssid = "{SSID}"\nwifi_password = "{PASSWORD}"\n'


class Online(BenchTop):
    """`said` has all that the console has printed."""

    def __init__(self, folder, settings, login="", prepare=None, **hardware):
        def ready(top):
            top.network = top.board.network
            top.network.ssid, top.network.password = SSID, PASSWORD
            top.board.serial_number = b"\xe6\x61\x00\x2a"
            if top.board.traits.runtime == "circuitpython":
                __import__("microcontroller").cpu.uid = top.board.serial_number
            if login:
                top.put(secrets.FILE, login)
            if prepare:
                prepare(top)

        self.said = []
        quiet = "" if "format" in settings else 'format = "quiet"\n'
        super().__init__(folder, f"wires = 4\nrref = 430\n{quiet}{settings}\n", prepare=ready, **hardware)

    def _take_lines(self):
        lines = super()._take_lines()
        self.said += lines
        return lines

    def until(self, condition, seconds=30):
        """Run slowly enough for real programs to answer within the firmware's time-outs."""
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < deadline, f"waited in vain; {self.state()} {self.troubles()}"
            self.run(0.02)
            time.sleep(0.003)
        return result

    def during(self, action):
        """Return what the action gives in another thread."""
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(action)
            self.until(future.done, 60)
            return future.result()

    def reply(self, question):
        lines = self.ask(question).split("\n")
        quoted = [json.loads(line)["reply"] for line in lines if line.startswith('{"reply"')]
        return (quoted or lines)[-1]

    def state(self):
        pairs = ",".join(part.state() for _, part in self.instrument.pipeline.parts).split(",")
        return dict(pair.split("=") for pair in pairs if pair)

    def troubles(self):
        return " | ".join(each.text for each in self.instrument.troubles.standing())

    def get(self, path, method="GET"):
        """Return the web server's response, with its `text`."""
        self.until(lambda: self.state()["web"].startswith("http"))

        def fetch():
            client = http.client.HTTPConnection("127.0.0.1", self.web_port, timeout=30)
            try:
                client.request(method, path)
                response = client.getresponse()
                response.text = response.read().decode()
                return response
            finally:
                client.close()

        return self.during(fetch)

    @property
    def web_port(self):
        return self.instrument.plan.settings.number("web_port")

    def keeps_its_schedule(self, seconds):
        """Return whether each second has its row. The format must be json."""
        rows = [json.loads(line) for line in self.run(seconds)]
        slots = {int(row["seconds"] - 0.06) for row in rows if row["channel"] == "ch1"}
        return len(slots) >= seconds - 1 and slots == set(range(min(slots), max(slots) + 1))


@contextmanager
def datagram_server(answer):
    """Yield the port of a server that sends what `answer` makes of each question, if anything."""
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))

        def serve():
            while (heard := server.recvfrom(512))[0]:
                if reply := answer(heard[0]):
                    server.sendto(reply, heard[1])

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield server.getsockname()[1]
        finally:
            server.sendto(b"", server.getsockname())
            thread.join()
