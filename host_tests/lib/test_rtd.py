import time

import pytest

from rtdkit import RTD, RTDFault
from rtdkit_sim import Chip, Probe, VirtualClock
from support.interpreters import run_script
from support.rig import Rig

HALF_CODE = 0.023


@pytest.mark.parametrize("api", ["machine", "busio"])
@pytest.mark.parametrize("mains", [50, 60])
@pytest.mark.parametrize("wires", [2, 3, 4])
def test_reads_right_and_within_the_datasheet(api, mains, wires):
    rig = Rig(api=api, wires=wires, mains=mains, chip={"quirks": ("slow", "start-clears-early")})
    for celsius in (-200, -40, 0, 21.5, 21.9, 850):
        rig.chip.set_celsius(celsius)
        assert rig.rtd.temperature == pytest.approx(celsius, abs=HALF_CODE)
        assert not rig.chip.bias
    assert rig.chip.violations == []


def test_a_slow_filter_gets_the_time_it_needs():
    rig = Rig(probe="pt1000", rref="10k", chip={"rref": 10000, "probe": Probe(5, lambda t: 1000)})
    assert rig.rtd.temperature == pytest.approx(0, abs=0.05)
    assert rig.chip.violations == []


@pytest.mark.parametrize("bits", [29, 30])
def test_timing_survives_the_tick_wrap(bits):
    for wrap_ms in range(300, 380, 3):
        rig = Rig(clock=VirtualClock(bits, wrap_ms), chip={"quirks": ("slow", "start-clears-early")})
        for step in range(4):
            rig.chip.set_celsius(25 + step / 2)
            assert rig.rtd.temperature == pytest.approx(25 + step / 2, abs=HALF_CODE)
        assert 380_000 < rig.clock.now_us() < 550_000
        assert rig.chip.violations == []


def test_start_and_poll_never_sleep_and_report_each_reading_once():
    rig = Rig()
    rig.clock.sleep_ms = None
    rig.rtd.start()
    results = []
    for _ in range(1000):
        results.append(rig.rtd.poll())
        rig.clock.spend_us(1000)
    assert results.count(True) == 1
    assert (rig.rtd.reading.code, rig.rtd.reading.fault) == (8362, None)  # 109.7347 / 430 * 32768


def test_a_blocking_read_owes_nothing_to_an_abandoned_start():
    rig = Rig()
    rig.rtd.read()
    rig.poll_for(30)
    rig.clock.sleep_ms(1000)
    rig.chip.set_celsius(25.5)
    assert rig.rtd.temperature == pytest.approx(25.5, abs=HALF_CODE)


def test_readings_returned_by_read_are_not_overwritten():
    rig = Rig()
    first = rig.rtd.read()
    rig.chip.play("open")
    assert rig.rtd.read().fault
    assert (first.fault, first.code) == (None, 8362)


@pytest.mark.parametrize("api", ["machine", "busio"])
def test_an_interrupt_at_any_moment_leaves_bias_off_and_the_bus_free(api):
    for countdown in range(1, 60):
        rig = Rig(api=api)
        left = [countdown]

        def interrupt(left=left):
            left[0] -= 1
            if not left[0]:
                raise KeyboardInterrupt

        rig.board.before_transfer = interrupt
        with pytest.raises(KeyboardInterrupt):
            rig.readings(2)
        assert not rig.chip.bias
        assert rig.board.levels[17] == 1
        assert rig.rtd.temperature == pytest.approx(25, abs=HALF_CODE)


def test_a_mean_keeps_the_extra_resolution():
    celsius = 25.007  # half way between two codes
    rig = Rig(celsius, average=1024, mode="continuous", chip={"noise": 1})
    assert rig.rtd.temperature == pytest.approx(celsius, abs=0.004)
    assert 100 < rig.rtd.reading.fraction < 156


def test_a_faulty_sample_never_enters_a_mean():
    rig = Rig(average=8)
    rig.poll_for(400)
    rig.chip.play("over-voltage")
    rig.chip.set_celsius(25.5)
    assert rig.poll_for(60) == []
    rig.chip.repair()
    rig.chip.set_celsius(25)
    reading = rig.poll_for(1200)[0]
    assert (reading.code, reading.fraction, rig.rtd.glitches) == (8362, 0, 1)


def test_lead_resistance_and_offset():
    cable = {"leads": (0.9, 0.9)}
    assert Rig(wires=2, chip=cable).rtd.temperature == pytest.approx(29.65, abs=0.03)
    assert Rig(wires=2, lead=1.8, chip=cable).rtd.temperature == pytest.approx(25, abs=HALF_CODE)
    assert Rig(wires=3, offset="-0.5", chip=cable).rtd.temperature == pytest.approx(24.5, abs=HALF_CODE)


@pytest.mark.parametrize("quirks", [(), ("slow",), ("too-slow",)])
@pytest.mark.parametrize("drdy", [False, True])
@pytest.mark.parametrize("mains", [50, 60])
def test_continuous_mode_delivers_no_conversion_twice(mains, drdy, quirks):
    ramp = Probe(lambda seconds: 5 * seconds)  # a new code for each conversion
    rig = Rig(mode="continuous", mains=mains, drdy=drdy, chip={"probe": ramp, "quirks": quirks})
    codes = [reading.code for reading in rig.poll_for(7000)]
    assert len(codes) == len(set(codes)) > 0.85 * rig.chip.conversions
    assert rig.chip.violations == []


