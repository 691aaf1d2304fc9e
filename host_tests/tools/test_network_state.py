"""What the commands say of a board's network, and that its troubles do not get in their way."""

import re
import signal

import pytest

from rtdkit_app.parts.network import secrets
from rtdkit_bench.peers import free_port
from rtdkit_host.errors import Failure
from rtdkit_host.install import first_reading
from rtdkit_host.link import network
from rtdkit_host.link.device import connect
from rtdkit_sim import Traits
from support.cable import Cable, table
from support.online import PASSWORD, SSID, WIFI_LOGIN

BOARDS = [
    Traits(chip, runtime) for chip in ("rp2040", "esp32") for runtime in ("micropython", "circuitpython")
]


@pytest.fixture
def plug_in(monkeypatch, tmp_path):
    """The board has only just started, as when opening the port resets it."""
    cables = []

    def start(settings="wifi = true\n", ssid=SSID, password=PASSWORD, **hardware):
        def prepare(top):
            top.board.network.ssid, top.board.network.password = ssid, password
            top.put(secrets.FILE, WIFI_LOGIN)

        cables.append(Cable(monkeypatch, tmp_path / "board", settings, prepare=prepare, **hardware))
        monkeypatch.setattr(network, "time", cables[-1])
        return cables[-1]

    yield start
    for cable in cables:
        cable.bench.instrument.close()


def test_doctor_shows_each_part_once_it_has_joined(rtdkit, plug_in):
    port = free_port()
    plug_in(f"wifi = true\nweb = true\nweb_port = {port}\n").bench.board.network.signal = -85
    done = rtdkit("doctor")
    assert done.status == 0
    assert "  ok   wifi: joined, address 127.0.0.1, signal -85 dBm, which is weak\n" in done.out
    assert f"  ok   web: http://127.0.0.1:{port}/\n" in done.out


@pytest.mark.parametrize("traits", BOARDS, ids=lambda traits: f"{traits.chip}-{traits.runtime}")
@pytest.mark.parametrize(
    ("router", "words"), [({"password": "another one"}, "wrong password"), ({"ssid": "Other"}, "not found")]
)
def test_doctor_names_a_wrong_password_and_a_missing_network(rtdkit, plug_in, traits, router, words):
    plug_in('wifi = true\nmqtt = "mqtt://localhost"\n', traits=traits, **router)
    done = rtdkit("doctor")
    assert done.status == 1
    assert [words in line for line in done.out.splitlines() if "FIX" in line] == [True]
    assert "--ask-logins" in done.out
    assert "mqtt: waiting for Wi-Fi" in done.out
    assert not [each for each in (SSID, PASSWORD) if each in done.out + done.err]


def test_doctor_does_without_the_query_on_older_firmware(rtdkit, plug_in, monkeypatch):
    cable = plug_in("")
    monkeypatch.setattr(cable, "write", lambda data: Cable.write(cable, data.replace(b"NET?", b"NOT?")))
    done = rtdkit("doctor")
    assert (done.status, done.err, "SYST:NOT?;*OPC?\n" in cable.sent) == (0, "", True)


def test_the_wait_has_an_end(rtdkit, plug_in, monkeypatch):
    monkeypatch.setattr(network, "WAIT_S", 2)
    plug_in(password="another one")
    assert "FIX  wifi: still joining after 2 s" in rtdkit("doctor").out


@pytest.mark.parametrize(
    ("password", "words"),
    [(PASSWORD, "joined, address 127.0.0.1"), ("another one", "wrong password; `rtdkit")],
)
def test_flash_ends_in_the_reading_and_the_outcome(plug_in, capsys, password, words):
    cable = plug_in(password=password)
    first_reading.show(cable.port, cable.bench.instrument.plan.settings)
    reading, outcome = capsys.readouterr().out.splitlines()
    assert reading.startswith("ch1  24.9")
    assert outcome.startswith("wifi: " + words)


def test_flash_waits_for_a_board_whose_network_makes_its_start_long(plug_in, capsys, monkeypatch):
    cable = plug_in()
    monkeypatch.setattr(first_reading, "time", cable)
    cable.frozen = True
    cable.after(50, frozen=False)
    first_reading.show(cable.port, cable.bench.instrument.plan.settings)
    assert capsys.readouterr().out.startswith("ch1  24.9")


def test_doctor_tells_of_a_starved_radio(rtdkit, plug_in):
    bench = plug_in(traits=Traits("esp32")).bench
    bench.run(10)
    bench.board.ram.python_bytes = lambda: 138 * 1024
    bench.run(3)
    done = rtdkit("doctor")
    assert done.status == 1
    assert "FIX  no memory for the network" in done.out


@pytest.fixture
def nagging(plug_in, monkeypatch):
    """A board whose network trouble is announced anew right after each *CLS, the worst moment."""
    settings = "wifi = true\nlog = true\nlog_interval = 1\nch2.cs = 20\n"
    cable = plug_in(settings, password="another one", celsius=(25, 25))
    troubles = cable.bench.instrument.troubles
    step = cable.bench.loop.step

    def nag():
        troubles.queue[:] = troubles.queue or [(-360, "for *CLS to clear")] * bool(cable.bench.line.incoming)
        was_waiting = bool(troubles.queue)
        step()
        if was_waiting and not troubles.queue and cable.sent[-1].startswith("*CLS"):
            troubles.report_error(-360, 'Wi-Fi; "trouble"', True)

    monkeypatch.setattr(cable.bench.loop, "step", nag)
    return cable


def test_a_command_gets_its_own_error_or_none(nagging):
    with connect(None) as device:
        device.command("interval 2")
        with pytest.raises(Failure, match="interval must lie"):
            device.command("interval -1")
        assert "-360" not in device.query("*CLS;FETC:UNC? (@1);:SYST:ERR?")  # as `compare` asks


def test_the_commands_work_amid_network_trouble(rtdkit, nagging, tmp_path):
    nagging.sleep(12)  # until it has been refused
    done = rtdkit("monitor", "--count", 3, "--csv", tmp_path / "record.csv")
    assert done.status == 0, done.err
    assert [row["fault"] for row in table((tmp_path / "record.csv").read_text())] == [""] * 6
    done = rtdkit("log", "--erase", "-o", tmp_path / "log.csv")
    assert (done.status, "Wi-Fi" in done.err) == (0, True), done.err
    assert len(table((tmp_path / "log.csv").read_text())) >= 3
    assert rtdkit("doctor", "--chip").status == 0
    nagging.after(20, lambda: signal.raise_signal(signal.SIGTERM))  # a background job ignores SIGINT
    done = rtdkit("compare", "--reference=1", "--stable-time=2", "-o", tmp_path / "points")
    assert len(table((tmp_path / "points/ch2.csv").read_text().partition("\n")[2])) == 1, done.err
    nagging.bench.chips[0].play("open")
    assert re.search(r"FIX  probe-open: .*terminals", rtdkit("doctor").out)
