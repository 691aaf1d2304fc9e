"""Up to eight channels with every part on, under many commands: heap, stack and bias on the emulated Pico."""

import random
import re
from contextlib import suppress
from statistics import median

import pytest

from rtdkit_app.console import lookup, syntax
from rtdkit_app.parts.log.decoding import decode_header, decode_records
from rtdkit_app.parts.log.encoding import ALARM_SHIFT, CHANNEL_MASK
from rtdkit_emulator.thermometer import thermometer
from support.image import CIRCUITPYTHON, CIRCUITPYTHON_9, IMAGE, needs_an_image, only_circuitpython_9

pytestmark = needs_an_image

ALL_ON = "display=on button=14 alarm_pin=15 alarm_high=300 log=on log_interval=5 log_flush=20 watchdog=on"
MAX_BIAS_MS = 150
# All 500 on CircuitPython 10, and a fifth on the other runtimes.
MANY_COMMANDS = 500 if CIRCUITPYTHON and not CIRCUITPYTHON_9 else 100


def send(board, line):
    """Return the reply to a line, and its errors. It must end in the quiet format.

    If a lack of memory refuses the line that asks for that format, it is sent again, as a program would.
    """
    ending = "format quiet;*IDN?\n" if "format" in line else "*IDN?\n"
    board.pico.write(f"{line}\n{ending}".encode())
    said, patience_ms = "", 30_000 + 10_000 * line.count(";")
    for _ in range(3):
        with suppress(TimeoutError):
            said += board.pico.read_until(re.compile(rb"(^|\n)rtdkit,[^\n;]*\n"), patience_ms).decode()
            break
        print("sent again")
        board.pico.write(ending.encode())
    assert said, f"the console does not answer after {line}"
    errors = []
    while not (error := board.ask("SYST:ERR?")).startswith("0,"):
        errors.append(error)
        assert len(errors) < 20, errors
    return said.splitlines()[:-1], errors


# {n} is a channel. The last one is the witness, and is left alone.
LINES = """
READ? | READ? (@{n}) | FETC? (@1:{last}) | *TST? | CALC:MEAN? (@1:{last}) | ALAR? (@1:{last}) | ALAR:CLE
SETT? | help | help wires | format human;help | format json | LOG:CAT? | LOG:CHECK? 1 | SYST:TROU? | *SAV
*RST | CAL:PROBE curve=its90,rtpw=100.004,a=-0.0196,b=-1e-4,a4=-0.0196,(@{n})
CAL:POINT 25.{n},(@{n}) | CAL:CLEAR (@{n}) | CAL:UNDO | CAL:ICE (@{n}) | ch{n}.probe pt100
probe pt1000 | rref 4300;prob pt1000;*SAV | wires 7 | cs 18 | nonsense | mains 50 | mains 60
ch{n}.average 2 | unset ch{n}.average | ch{n}.name n{n} | ch{n}.alarm_low -{n} | alarm_band 0.{n}
STAT:QUES:COND? | CAL? (@{n}) | stable_time {n}0 | log_flush {n}0 | ch{n}.alarm_latch on
"""


def random_line(pick, channels):
    line = pick.choice(re.split(r" \| |\n", LINES.strip()))
    return line.format(n=pick.randint(1, channels - 1), last=channels)


def check_alarm_and_readings(board, pin, line):
    """Take the witness into its alarm and out again."""
    channels = len(board.chips)
    for celsius, level in ((400, 1), (25, 0)):
        board.chips[-1].set_celsius(celsius)
        board.pico.run(2000)
        assert pin[-1] == level, line
    readings = [float(each) for each in board.ask(f"READ? (@1:{channels})").split(",")]
    assert readings == pytest.approx([25] * channels, abs=0.8)


