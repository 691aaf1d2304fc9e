"""The built firmware on a real interpreter, on the emulated Pico."""

import json
from itertools import pairwise

import pytest

from rtdkit import Converter
from rtdkit.curves import lookup
from rtdkit_app.console.commands.help import LINES as HELP_LINES
from rtdkit_app.parts.display import canvas
from rtdkit_emulator.thermometer import thermometer
from support.image import (
    IMAGE,
    needs_an_image,
)

pytestmark = needs_an_image


def test_readings_a_fault_and_its_recovery():
    with thermometer(IMAGE, celsius=(25, -150)) as board:
        assert board.line("ch1") == "ch1  24.990 C"
        assert float(board.line("ch2").split()[1]) == pytest.approx(-150, abs=0.02)
        board.line("ch1")  # from this row on, no reading of it is under way when a fault begins
        for fault, name in (("open", "probe-open"), ("unplugged", "no-chip")):
            board.chips[0].play(fault)
            assert board.line("ch1").startswith(f"ch1  FAULT {name}: ")
            assert "FAULT" not in board.line("ch2")
            board.line("ch1")
            board.chips[0].repair()
            board.line("recovered from " + name)
            assert board.line("ch1") == "ch1  24.990 C"
        assert [chip.violations for chip in board.chips] == [[], []]


def test_the_console_and_saved_settings_over_a_restart():
    with thermometer(IMAGE) as board:
        board.line("ch1")
        board.pico.write(b"helb\x7fp\r")
        board.line("Ctrl-C stops")
        board.quieten()
        assert board.ask("*IDN?").startswith("rtdkit,rp2040-" + board.pico.runtime)
        assert board.ask("meas:temp?;res?") == "24.9901;109.73083"
        board.pico.write(bytes(range(4, 256)) * 2 + b"\xe2\n")
        assert board.ask("*CLS;wires 7;SYST:ERR?").startswith("-224,")
        assert board.ask("cs 18;SYST:ERR?").startswith("-221,")
        assert board.ask("name Küche;unit K;format quiet;CAL:POINT 25.25;*SAV;:SYST:ERR?") == '0,"No error"'
        board.pico.power_cycle()
        board.pico.run(6000)
        board.pico.read()
        assert board.ask("READ?;name?") == "298.4000;K\\u00fcche"


@pytest.mark.long
def test_files_as_people_write_them_are_read_and_keep_their_bytes():
    settings = 'wires = 4  # провода\r\nrref = 430\r\n\r\n[ch2]\r\ncs = 20\r\nname = "K\\u00fchler"\r\n'
    settings += "probe = 'mine.toml'\r\n"
    probe = "curve = 'pt100'  # 🌡\r\n"
    files = {"rtdkit.toml": settings.encode("cp1251"), "mine.toml": probe.encode("utf-16")}
    with thermometer(IMAGE, celsius=(25, 25), files=files) as board:
        assert board.line("Kühler") == "Kühler  24.990 C"
        board.quieten()
        assert (
            board.ask("wires 2;wires 4;ch2.average 2;CAL:POINT 25.25,(@2);*SAV;:SYST:ERR?") == '0,"No error"'
        )
        assert board.ask("*RST;READ? (@2)") == "25.2500"
        board.pico.write(b"\x03")
        board.pico.run(1000)
        saved = {name: eval(board.pico.exec(f"print(open('{name}', 'rb').read())")) for name in files}
    added = 'version = 1\r\nformat = "quiet"\r\n\r\n[ch2]'
    assert saved["rtdkit.toml"] == (settings.replace("\r\n[ch2]", added) + "average = 2\r\n").encode("cp1251")
    assert saved["mine.toml"].decode("utf-16").startswith(probe + "trim_")


@pytest.mark.long
def test_the_schedule_holds_past_the_tick_wrap_with_the_watchdog_on():
    with thermometer(IMAGE, ["format=json", "watchdog=on"]) as board:
        boots = board.pico.boots
        rows = [json.loads(board.line('{"seconds"').rpartition("\x1b\\")[2]) for _ in range(75)]
        assert {row["celsius"] for row in rows} == {24.9901}
        assert all(b["seconds"] - a["seconds"] == pytest.approx(1, abs=0.05) for a, b in pairwise(rows[2:]))
        assert (board.pico.boots, board.chips[0].violations) == (boots, [])


