"""Uses each name and argument that the manual of rtdkit 0.1.0 gives for the library and the simulator."""

import asyncio

import rtdkit.cvd
import rtdkit.tolerance
import rtdkit_sim.chip
from rtdkit import RTD, Converter, RTDFault, aio, flat
from rtdkit.bridge import HalfBridge
from rtdkit.probefile import curve_from
from rtdkit_app import run
from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock

HALF_A_CODE = 0.02  # kelvin


def near(value, wanted, within=HALF_A_CODE):
    assert abs(value - wanted) <= within, (value, wanted)


def raised(kind, action):
    try:
        action()
    except kind as error:
        return error
    raise AssertionError("nothing was raised")


class Rig:
    def __init__(self, celsius=21.5, **chip):
        self.clock = VirtualClock()
        self.board = Board(self.clock)
        self.chip = self.board.add_chip(Chip(self.clock, Probe(celsius), **chip), cs=17)
        self.machine = Machine(self.board)
        self.spi = self.machine.SPI(0)

    def rtd(self, wires=4, rref=430, **more):
        return RTD(self.spi, self.machine.Pin(17), wires=wires, rref=rref, clock=self.clock, **more)

    def polled(self, rtd, ms):
        """Return the temperatures that come in this time."""
        found = []
        for _ in range(ms):
            if rtd.poll():
                found.append(rtd.reading.microcelsius / 1e6)
            self.clock.sleep_ms(1)
        return found


def simulator():
    rig = Rig(wires=3, leads=(1.0, 1.1), noise=0.5)
    rtd = rig.rtd(wires=3)
    near(rtd.temperature, 21.76, 0.08)  # the leads differ by 0.1 ohm
    rig.chip.play("open")
    assert rtd.read().fault.name == "probe-open"
    assert rig.chip.violations == []
    for quirk in (
        "slow",
        "start-clears-early",
        "restart-ignored",
        "exclusive-thresholds",
        "low-threshold-ffff",
        "torn-result",
        "over-voltage-aborts",
        "cycle-needs-second-step",
        "clear-works-with-commands",
    ):
        assert quirk in rtdkit_sim.chip.QUIRKS
        near(Rig(quirks=(quirk,)).rtd().temperature, 21.5)


def arguments():
    rig = Rig()
    near(RTD(rig.spi, rig.machine.Pin(17), 4, 430, "pt100", 60, clock=rig.clock).temperature, 21.5)
    rtd = RTD(
        spi=rig.spi,
        cs=rig.machine.Pin(17),
        wires=4,
        rref="430R",
        probe="PT100",
        mains=50,
        mode="one-shot",
        check=5,
        drdy=None,
        average=1,
        lead=0,
        offset=0,
        capacitor=100,
        method="exact",
        driver="rtdkit",
        clock=rig.clock,
    )
    near(rtd.temperature, 21.5)
    near(Rig().rtd(rref="4k3", probe="pt1000").temperature, 21.5)  # the same ratio
    near(Rig().rtd(rref="430.12").temperature, 21.58)
    near(Rig().rtd(rref=430.0, offset=-1.5, capacitor=1000).temperature, 20)
    near(Rig(wires=2, leads=(0.5, 0.5)).rtd(wires=2, lead="1").temperature, 21.5)
    near(Rig(-150).rtd(method="maeder").temperature, -150, 0.04)
    rig = Rig()
    rig.board.add_chip(rig.chip, cs=17, drdy=10)
    near(rig.rtd(drdy=rig.machine.Pin(10, rig.machine.Pin.IN)).temperature, 21.5)
    for bad in (
        {"wires": 5},
        {"rref": 43},
        {"mains": 55},
        {"probe": "banana"},
        {"average": 0},
        {"mode": "x"},
    ):
        raised(ValueError, lambda bad=bad: Rig().rtd(**bad))


def readings():
    rtd = Rig(25).rtd()
    assert isinstance(rtd.temperature, float)
    reading = rtd.read()
    assert (reading.code, reading.fraction, reading.fault, reading.extrapolated) == (8362, 0, None, False)
    assert isinstance(reading.microcelsius, int)
    near(reading.microcelsius, 24_990_149, 50)
    assert rtd.converter.microcelsius(reading.code) == reading.microcelsius == rtd.reading.microcelsius
    assert rtd.glitches == 0
    rtd = Rig(25, noise=1).rtd(average=16)
    means = [rtd.read() for _ in range(3)]
    near(means[2].code + means[2].fraction / 256, 8362.3, 1)
    assert any([mean.fraction for mean in means])


def faults():
    for cause, name in (
        ("unplugged", "no-chip"),
        ("mosi-low", "bus-error"),
        ("over-voltage", "over-voltage"),
        ("force-plus-loose", "lead-open"),
        ("rtd-minus-low", "lead-grounded"),
        ("short", "probe-short"),
        ("probe-too-large", "above-range"),
        ("probe-too-small", "below-range"),
        ("open", "probe-open"),
    ):
        rig = Rig()
        rtd = rig.rtd()
        rtd.read()
        rig.chip.play(cause)
        reading = rtd.read()
        assert (reading.microcelsius, reading.fault.name) == (None, name), (cause, reading.fault.name)
        assert isinstance(reading.fault, RTDFault)
        assert cause != "unplugged" or reading.code is None
    fault = raised(RTDFault, lambda: rtd.temperature)
    assert (fault.name, fault.status & 32) == ("probe-open", 32)
    assert isinstance(fault.message, str) and fault.message


