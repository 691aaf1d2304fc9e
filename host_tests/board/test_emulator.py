"""The emulated Pico itself, on the UF2 image that RTDKIT_IMAGE names."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import pytest
import serial

from rtdkit_emulator import BoardError, Pico
from support.image import IMAGE, needs_an_image, only_circuitpython, only_micropython

pytestmark = needs_an_image


class Recorder:
    """An SPI bus that inverts each byte, and an I2C device."""

    def __init__(self, pico: Pico) -> None:
        self.pico = pico
        self.mode = self.baudrate = -1
        self.times_us: list[int] = []
        self.writes: list[bytes] = []

    def exchange(self, byte: int) -> int:
        self.times_us.append(self.pico.now_us())
        return byte ^ 0xFF

    def write(self, data: bytes) -> None:
        self.writes.append(data)


@pytest.fixture
def pico() -> Iterator[Pico]:
    with Pico(IMAGE) as board:
        yield board


def either(pico: Pico, micropython: str, circuitpython: str) -> str:
    if pico.runtime == "micropython":
        return pico.exec("from machine import *\n" + micropython)
    return pico.exec(
        "import analogio, busio, digitalio, microcontroller\nfrom board import *\n" + circuitpython
    )


def test_exec_gives_output_or_the_traceback(pico: Pico) -> None:
    assert pico.exec("import sys; print(sys.implementation.name)") == pico.runtime + "\n"
    with pytest.raises(BoardError, match="ZeroDivisionError"):
        pico.exec("1 / 0")


def test_sleep_takes_emulated_time(pico: Pico) -> None:
    pico.exec("import time")
    start_us = pico.now_us()
    pico.exec("time.sleep(50)")
    assert pico.now_us() - start_us == pytest.approx(50e6, rel=1e-3)


@pytest.mark.parametrize("count", [3, 100])  # the longer one goes by DMA
def test_spi_bytes_arrive_at_the_baud_rate(pico: Pico, count: int) -> None:
    bus = Recorder(pico)
    pico.attach_spi(bus)
    either(
        pico,
        "spi = SPI(0, 1000000, polarity=1, phase=1, sck=Pin(18), mosi=Pin(19), miso=Pin(16))",
        "spi = busio.SPI(GP18, GP19, GP16); spi.try_lock()\n"
        "spi.configure(baudrate=1000000, polarity=1, phase=1)",
    )
    reply = pico.exec(f"b = bytearray({count}); spi.write_readinto(bytes(range({count})), b); print(list(b))")
    assert reply == f"{[255 - i for i in range(count)]}\n"
    assert bus.mode == 3
    assert bus.baudrate == pytest.approx(1e6, rel=0.02)
    assert bus.times_us[-1] - bus.times_us[0] == pytest.approx(8 * (count - 1), rel=0.1)


def test_i2c_device_is_found_and_gets_whole_writes(pico: Pico) -> None:
    display = Recorder(pico)
    pico.attach_i2c(0x3C, display)
    either(pico, "i2c = I2C(0, scl=Pin(5), sda=Pin(4))", "i2c = busio.I2C(GP5, GP4); i2c.try_lock()")
    assert pico.exec("print(i2c.scan()); i2c.writeto(0x3C, bytes(range(200)))") == "[60]\n"
    with pytest.raises(BoardError, match="OSError"):
        pico.exec("i2c.writeto(0x3D, b'a')")
    assert display.writes == [bytes(range(200))]


def test_pins_reach_python(pico: Pico) -> None:
    levels: list[int] = []
    pico.on_output(17, levels.append)
    pico.drive_input(20, lambda: levels[-1])
    pico.drive_adc(27, lambda: 0.25)
    reply = either(
        pico,
        "out, pin = Pin(17, Pin.OUT, value=0), Pin(20, Pin.IN)\n"
        "low = pin(); out(1); print(low, pin(), ADC(27).read_u16() >> 8)",
        "out, pin = digitalio.DigitalInOut(GP17), digitalio.DigitalInOut(GP20); out.switch_to_output(False)\n"
        "low = pin.value; out.value = True\n"
        "print(int(low), int(pin.value), analogio.AnalogIn(GP27).value >> 8)",
    )
    assert (reply, levels) == ("0 1 64\n", [0, 1])


@only_micropython
def test_a_pio_program_keeps_its_own_time_and_waits_for_its_fifo(pico: Pico) -> None:
    program = """
import machine, rp2
@rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
def pulses():
    pull()
    mov(x, osr)
    label("again")
    set(pins, 1)[2]
    set(pins, 0)[5]
    jmp(x_dec, "again")
    mov(isr, invert(osr))
    push()