@pytest.mark.long
def test_the_watchdog_restarts_a_firmware_that_hangs():
    hang = b"import time, rtdkit_app.console.editor as e; e.LineEditor.feed = lambda *_: time.sleep(99)\n"
    hang += b"rtdkit_app.run()"
    with thermometer(IMAGE, ["watchdog=on"], start=False) as board:
        board.pico.exec("import rtdkit_app")
        boots = board.pico.boots
        board.pico.write(hang + b"\x04")
        board.pico.run(25_000)
        assert board.pico.boots == boots
        board.pico.write(b"x")
        board.pico.run(10_000)
        assert board.pico.boots == boots + 1


def test_ctrl_c_reaches_the_repl_with_the_bias_off():
    with thermometer(IMAGE, ["mode=continuous"]) as board:
        board.line("ch1")
        assert board.chips[0].bias
        assert board.pico.exec("print(6 * 7)").strip() == "42"
        assert not board.chips[0].bias


@pytest.mark.long
def test_a_host_that_stops_reading_does_not_stop_the_sampling():
    with thermometer(IMAGE, ["format=json", "interval=0.2"]) as board:
        board.line("celsius")
        board.pico.read()
        board.pico.host_reading = False
        before = board.chips[0].conversions
        board.pico.run(12_000)
        assert board.chips[0].conversions - before > 50
        board.pico.host_reading = True
        board.pico.run(11_000)  # MicroPython 1.20 cannot tell, and is tried again after 10 s
        lines = board.pico.read().decode().split("\r\n")[:-1]
        rows = [json.loads(line) for line in lines if not line.endswith(" [cut short]")]
        assert len(lines) == len(rows) or board.pico.version.startswith("1.20")
        assert any("were not sent" in (row["message"] or "") for row in rows)


def test_display_statistics_alarm_thermistor_and_log():
    settings = ["display=on", "alarm_pin=15", "alarm_high=30", "log=on", "log_interval=1", "log_flush=2"]
    with thermometer(IMAGE, [*settings, "ch2.adc=26", "ch2.rref=10k", "ch2.probe=ntc10k-b3950"]) as board:
        levels = []
        board.pico.on_output(15, levels.append)
        board.pico.drive_adc(26, lambda: 0.5)
        board.quieten()
        board.chips[0].set_celsius(40)
        board.pico.run(4000)
        assert board.ask("ALAR?;CALC:MIN?;:SYST:ERR?") == 'high;24.9901;0,"No error"'
        assert float(board.ask("READ? 2")) == pytest.approx(25, abs=0.05)
        assert (levels[-1], board.display.lit) == (1, True)
        assert sum(map(bool, board.display.frame[256:768])) > 100
        board.pico.power_cycle()
        board.quieten()
        assert int(board.ask("LOG:CHECK? 1").split(",")[0]) > 6 * 16


@pytest.mark.parametrize("interval", [0.5, 10])
@pytest.mark.long
def test_sleep_keeps_the_schedule_and_the_console(interval):
    with thermometer(IMAGE, ["format=json", f"interval={interval}", "sleep=on"]) as board:
        times = [
            json.loads(board.line("celsius", 11_000).rpartition("\x1b\\")[2])["seconds"]
            for _ in range(round(40 / interval))
        ]
        late = [time for time in times if time > 19]
        assert late == pytest.approx([late[0] + interval * n for n in range(len(late))], abs=0.05)
        board.pico.write(b"format quiet;SYST:SLE?;*IDN?\n")
        sleeps = board.pico.runtime == "micropython" and board.pico.version >= "1.24"
        assert board.line("rtdkit,", 5000).startswith("on;" if sleeps else "the board only idles")


