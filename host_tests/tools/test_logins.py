"""Logins on their way to a board, a build and the simulator."""

import io
import os
import subprocess
import sys
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtdkit.text import toml_read
from rtdkit_app.settings.files import parse_settings
from rtdkit_host.install import logins, manifest, modules, stores
from support.interpreters import unix_micropython
from support.mosquitto import Mosquitto, certificate
from support.sim_port import RTDKIT, sim_port
from tools.test_uf2 import image

FIRST = ("--wires", 3, "--rref", 430)
WIFI, MQTT, TLS = "--set=wifi=on", "--set=mqtt=mqtt://localhost", "--set=mqtt=mqtts://localhost"
HOME = {"wifi_ssid": "Zuhause", "wifi_password": "hunter2 hunter2"}
FRIDGE = {"mqtt_username": "kitchen", "mqtt_password": "battery staple"}
SECRETS = "rtdkit_secrets.txt"


def tree(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def stored(folder):
    values = tomllib.loads((folder / SECRETS).read_text("utf-8"))
    assert values.pop("version") == 1
    return values


def is_private(path):
    return sys.platform == "win32" or path.stat().st_mode & 0o777 == 0o600


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    """Leave only these variables set."""

    def only(**values):
        for name in [name for name in os.environ if name.startswith(("RTDKIT_WIFI", "RTDKIT_MQTT"))]:
            monkeypatch.delenv(name)
        for key, value in values.items():
            monkeypatch.setenv("RTDKIT_" + key.upper(), str(value))

    only()
    return only


@pytest.fixture
def discreet(rtdkit, monkeypatch):
    monkeypatch.setattr(modules, "library", lambda *_: {"lib/rtdkit/rtd.py": b"code"})

    def run(*arguments):
        done = rtdkit(*arguments)
        assert not [value for value in (*HOME.values(), *FRIDGE.values()) if value in done.out + done.err]
        return done

    return run


@pytest.fixture
def drive(tmp_path):
    (tmp_path / "CIRCUITPY").mkdir()
    (tmp_path / "CIRCUITPY/boot_out.txt").write_text(
        "CircuitPython 10.2.1 on 2026; ESP32-S3-DevKitC-1 with ESP32S3"
    )
    return tmp_path / "CIRCUITPY"


@pytest.fixture
def flash(discreet, drive, tmp_path):
    return lambda *flags: discreet("flash", "--drive", drive, "--backup", tmp_path / "copies", *FIRST, *flags)


@pytest.fixture
def build(discreet, tmp_path):
    flags = ("--board", "pico2-w", "--runtime", "micropython", *FIRST, "-o", tmp_path / "out")
    return lambda *more: discreet("build", *flags, *more)


@pytest.fixture
def typing(monkeypatch):
    """Play a terminal. `hidden` answers only the questions that do not echo."""

    def play(shown=(), hidden=()):
        shown, hidden = iter(shown), iter(hidden)
        monkeypatch.setattr(sys, "stdin", io.StringIO())
        monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
        monkeypatch.setattr("click.termui.visible_prompt_func", lambda _: next(shown))
        monkeypatch.setattr("click.termui.hidden_prompt_func", lambda _: next(hidden))

    return play


def test_a_later_flash_changes_only_what_is_given_and_copies_nothing(flash, drive, environment, tmp_path):
    environment(**HOME, **FRIDGE)
    assert flash(WIFI, MQTT).status == 0
    assert (stored(drive), is_private(drive / SECRETS)) == (HOME | FRIDGE, True)
    environment()
    assert "writing 0 of" in flash().err
    environment(wifi_password="00123456")
    assert "writing 1 of" in flash().err
    assert stored(drive) == HOME | FRIDGE | {"wifi_password": "00123456"}
    environment(wifi_password="", mqtt_username="")
    flash()
    assert stored(drive) == HOME | {"wifi_password": "", "mqtt_username": ""}
    flash("--set=wifi=off", "--set=mqtt=off")
    assert stored(drive)["wifi_ssid"] == "Zuhause"
    assert {path.name for path in tree(tmp_path / "copies")} == {"rtdkit.toml", "rtdkit_board.toml"}
    assert SECRETS not in (drive / manifest.NAME).read_text()


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=40))
def test_the_board_and_tomllib_read_back_any_password(password):
    password += '"\\#\xa0\ufeff\n\U000e0001 '
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RTDKIT_MQTT_USERNAME", "007")
        patch.setenv("RTDKIT_MQTT_PASSWORD", password)
        data = logins.for_build(parse_settings('mqtt = "mqtt://localhost"', {}), "micropython", {})[SECRETS]
    for values in (tomllib.loads(data.decode()), toml_read.loads(toml_read.decode(data))):
        assert (values["mqtt_username"], values["mqtt_password"]) == ("007", password)


