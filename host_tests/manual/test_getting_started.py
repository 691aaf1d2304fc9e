"""Getting started and its recipes, taken from the page and run against the simulator."""

import io
import json
import re
import shlex
from pathlib import Path

import pytest
import serial

from rtdkit_host.cli import main
from rtdkit_host.install import bundle, first_reading, logins
from rtdkit_host.link import network
from rtdkit_host.recording import broker
from support.cable import Cable
from support.manual import assert_shown, code_blocks, page, run_commands, steps, type_lines
from support.mosquitto import Mosquitto
from support.online import PASSWORD, SSID, Online

BOARD = Path("board")


def blocks(heading, language):
    """Return the code blocks of one section of Getting started."""
    sections = re.split(r"^##+ ", page("docs/getting-started.md"), flags=re.MULTILINE)
    (section,) = [each for each in sections if heading in each.partition("\n")[0]]
    return code_blocks(section, language)


@pytest.fixture
def build(rtdkit, monkeypatch, tmp_path):
    """Give a `flash` command's flags to `build`, which shares them. The firmware runs from the checkout."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(bundle.modules, "library", lambda *_: {})

    def run(command, board):
        flags = shlex.split(command.removeprefix("rtdkit flash "))
        done = rtdkit("build", "--board", board, "--runtime", "micropython", "-o", BOARD, *flags)
        assert done.status == 0 and "warning" not in done.err, done.err
        settings = (BOARD / "rtdkit.toml").read_bytes()
        return done.err, settings

    return run


@pytest.fixture
def flash(build, monkeypatch, capsys):
    """Do the flash with which a section begins, check what it prints, and return the cable to the board."""

    def run(heading, celsius=21.5):
        ((command, shown),) = steps(blocks(heading, "console")[0], "$")
        notes, settings = build(command, "pico")
        cable = Cable(
            monkeypatch, BOARD, "", [celsius], wires=3, prepare=lambda top: top.put("rtdkit.toml", settings)
        )
        monkeypatch.setattr(first_reading, "time", cable)
        first_reading.show(cable.port, bundle.settings({"rtdkit.toml": settings}))
        assert_shown(shown, notes + capsys.readouterr().out)
        return cable

    return run


def test_the_first_try_needs_no_board(capfd):
    ((command, shown),) = steps(blocks("Install rtdkit", "console")[0], "$")
    assert main(shlex.split(command.removeprefix("rtdkit "))) == 0
    assert capfd.readouterr().out.splitlines() == shown.splitlines()


def test_from_the_first_flash_to_the_ice_bath(flash, rtdkit):
    bench = flash("Flash it").bench
    (chip,) = bench.chips
    run_commands(rtdkit, blocks("Flash it", "console")[1])

    reading, fault, typing = blocks("Open a terminal", "text")
    assert_shown(reading, bench.run(2))
    chip.play("open")
    assert_shown(fault, bench.run(3))
    chip.repair()
    assert_shown(reading, bench.run(5))
    type_lines(bench, typing, 2)

    chip.set_celsius(0.2)  # as a probe that reads high would see the ice
    bench.run(5)
    for block in blocks("Check it in ice", "text"):
        type_lines(bench, block, 35)
    bench.restart()
    assert bench.run(3)[-1] == "ch1  0.000 C"


def test_the_freezer_logger_keeps_its_alarm_and_logs_the_thaw(flash, rtdkit):
    bench = flash("freezer", celsius=-20).bench
    (chip,) = bench.chips
    alarm, clearing = blocks("freezer", "text")
    led = bench.machine.Pin(15)
    bench.run(70)
    chip.set_celsius(-10)
    bench.run(590)
    assert not led.value()
    assert_shown(alarm, bench.run(40))
    chip.set_celsius(-20)
    bench.run(70)
    assert led.value()
    type_lines(bench, clearing, 11)
    assert not led.value()
    run_commands(rtdkit, blocks("freezer", "console")[1])
    assert Path("freezer.png").read_bytes().startswith(b"\x89PNG")
    run_commands(rtdkit, blocks("freezer", "console")[2])


def test_the_freezers_alarm_is_muted_for_a_while_and_back_at_once_after_a_restart(flash):
    bench = flash("freezer", celsius=-20).bench
    bench.chips[0].set_celsius(-10)
    bench.run(630)
    bench.ask("ALARM:CLEAR")
    bench.run(1780)
    assert not bench.machine.Pin(15).value()
    bench.run(40)
    assert bench.machine.Pin(15).value()
    bench.restart()
    bench.run(5)
    assert bench.machine.Pin(15).value()


def test_the_thermometer_announces_itself_to_home_assistant(build, monkeypatch, request, tmp_path):
    mosquitto = Mosquitto(tmp_path)
    request.addfinalizer(mosquitto.close)
    mosquitto.start()
    client = mosquitto.listen()
    monkeypatch.setenv(logins.SSID, SSID)
    monkeypatch.setenv(logins.PASSWORD, PASSWORD)
    for name in (broker.USERNAME, broker.PASSWORD, broker.CA):
        monkeypatch.delenv(name, raising=False)
    ((command, shown),) = steps(blocks("Home Assistant", "console")[0], "$")
    command, replaced = re.subn(r"mqtt://\S+", mosquitto.url, command)
    assert replaced == 1
    _, settings = build(command, "pico-w")
    top = Online(BOARD, "", prepare=lambda top: top.put("rtdkit.toml", settings), celsius=[21.5], wires=3)
    request.addfinalizer(top.instrument.close)

    state = json.loads(top.until(lambda: client.last.get("rtdkit/e661002a/ch1/state")))
    sensor = json.loads(top.until(lambda: client.last.get("homeassistant/sensor/rtdkit_e661002a/ch1/config")))
    findings = [words for _, words in network.findings(top.state())]
    assert_shown(shown, [f"{sensor['name']}  {state['celsius']} C", *findings])


class Port(io.RawIOBase):
    """What pyserial opens, with the simulated board behind it."""

    def __init__(self, bench):
        self.bench = bench

    def write(self, data):
        self.bench.line.incoming += data

    def readline(self):
        line = self.bench.line
        deadline_us = self.bench.clock.now_us() + 10_000_000
        while b"\n" not in line.outgoing and self.bench.clock.now_us() < deadline_us:
            self.bench.loop.step()
        reply, end, line.outgoing = line.outgoing.partition(b"\n")
        return reply + end


def test_the_python_program_prints_readings_and_names_a_fault(flash, monkeypatch, capsys):
    bench = flash("bench instrument").bench
    monkeypatch.setattr(serial, "Serial", lambda *_, **__: Port(bench))
    (program,) = blocks("bench instrument", "python")
    exec(program, {})
    assert [capsys.readouterr().out] == blocks("bench instrument", "text")
    bench.chips[0].play("open")
    exec(program, {})
    assert capsys.readouterr().out == "No reading: probe-open\n" * 3