def polling():
    rig = Rig()
    rtd = rig.rtd()
    rtd.start()
    (celsius,) = rig.polled(rtd, 800)
    near(celsius, 21.5)
    rtd.start()
    rig.polled(rtd, 20)
    rtd.stop()
    assert rig.polled(rtd, 300) == []
    rtd = rig.rtd(mode="continuous", check=2)
    rtd.start()
    stream = rig.polled(rtd, 1000)
    rtd.stop()
    assert len(stream) > 20
    near(stream[-1], 21.5)


def several_probes():
    rig = Rig(10)
    rig.board.add_chip(Chip(rig.clock, Probe(90)), cs=20)
    Pin = rig.machine.Pin
    rtds = [RTD(rig.spi, Pin(cs, Pin.OUT, value=1), wires=4, rref=430, clock=rig.clock) for cs in (17, 20)]
    latest = [None, None]
    for _ in range(600):
        for index, rtd in enumerate(rtds):
            if rtd.poll():
                latest[index] = rtd.reading.microcelsius
            rtd.start()
        rig.clock.sleep_ms(1)
    near(latest[0] / 1e6, 10)
    near(latest[1] / 1e6, 90)


async def with_asyncio():
    rig = Rig()
    rtd = rig.rtd()
    rtd.read()

    async def tick():
        while True:
            rig.clock.sleep_ms(1)
            await asyncio.sleep(0.001)

    ticker = asyncio.create_task(tick())
    reading = await aio.read(rtd)
    ticker.cancel()
    near(reading.microcelsius / 1e6, 21.5)


def converting():
    converter = Converter(probe="pt100", rref=430, method="exact", lead=0)
    near(converter.microcelsius(8362), 24_990_149, 50)
    near(converter.microcelsius(8362, 128), 25_007_063, 50)
    assert converter.nanoohms(8362) == 109_730_834_961
    near(converter.microcelsius(converter.first), -200_500_000, 550_000)
    near(converter.microcelsius(converter.last), 850_500_000, 550_000)
    for code in (converter.first - 1, converter.last + 1):
        raised(ValueError, lambda code=code: converter.microcelsius(code))
    near(converter.curve.nanoohms(100_000_000), 138_505_500_000, 400)
    near(converter.curve.microcelsius(138_505_500_000), 100_000_000, 1)
    raised(ValueError, lambda: converter.curve.nanoohms(852_000_000))
    near(Converter("pt100", 430, "exact", 1).nanoohms(8362), 108_730_834_961, 1)
    near(Converter(method="maeder").microcelsius(1500) - Converter().microcelsius(1500), 13801, 100)
    for curve in (
        rtdkit.cvd.CVD("100.0189", "3.913e-3", "-6.056e-7", "1.372e-12"),
        rtdkit.cvd.CVD(r0="100.0189", a="3.913e-3", b="-6.056e-7", c="1.372e-12"),
    ):
        near(Converter(probe=curve, rref=430).curve.nanoohms(100_000_000), 138_550_581_112, 400)


def probe_files():
    data = b'curve = "pt100"\r\ntrim_gain = 1.001\r\ncalibrated_low = 0\r\ncalibrated_high = 50\r\n'
    probe = curve_from(flat.loads(flat.decode(data)))
    inside, outside = [Rig(celsius).rtd(probe=probe).read() for celsius in (21.5, 80)]
    near(inside.microcelsius / 1e6, 21.22)
    assert (inside.extrapolated, outside.extrapolated) == (False, True)
    raised(ValueError, lambda: curve_from(flat.loads('curve = "pt100"\nbanana = 1')))


def tolerances():
    tolerance = rtdkit.tolerance
    widths = [tolerance.microkelvin(grade, 100_000_000) for grade in ("AA", "A", "B", "C")]
    assert widths == [270_000, 350_000, 800_000, 1_600_000]
    assert tolerance.microkelvin(grade="B", microcelsius=0) == 300_000
    near(tolerance.nanoohms(grade="A", microcelsius=0, curve=Converter().curve), 58_624_500, 100)
    assert [tolerance.valid("A", 500_000_000, each) for each in ("wire", "iec751")] == [False, True]
    assert not tolerance.valid(grade="AA", microcelsius=200_000_000, element="film")


def half_bridge():
    class ADC:
        level = 32768

        def read_u16(self):
            return self.level

    adc = ADC()
    sensor = HalfBridge(adc, rref="10k", probe="ntc10k-b3950", average=64)
    near(sensor.temperature, 25)
    near(HalfBridge(adc, rref=10_000, probe="ntc10k-b3950", lead=100, offset=1).temperature, 26.226)
    for level, name in ((65535, "probe-open"), (0, "probe-short")):
        adc.level = level
        assert HalfBridge(adc, "10k", "ntc10k-b3950").read().fault.name == name


simulator()
arguments()
readings()
faults()
polling()
several_probes()
asyncio.run(with_asyncio())
converting()
probe_files()
tolerances()
half_bridge()
assert callable(run)
print("done")