@pytest.mark.parametrize(
    ("variables", "flags", "words"),
    [
        ({}, [WIFI], "set RTDKIT_WIFI_SSID and RTDKIT_WIFI_PASSWORD, or flash from a terminal"),
        (HOME, [WIFI, "--ask-logins"], "needs a terminal"),
        (HOME, ["--ask-logins"], "needs wifi or mqtt"),
        (HOME | {"wifi_ssid": "ü" * 17}, [WIFI], "RTDKIT_WIFI_SSID must have 1 to 32 bytes"),
        (HOME | {"wifi_ssid": "Zuhause\udcfc"}, [WIFI], "UTF-8"),
        (HOME | {"wifi_password": "kitchen"}, [WIFI], "8 to 63 bytes"),
        (HOME | {"wifi_password": "g" * 64}, [WIFI], "8 to 63 bytes"),
        ({"mqtt_password": "battery staple"}, [MQTT], "without RTDKIT_MQTT_USERNAME"),
        (FRIDGE | {"mqtt_password": "x" * 1025}, [MQTT], "up to 1024 bytes"),
        ({"mqtt_ca": __file__}, [MQTT], "mqtt:// is not encrypted"),
        ({"mqtt_ca": __file__}, [TLS], "no certificate can be read"),
        ({"mqtt_ca": "absent.pem"}, [TLS], "no certificate can be read"),
        ({}, ["--set", "wifi_password=hunter2 hunter2"], "a login is not a setting"),
        ({}, ["--set", "wifi_password", "hunter2 hunter2"], "a login is not a setting"),
        ({}, ["--set", "SSID:Zuhause"], "a login is not a setting"),
        ({}, ["--set", "mqtt_user=kitchen"], "a login is not a setting"),
        ({}, ["--set", "wifi=Zuhause"], "wifi must be on or off"),
        ({}, ["--set", "mqtt=mqtt://kitchen:battery staple@localhost"], "takes no login"),
    ],
)
def test_a_bad_login_is_refused_before_anything_changes(flash, drive, environment, variables, flags, words):
    environment(**variables)
    done = flash(*flags)
    assert (done.status > 0, os.listdir(drive)) == (True, ["boot_out.txt"])
    assert words in done.err


def test_a_terminal_is_asked_once_and_again_on_request(flash, drive, typing):
    typing(["Zuhause", ""], ["short", "wrong password"])
    assert "8 to 63 bytes" in flash(WIFI, MQTT).err
    typing()
    assert "writing 0 of" in flash().err
    typing(["n", "y", "kitchen"], ["battery staple"])
    flash("--ask-logins")
    assert stored(drive) == HOME | FRIDGE | {"wifi_password": "wrong password"}
    typing(["y", "", "n"], ["hunter2 hunter2"])
    flash("--ask-logins")
    assert stored(drive) == HOME | FRIDGE


def test_a_spoilt_file_is_written_anew_and_a_sound_one_left_alone(flash, drive, environment):
    (drive / SECRETS).write_text('wifi_ssid = "Zuhause"  # open\n')
    assert flash(WIFI).status == 0
    assert (drive / SECRETS).read_text().endswith("# open\n")
    (drive / SECRETS).write_text(
        'wifi_ssid = "Zuhause"\nwifi_password "hunter2 hunter2\nmqtt_username = "kitchen"'
    )
    assert "no network to join" in flash().err
    environment(**HOME)
    flash()
    assert stored(drive) == HOME | {"mqtt_username": "kitchen"}


def test_a_flash_cut_short_within_the_logins_keeps_them(flash, drive, environment, monkeypatch):
    write = stores.DriveStore.write

    def cut(store, name, data):
        write(store, name, data[:60] if name == SECRETS else data)

    environment(**HOME)
    with monkeypatch.context() as patch:
        patch.setattr(stores.DriveStore, "write", cut)
        assert flash(WIFI).status == 1
    environment()
    assert flash(WIFI).status == 0
    assert (stored(drive), list(drive.glob("*.new"))) == (HOME, [])