def check_log(board, alarm_count):
    """Every channel must have a good record in each ten seconds, and the witness each of its alarms."""
    first, last = map(int, board.ask("LOG:CAT?").split(","))
    records = []
    for number in range(first, last + 1):
        data = board.pico.read_file(f"log/{number:08}.rtl")
        records += decode_records(data, decode_header(data)[1])
    for channel in range(1, len(board.chips) + 1):
        own = [each for each in records if each[1] & CHANNEL_MASK == channel]
        assert {each[2] for each in own} == {""}
        assert len({each[3] // 10 for each in own}) == own[-1][3] // 10 + 1
    alarms = "".join(str(each[1] >> ALARM_SHIFT) for each in own)
    assert alarms.count("01") == alarms.count("10") == alarm_count


def endure(commands, channels, settings=ALL_ON):
    """Send random commands, and return those that were refused for lack of memory.

    The console must answer each, the bias must keep its limit, and no channel, alarm or record may be lost.
    """
    pick = random.Random(1)
    with thermometer(IMAGE, settings.split(), (25,) * channels) as board:
        pin = []
        board.pico.on_output(15, pin.append)
        board.quieten()
        boots = board.pico.boots
        refused = []
        took_s = []  # each line with its check of the error queue, in emulated time
        longest_ms = 0
        for count in range(1, commands + 1):
            if count % 25 == 1:  # the readings after a jump are confirmed, which is no command's doing
                board.pico.run(1500)
                board.longest_bias_ms()
            line = random_line(pick, channels)
            sent_us = board.pico.now_us()
            _, errors = send(board, line)
            took_s.append((board.pico.now_us() - sent_us) / 1e6)
            assert not [error for error in errors if error.startswith(("-300", "-240", "-25"))], line
            refused += [line for error in errors if error.startswith("-225")]
            print(count, board.pico.now_us() // 10**6, line, *(error[:4] for error in errors), flush=True)
            longest_ms = max(longest_ms, board.longest_bias_ms())
            assert longest_ms <= MAX_BIAS_MS, line
            if count % 25 == 0:
                check_alarm_and_readings(board, pin, line)
        print(f"longest bias {longest_ms} ms; {len(refused)} of {commands} refused for lack of memory")
        print(f"a command took {median(took_s):.2f} s in the median, and {max(took_s):.2f} s at most")
        assert board.ask("SYST:TROU?") == '0,"No trouble"'
        check_log(board, commands // 25)
        assert (board.pico.boots, [chip.violations for chip in board.chips]) == (boots, [[]] * channels)
    return refused


def test_25_random_commands_lose_no_channel_alarm_or_log():
    endure(25, channels=8)


@pytest.mark.long
def test_500_random_commands_lose_no_channel_alarm_or_log():
    refused = endure(MANY_COMMANDS, channels=8)
    assert len(refused) <= 43 * MANY_COMMANDS // 500, refused


@pytest.mark.long
def test_four_channels_with_the_uncertainty_refuse_none_of_500_random_commands():
    refused = endure(MANY_COMMANDS, channels=4, settings=ALL_ON + " uncertainty=on")
    if refused and CIRCUITPYTHON:
        pytest.xfail(f"{len(refused)} were refused: CircuitPython's heap is too small for that")
    assert refused == []


@pytest.mark.long
def test_eight_channels_can_be_calibrated_and_a_mistake_leaves_them_running():
    with thermometer(IMAGE, ALL_ON.split(), (25,) * 8) as board:
        pin = []
        board.pico.on_output(15, pin.append)
        board.quieten()

        def codes(line):
            return [error[:4] for error in send(board, line)[1]]

        for line in ("READ?", "help", "SETT?", "CALC:MEAN?", "LOG:CAT?", "*SAV"):
            assert (line, codes(line)) == (line, [])
        assert codes("CAL:PROBE curve=its90,rtpw=100.004,a=-0.0196,b=-1e-4,a4=-0.0196") == []
        assert [codes("CAL:POINT 24.6"), codes("CAL?"), codes("probe pt1000")] == [[], [], ["-221"]]
        first, *others = [float(each) for each in board.ask("READ? (@1:8)").split(",")]
        assert first == pytest.approx(24.6, abs=0.001)
        assert others == pytest.approx([25] * 7, abs=0.02)
        board.chips[7].set_celsius(400)
        board.pico.run(2000)
        assert (pin[-1], codes("display off")) == (1, [])


# With the error that each is to give, if any.
EVERY_COMMAND = """
*IDN?;*OPC?;*TST?;*CLS;SYST:ERR?;:SYST:ERR:NEXT?;:SYST:TROU?;CHAN?;MEM?;TIME 1800000000;TIME?;:SETT?
READ?;MEAS:TEMP?;RES?;:FETC?;FETC:FAUL?;STAT?;FLAG?;GLIT?
*ESE 60;*SRE 32;*OPC;*WAI;*STB?;*ESR?;*ESE?;*SRE?;STAT:PRES;:SYST:VERS?;SLE?;NET?;:MEAS?
STAT:QUES:ENAB #H10;ENAB?;COND?;EVEN?;:STAT:QUES?;:STAT:OPER:ENAB 16;ENAB?;COND?;EVEN?;:STAT:OPER?
DIAG:CHIP? 1,50,130,3,160,100;TURN?;VERS?
format human;help;help settings;help? alarm_high;SETT?;alarm_high 900F;READ?
wires 3;;wires 4;mains 60;*SAV;*RST
CALC:MIN?;MAX?;MEAN?;COUN?;STAB?;DIFF?;:READ?;READ?;CALC:SDEV?;CLE;:ALAR?;ALAR:CLE
stable_time 1;READ?;READ?;CALC:RATE?
LOG:CAT?;SEAL;RUN?;CHEC? 1;DATA? 1,0;COP 0;COP?;ERAS 1,1 -221
CAL:REF 109.8;:CAL:REF:CLE;:CAL:POINT 25.2;UNDO;LOW 25;:CAL?;CAL:CLE
CAL:LOW 25;HIGH 25.1 -222
CAL:ICE -222
SYST:TIME 1800000000;:CAL:POINT 25.2+-0.05;DUE 2026-01-31;DUE?;CHEC? 25;BOIL? 943;:READ?;FETC:FLAG?
CAL:BOIL 943 -222
uncertainty on;CAL:POINT 25.2;HIST?;:READ?;FETC:UNC?;:FETC:UNC:TERM?
format human;CAL:PROBE curve=cvd,r0=100,a=3.9083e-3,b=5.775e-7;DOUB?
CAL:PROBE curve=table,points="0:100 50:119.4 100:138.5";POINT 25.2
CAL:PROBE curve=steinhart-hart-inverse,b0=-6,b1=3190;:probe cu100
CAL:PROBE curve=cvd,r0=100.02,alpha=0.00385,delta=1.5,beta=0.11;POINT 25.2
CAL:PROBE curve=its90,rtpw=100.01,a=-0.0196,b=-1e-4,a4=-0.0196;POINT 25.2
CAL:PROBE curve=actis-crovini,r0=100,a=3.9083e-3,b=-5.775e-7,gamma=0.01;POINT 25.2
CAL:PROBE curve=two-point,t1=0,r1=100,t2=100,r2=138.5;POINT 25.2
CAL:PROBE curve=two-point,t1=0,r1=100,t2=100,r2=138.5,z1=0.01,low=0,high=100
CAL:PROBE curve=steinhart-hart-normalized,r0=109.7,b=3200;POINT 25.2
CAL:POINT 25.2;:lead 1;wires 2 -221
CAL:PROBE curve=beta,r0=lots,beta=3000 -221
CAL:PROBE curve=its90,rtpw=100,a=x -221
CAL:PROBE curve=two-point,t1=-300,r1=100,t2=100,r2=138.5,reference=ni100 -221
probe pt100-jemima;;probe ni100;;probe ptc110-tcr3000;;probe pt100;unset lead
probe pt1000 -221
cs 18 -221
interval soon -224
nonsense -113
ch2.adc 26;ch2.rref 10k;ch2.probe ntc10k-b3950;READ? 2
display off;log off;;display on;log on;alarm_latch on;alarm_high 20;READ?;*SAV;ALAR:CLE
""".strip().split("\n")


def test_the_list_has_every_command():
    headers = set()
    for line in EVERY_COMMAND:
        path = ""
        for header in [syntax.parse(each)[0] for each in line.split(";") if each]:
            header = header.lstrip(":") if header[0] in ":*" or ":" in header[:5] else path + header
            headers |= {header, header.rpartition(":")[2]}
            path = path if header[0] == "*" else header[: header.rfind(":") + 1]
    patterns = [pattern for commands, _ in lookup.SUBSYSTEMS for pattern, _ in commands()]
    assert [each for each in patterns if not any(syntax.matches(header, each) for header in headers)] == []


# The lines that the quick form tries: they save, show help, and build a curve and calibrate it.
QUICK_WORDS = ("mains 60;*SAV", "help settings", "curve=its90,rtpw=100.01")


def quick_or_long(line):
    if any(words in line for words in QUICK_WORDS):
        return line
    return pytest.param(line, marks=pytest.mark.long)


@only_circuitpython_9
@pytest.mark.parametrize("line", [quick_or_long(line) for line in EVERY_COMMAND])
def test_every_command_leaves_128_bytes_of_circuitpython_9s_stack(line):
    """Each line has a board of its own, since code that is loaded for the first time goes deepest."""
    smaller = {"settings.toml": f"CIRCUITPY_PYSTACK_SIZE = {1536 - 128}\n"}
    with thermometer(IMAGE, ALL_ON.split(), (25, 25), files=smaller) as board:
        board.pico.drive_adc(26, lambda: 0.5)
        board.quieten()
        board.pico.run(2000)
        text, code = re.fullmatch(r"(.*?)(?: (-\d{3}))?", line).groups()
        _, errors = send(board, text)
        assert [error.partition(",")[0] for error in errors] == [code] * bool(code), errors
        assert "stack" not in "".join(errors)
        board.pico.power_cycle()
        board.pico.run(8000)
        board.pico.read()
        board.chips[0].play("open")
        said, errors = send(board, "format quiet;READ?;*CLS;FETC:FAUL? (@1,2);:SYST:TROU?")
        assert (said[-1], errors) == ('9.91E37;probe-open,none;0,"No trouble"', [])
