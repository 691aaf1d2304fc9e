"""The modules of a board's runtime, on the simulator and its virtual time. A program follows this text."""

import sys
import time

from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock  # noqa: F401

clock = VirtualClock()
simulated = Board(clock)
machine = Machine(simulated)


def module(name, **members):
    sys.modules[name] = type(name, (), members)


def sleep(seconds):
    clock.sleep_ms(int(-(-seconds * 1000 // 1)))


class SPI:
    def __init__(self, clock=None, MOSI=None, MISO=None):
        self._spi = machine.SPI(0)
        self._locked = False

    def try_lock(self):
        was, self._locked = self._locked, True
        return not was

    def unlock(self):
        self._locked = False

    def configure(self, *, baudrate=100_000, polarity=0, phase=0, bits=8):
        self._spi.init(baudrate=baudrate, polarity=polarity, phase=phase, bits=bits)

    def write(self, buffer, *, start=0, end=None):
        self._spi.write(bytes(buffer[start:end]))

    def readinto(self, buffer, *, start=0, end=None, write_value=0):
        out = bytes([write_value]) * len(buffer[start:end])
        self.write_readinto(out, buffer, in_start=start, in_end=end)

    def write_readinto(self, out, into, *, out_start=0, out_end=None, in_start=0, in_end=None):
        answer = bytearray(len(into[in_start:in_end]))
        self._spi.write_readinto(bytes(out[out_start:out_end]), answer)
        into[in_start:in_end] = answer


class DigitalInOut:
    def __init__(self, gpio):
        self._pin = machine.Pin(gpio)

    def switch_to_output(self, value=False, drive_mode=None):
        self._pin.init(machine.Pin.OUT, value=value)

    def switch_to_input(self, pull=None):
        self._pin.init(machine.Pin.IN)

    value = property(lambda self: bool(self._pin.value()), lambda self, level: self._pin.value(level))


class AnalogIn:
    reference_voltage = 3.3
    value = 32768

    def __init__(self, gpio):
        pass


if sys.implementation.name == "micropython":
    sys.modules["machine"] = machine
    members = {name: getattr(time, name) for name in dir(time) if name[0] != "_"}
    members.update(sleep=sleep, sleep_ms=clock.sleep_ms, sleep_us=lambda us: sleep(us / 1e6))
    members.update(ticks_ms=clock.ticks_ms, ticks_us=lambda: 1000 * clock.ticks_ms() % 2**30)
    module("time", **members)
else:
    time.sleep = sleep
    time.monotonic = time.perf_counter = lambda: clock.ticks_ms() / 1000
    time.monotonic_ns = time.perf_counter_ns = lambda: clock.ticks_ms() * 1_000_000
    module("busio", SPI=SPI)
    module("digitalio", DigitalInOut=DigitalInOut)
    module("analogio", AnalogIn=AnalogIn)
    module("board", SPI=SPI, D5=5, A0=26, **{f"GP{gpio}": gpio for gpio in range(29)})