def test_only_certificates_reach_the_board(flash, drive, environment, tmp_path):
    text = certificate(tmp_path, "broker", "DNS:localhost").read_text()
    environment(mqtt_ca=tmp_path / "both.pem")
    (tmp_path / "both.pem").write_text(text * 40)
    assert "limit of 16 KB" in flash(TLS).err
    (tmp_path / "both.pem").write_text((tmp_path / "broker-ca.key").read_text() + text)
    flash(TLS)
    environment()
    flash()
    assert (drive / "rtdkit_ca.pem").read_text() == text
    environment(mqtt_ca="")
    flash()
    assert not (drive / "rtdkit_ca.pem").exists()


def test_micropython_needs_an_authority_and_the_date(build, environment, tmp_path):
    with pytest.raises(logins.Failure, match="RTDKIT_MQTT_CA"):
        logins.for_flash(parse_settings('mqtt = "mqtts://localhost"', {}), "micropython", {}, False)
    assert "warning: MicroPython needs the broker" in build(TLS).err
    environment(**HOME, mqtt_ca=certificate(tmp_path, "broker", "DNS:localhost"))
    assert "needs the date" in build(WIFI, TLS).err
    assert "warning" not in build(WIFI, TLS, "--set=rtc=on").err


def test_a_build_says_what_it_lacks_and_what_it_holds(build, environment, tmp_path):
    done = build(WIFI)
    assert (done.status, "set RTDKIT_WIFI_SSID" in done.err, "holds" in done.err) == (0, True, False)
    listing = (tmp_path / "out" / manifest.NAME).read_bytes()
    for variables in (HOME | {"wifi_password": "an older one"}, HOME, {}):
        environment(**variables)
        assert "holds your login" in build(WIFI).err
    assert (stored(tmp_path / "out"), is_private(tmp_path / "out" / SECRETS)) == (HOME, True)
    assert [path.name for path, data in tree(tmp_path).items() if b"Zuhause" in data] == [SECRETS]
    assert (tmp_path / "out" / manifest.NAME).read_bytes() == listing


def test_an_image_with_logins_is_private_and_never_kept(discreet, environment, tmp_path):
    (tmp_path / "base.uf2").write_bytes(image())
    (tmp_path / "all.uf2").write_bytes(b"the user's own")
    flags = ("build", "--board", "pico-w", *FIRST, "--uf2", tmp_path / "base.uf2", "-o", tmp_path / "all.uf2")
    for password in ("an older one", "hunter2 hunter2"):
        environment(**HOME | {"wifi_password": password})
        assert "holds your login" in discreet(*flags, WIFI).err
        assert is_private(tmp_path / "all.uf2")
    assert "holds" not in discreet(*flags).err
    assert [path.read_bytes() for path in tmp_path.glob("*kept*")] == [b"the user's own"]


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_the_simulator_uses_a_drives_logins_and_writes_none(rtdkit, environment, tmp_path, drive, runtime):
    if runtime == "micropython":
        unix_micropython()
    (drive / "rtdkit_ca.pem").write_bytes(
        certificate(tmp_path, "broker", "IP:127.0.0.1,DNS:localhost").read_bytes()
    )
    (drive / SECRETS).write_text(own := 'mqtt_username = "kitchen"\nmqtt_password = "outranked"\n')
    password = 'bätter"y\\ ' * 30
    environment(mqtt_password=password)
    broker = Mosquitto(tmp_path)
    try:
        broker.start(("kitchen", password), "broker")
        flags = (WIFI, "--set=rtc=on", f"--set=mqtt=mqtts://localhost:{broker.port}", "--runtime", runtime)
        with sim_port("--drive", drive, *flags) as port:
            out = rtdkit("doctor", "--port", port).out
    finally:
        broker.close()
    assert "ok   wifi: joined, address 127.0.0.1" in out
    assert "ok   mqtt: connected" in out
    assert (drive / SECRETS).read_text() == own


def test_the_simulator_joins_without_a_login():
    command = [*RTDKIT, "sim", WIFI, "--count", "1"]
    done = subprocess.run(command, input="", capture_output=True, text=True, timeout=60)
    assert ("Wi-Fi joined" in done.stdout, done.stderr) == (True, "")