sm = rp2.StateMachine(1, pulses, freq=10_000, set_base=machine.Pin(15))
"""
    pico.exec(program)
    edges_us: list[int] = []
    pico.on_output(15, lambda _: edges_us.append(pico.now_us()))
    edges_us.clear()  # of the level that it has now
    pico.exec("sm.active(1)")
    pico.run(10)
    assert edges_us == []

    assert pico.exec("sm.put(2); print(hex(sm.get()))") == "0xfffffffd\n"
    assert [b - a for a, b in pairwise(edges_us)] == [300, 700, 300, 700, 300]

    pico.exec("sm.put(1000)")
    pico.run(10)  # the processor sleeps
    pico.exec("sm.active(0)")
    count = len(edges_us)
    pico.run(10)
    assert len(edges_us) == count >= 6 + 20


def test_installed_files_outlive_the_emulator(tmp_path: Path) -> None:
    (tmp_path / "tree/lib").mkdir(parents=True)
    (tmp_path / "tree/lib/answer.py").write_text("# padding\n" * 1000 + "VALUE = 42\n")
    with Pico(IMAGE, tmp_path / "flash.bin") as pico:
        pico.install(tmp_path / "tree")
    with Pico(IMAGE, tmp_path / "flash.bin") as pico:
        assert pico.exec("import answer; print(answer.VALUE)") == "42\n"


def test_files_pass_both_ways_while_a_program_runs(pico: Pico) -> None:
    program = """
import time
with open("log/A long name.bin", "rb") as old, open("log/copy.bin", "wb") as new:
    new.write(old.read())
while True:
    print("alive")
    time.sleep(1)
"""
    data = bytes(range(256)) * 40
    with pytest.raises(FileNotFoundError):
        pico.read_file("log/copy.bin")
    pico.install({"log/A long name.bin": data * 2})
    files = {"main.py": program}
    if pico.runtime == "circuitpython":
        files = {"code.py": program, "boot.py": "import storage; storage.remount('/', readonly=False)"}
    pico.install({**files, "log/A long name.bin": data})
    pico.read_until(b"alive", 10_000)
    boots = pico.boots
    assert pico.read_file("log/copy.bin") == data
    with pytest.raises(FileNotFoundError):
        pico.read_file("log/absent.bin")
    pico.read_until(b"alive")
    assert pico.boots == boots


def test_an_install_that_does_not_fit_changes_nothing(pico: Pico) -> None:
    pico.install({"kept": "old"})
    with pytest.raises(OSError, match="full"):
        pico.install({"kept": "new", "large": bytes(2 << 20)})
    assert pico.read_file("kept") == b"old"


@only_circuitpython
def test_settings_toml_sets_the_size_of_circuitpythons_stack(pico: Pico) -> None:
    program = """
import time
def depth():
    try:
        return 1 + depth()
    except RuntimeError:
        return 1
while True:  # what is printed before USB is up is lost
    print("depth", depth())
    time.sleep(0.1)
"""

    def depth(size: int | None) -> int:
        settings = f"CIRCUITPY_PYSTACK_SIZE = {size}\n" if size else ""
        pico.install({"code.py": program, "settings.toml": settings})
        pico.read_until(b"depth ", 10_000)
        return int(pico.read_until(b"\n"))

    small, default, double = depth(1408), depth(None), depth(2 * 1408)
    assert small < default < double
    assert double == pytest.approx(2 * small, abs=3)
    assert default == depth(1536 if pico.version.startswith("9.") else 2048)


def test_starved_watchdog_resets_the_board(pico: Pico) -> None:
    either(
        pico,
        "WDT(timeout=1000)",
        "import watchdog; w = microcontroller.watchdog; w.timeout = 1; w.mode = watchdog.WatchDogMode.RESET",
    )
    pico.run(950)
    assert pico.boots == 1
    pico.run(100)
    assert pico.boots == 2
    assert pico.exec("print(1)") == "1\n"


def test_output_waits_while_the_host_does_not_read(pico: Pico) -> None:
    pico.exec("pass")
    pico.host_reading = False
    pico.write(b"print(6 * 7)\x04")
    pico.run(100)
    assert pico.read() == b""
    pico.host_reading = True
    pico.read_until(b"42\r\n")


def test_pyserial_opens_the_served_port(pico: Pico) -> None:
    pico.exec("pass")
    with pico.serve() as port, serial.Serial(port, timeout=20) as client:
        client.write(b"print(6 * 7)\x04")
        assert client.read_until(b"42\r\n").endswith(b"42\r\n")


def test_the_port_is_served_only_once_the_board_has_booted(pico: Pico) -> None:
    with pico.serve(realtime=True):
        assert pico.connected