def test_eight_channels_overlap_beside_a_device_in_another_mode():
    rig = Rig()
    chips = [rig.board.add_chip(Chip(rig.clock, Probe(10 * n), wires=2 + n % 3), n) for n in range(8)]
    rtds = [RTD(rig.spi, rig.machine.Pin(n), 2 + n % 3, 430, clock=rig.clock) for n in range(8)]
    chips[3].play("unplugged")
    seen = [[] for _ in rtds]
    while rig.clock.now_us() < 2_000_000:
        for rtd, found in zip(rtds, seen):
            rig.spi.init(baudrate=20_000_000, polarity=1, phase=0)
            rig.spi.write(b"SD")
            rtd.start()
            if rtd.poll():
                found.append(rtd.reading.microcelsius)
        rig.clock.spend_us(200)
    assert set(seen.pop(3)) == {None}
    for n, found in zip((0, 1, 2, 4, 5, 6, 7), seen):
        assert found == pytest.approx([10e6 * n] * len(found), abs=HALF_CODE * 1e6)
        assert len(found) > 20
        assert chips[n].violations == []


def test_a_held_bus_lock_is_a_fault_not_a_hang():
    rig = Rig(api="busio")
    assert rig.spi.try_lock()
    assert rig.names(1) == ["bus-busy"]
    rig.spi.unlock()
    assert rig.names(1) == [None]


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ({"wires": 5}, "wires"),
        ({"rref": 43}, "rref"),
        ({"mains": 55}, "mains"),
        ({"mode": "fast"}, "mode"),
        ({"check": 0}, "check"),
        ({"average": 0}, "average"),
        ({"lead": 1}, "wires = 2"),
        ({"offset": 99}, "offset"),
        ({"jump": 0}, "jump must lie between"),
        ({"restore": {"baud": 1}}, "restore must be"),
        ({"restore": {"baudrate": "fast"}}, "restore must be"),
        ({"restore": {"baudrate": 10**6, "phase": 2}}, "restore must be"),
        ({"driver": "adafruit"}, "CircuitPython or Blinka"),
        ({"probe": "pt1000"}, "4300 for a Pt1000"),
    ],
)
def test_bad_arguments_are_named(arguments, word):
    with pytest.raises(ValueError, match=word):
        Rig(**arguments)


def test_wires_and_rref_have_no_default():
    rig = Rig()
    with pytest.raises(TypeError):
        RTD(rig.spi, rig.cs)
    with pytest.raises(ValueError, match="spi and cs must be"):
        RTD(rig.spi, 17, wires=4, rref=430)


@pytest.fixture
def adafruit(monkeypatch):
    rig = Rig(-100, api="busio", driver="adafruit", wires=3, mains=60, chip={"leads": (1, 1)})
    monkeypatch.setattr(time, "sleep", lambda seconds: rig.clock.spend_us(round(seconds * 1e6)))
    return rig


def test_adafruits_driver_can_supply_the_codes(adafruit):
    assert adafruit.rtd.temperature == pytest.approx(-100, abs=HALF_CODE)
    adafruit.chip.reset()
    assert adafruit.rtd.temperature == pytest.approx(-100, abs=HALF_CODE)


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        ("open", "above-range"),
        ("short", "probe-short"),
        ("over-voltage", "over-voltage"),
        ("unplugged", "no-chip"),
    ],
)
def test_adafruits_fault_flags_are_honoured(adafruit, fault, name):
    adafruit.rtd.read()
    adafruit.chip.play(fault)
    with pytest.raises(RTDFault) as caught:
        print(adafruit.rtd.temperature)
    assert caught.value.name == name


SETUP = """
import micropython
from rtdkit import RTD
from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock
clock = VirtualClock(30, 400)
board = Board(clock)
chip = board.add_chip(Chip(clock, Probe(800), noise=1), 17)
machine = Machine(board)
"""


@pytest.mark.parametrize("options", ["mode='one-shot'", "mode='continuous', check=0.5, average=64, offset=1"])
def test_a_steady_sample_allocates_nothing_with_31_bit_integers(options):
    script = f"""
def outside(work, a=None, b=None):  # the simulation may allocate; the library may not
    locked = micropython.heap_unlock() >= 0 if armed else False
    result = work(a, b)
    if locked:
        micropython.heap_lock()
    return result

class Wires:
    def init(self, baudrate, polarity, phase, bits): pass
    def write(self, data): pass
    def write_readinto(self, data, into): outside(transfer, data, into)
    def value(self, level): outside(select, level)
    def ticks_ms(self): return outside(tick)

spi = machine.SPI(0, phase=1)
transfer, select = spi.write_readinto, lambda level, _: board.write_pin(17, level)
tick = lambda *_: clock.spend_us(500) or clock.ticks_ms()
armed = False
rtd = RTD(Wires(), Wires(), 4, 430, clock=Wires(), {options})
rtd.converter.microcelsius(28630 - 100), rtd.converter.microcelsius(28630 + 100)

def sample(count):
    for _ in range(count):
        rtd.start()
        while not rtd.poll():
            pass

sample(1)
armed = True
micropython.heap_lock()
sample(12)
micropython.heap_unlock()
print(rtd.reading.microcelsius, chip.violations)
"""
    value, violations = run_script("wasm", SETUP + script, timeout=60).split()
    assert (int(value), violations) == (pytest.approx(800.5e6, abs=0.7e6), "[]")


def test_a_fresh_reading_drops_the_sample_and_the_mean_that_are_under_way():
    for average in (1, 8):
        rig = Rig(average=average)
        rig.rtd.read()
        rig.poll_for(75 * average - 30)
        rig.chip.set_celsius(25.5)  # too small a step to count as a jump
        assert rig.rtd.temperature == pytest.approx(25.5, abs=HALF_CODE)