@pytest.mark.long
def test_the_test_of_the_chip(rtdkit):
    with thermometer(IMAGE, drdy=True) as board:
        board.line("ch1")
        with board.pico.serve() as port:
            done = rtdkit("doctor", "--chip", "--port", port)
        print(done.out)
        assert (done.status, done.out.count("  ok  "), board.chips[0].violations) == (0, 13, [])
        assert f"{board.pico.runtime} {board.pico.version}" in done.out


PROBES = [
    "curve=cvd,r0=100.02,alpha=0.00385,delta=1.5,beta=0.11",
    "curve=its90,rtpw=100.01,a=-0.0196,b=-1e-4,a4=-0.0196",
    "curve=actis-crovini,r0=100,a=3.9083e-3,b=-5.775e-7,gamma=0.01",
    "curve=two-point,t1=0,r1=100,t2=100,r2=138.5",
    "curve=steinhart-hart-normalized,r0=109.7,b=3200",
    "curve=pt100-jemima",
]


@pytest.mark.long
def test_every_kind_of_curve_fits_the_stack_and_the_heap_with_all_parts_on():
    with thermometer(IMAGE, ["display=on", "log=on", "alarm_high=30"], (25,) * 4) as board:
        board.quieten()
        for probe in PROBES:
            reply = board.ask(f"CAL:PROBE {probe};POINT 25.2;:READ?;SYST:ERR?")
            assert reply.endswith(';0,"No error"'), probe
            assert float(reply.partition(";")[0]) == pytest.approx(25.2, abs=0.001)
        assert board.ask("CAL:UNDO;:LOG:CHECK? 1;:CALC:RATE?;*CLS;*RST;*TST?").endswith(";0")


@pytest.mark.long
def test_conversions_are_bit_identical_and_adafruits_driver_can_be_chosen():
    probes = ("pt100", "pt100-jemima", "ni100")
    script = f"""
import rtdkit_app
from rtdkit import Converter
for probe in {probes}:
    converter = Converter(probe, 430)
    print([converter.microcelsius(n, n % 256) for n in range(converter.first, converter.last, 997)])
"""
    with thermometer(IMAGE) as board:
        board.quieten()
        if board.pico.runtime == "circuitpython":
            assert board.ask("driver adafruit;READ?;SYST:ERR?") == '24.9901;0,"No error"'
        for probe, line in zip(probes, board.pico.exec(script).splitlines(), strict=True):
            converter = Converter(lookup(probe), 430)
            codes = range(converter.first, converter.last, 997)
            assert json.loads(line) == [converter.microcelsius(n, n % 256) for n in codes]


def test_help_is_printed_whole():
    lines = list(HELP_LINES)
    with thermometer(IMAGE, ["interval=600"]) as board:
        board.line("ch1")
        board.pico.write(b"help\n")
        assert [board.line(lines[0])] + [board.line() for _ in lines[1:]] == lines


def test_letters_beyond_ascii_are_drawn_as_on_the_computer():
    """A board's `upper` and its escapes in strings differ from CPython's."""
    points = [ord(each) for each in "aZüÖéŁß±\u2019Ж"]
    with thermometer(IMAGE, start=False) as board:
        source = "from rtdkit_app.parts.display.canvas import glyph\n"
        source += f"print([list(glyph(chr(it))) for it in {points}])"
        assert json.loads(board.pico.exec(source)) == [list(canvas.glyph(chr(each))) for each in points]


@pytest.mark.long
def test_an_alarm_that_is_cleared_during_a_fault_keeps_its_pin_high():
    settings = ["alarm_pin=15", "alarm_high=30", "alarm_latch=on", "alarm_delay=6"]
    with thermometer(IMAGE, settings, (40,)) as board:
        pin = []
        board.pico.on_output(15, pin.append)
        board.line("alarm-high")
        board.chips[0].set_celsius(20)
        board.quieten()
        assert board.ask("READ?;ALAR?").endswith(";high")
        del pin[:-1]  # what it did at the start, before the alarm
        board.chips[0].play("open")
        assert board.ask("READ?;ALAR?;ALAR:CLE;:ALAR?") == "9.91E37;high;fault"
        board.pico.run(500)
        assert set(pin) == {1}
