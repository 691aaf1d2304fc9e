"""A real Mosquitto on loopback, and a client that listens to everything on it."""

import getpass
import os
import shutil
import socket
import subprocess
import time

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from .interpreters import missing


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


def program(name):
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/usr/local/sbin", "/opt/homebrew/sbin"])
    return shutil.which(name, path=path) or missing(f"{name} is not installed")


def certificate(folder, name, host):
    """Make NAME.pem and NAME.key for a host, signed by a new CA, and return the CA's file."""

    def request(stem, *more):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes"]
        files = ["-keyout", f"{stem}.key", "-out", f"{stem}.pem", "-subj", f"/CN={stem}"]
        command = [program("openssl"), "req", "-x509", "-days", "2", *key, *files, *more]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    request(f"{name}-ca", "-addext", "keyUsage=keyCertSign")
    leaf = ["-addext", f"subjectAltName={host}", "-addext", "basicConstraints=CA:FALSE"]
    request(name, "-CA", f"{name}-ca.pem", "-CAkey", f"{name}-ca.key", *leaf)
    return folder / f"{name}-ca.pem"


class Mosquitto:
    def __init__(self, folder):
        self._program = program("mosquitto")
        self._folder = folder
        self._process = None
        self._clients = []
        # Bound but not listening, this socket keeps the port from others while the broker is down.
        self._reserved = socket.socket()
        self._reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._reserved.bind(("127.0.0.1", 0))
        self.port = self._reserved.getsockname()[1]
        self.url = f"mqtt://127.0.0.1:{self.port}"
        if os.name != "posix" or os.uname().sysname != "Linux":  # only Linux lets the broker share it
            self._reserved.close()

    def start(self, login=None, tls=None):
        """`login` is a user and a password, and `tls` the name of a certificate."""
        lines = [f"listener {self.port} 127.0.0.1", f"user {getpass.getuser()}"]
        lines.append(f"allow_anonymous {'false' if login else 'true'}")
        if login:
            subprocess.run(
                [program("mosquitto_passwd"), "-c", "-b", self._folder / "users", *login], check=True
            )
            lines.append(f"password_file {self._folder / 'users'}")
        if tls:
            lines += [f"certfile {self._folder / tls}.pem", f"keyfile {self._folder / tls}.key"]
        (self._folder / "broker.conf").write_text("\n".join(lines) + "\n")
        with (self._folder / "broker.log").open("w") as log:
            self._process = subprocess.Popen([self._program, "-c", self._folder / "broker.conf"], stderr=log)
        wait_for(self._running)

    def _running(self):
        log = (self._folder / "broker.log").read_text()
        assert self._process.poll() is None, log
        return " running" in log

    def stop(self):
        for client in self._clients:
            client.disconnect()
            client.loop_stop()
        self._clients = []
        if self._process:
            self._process.kill()
            self._process.wait()

    def close(self):
        self.stop()
        self._reserved.close()

    def listen(self, login=None, ca=None):
        """Return a client whose `heard` lists all messages, and whose `last` holds each topic's latest."""
        client = Client(CallbackAPIVersion.VERSION2)
        client.heard, client.last, subscribed = [], {}, []

        def on_message(_client, _data, message):
            client.heard.append((message.topic, message.payload.decode()))
            client.last[message.topic] = message.payload.decode()

        client.on_message = on_message
        client.on_connect = lambda *_: client.subscribe("#")
        client.on_subscribe = lambda *_: subscribed.append(True)
        if login:
            client.username_pw_set(*login)
        if ca:
            client.tls_set(str(ca))
        client.connect("127.0.0.1", self.port)
        client.loop_start()
        self._clients.append(client)
        wait_for(lambda: subscribed)
        return client
