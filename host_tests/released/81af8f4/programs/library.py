"""Uses each name and argument of the library and the simulator that the manual has gained since b986071."""

import rtdkit.curves.doubts
from rtdkit import RTD, Converter, flat
from rtdkit.probefile import curve_from
from rtdkit.uncertainty import Budget
from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock

HALF_A_CODE = 0.02  # kelvin
ROOM = 25_000_000


def near(value, wanted, within=HALF_A_CODE):
    assert abs(value - wanted) <= within, (value, wanted)


def refused(action):
    try:
        action()
    except ValueError:
        return True
    return False


class Rig:
    def __init__(self, **chip):
        self.clock = VirtualClock()
        self.board = Board(self.clock)
        self.chip = self.board.add_chip(Chip(self.clock, Probe(21.5), **chip), cs=17)
        self.machine = Machine(self.board)
        self.spi = self.machine.SPI(0)

    def rtd(self, wires=4, **more):
        return RTD(self.spi, self.machine.Pin(17), wires=wires, rref=430, clock=self.clock, **more)


class NotingSPI:
    """Passes everything on, and keeps the latest settings."""

    def __init__(self, spi):
        self._spi = spi
        self.settings = {}

    def init(self, **settings):
        self.settings = settings
        self._spi.init(**settings)

    def __getattr__(self, name):
        return getattr(self._spi, name)


def readings():
    near(Rig().rtd().resistance, 108.376, 0.01)
    near(Rig(wires=2).rtd(wires=2, lead=1).resistance, 107.376, 0.01)
    near(Rig().rtd(jump="0.5").temperature, 21.5)
    assert refused(lambda: Rig().rtd(jump=0))
    rig = Rig()
    rig.chip.play("mosi-low")
    fault = rig.rtd().read().fault
    assert fault.name == "bus-error"
    assert isinstance(fault.registers, bytes) and fault.registers


def shared_bus():
    for restore, wanted in (
        ({"baudrate": 20_000_000, "polarity": 1, "phase": 1}, [20_000_000, 1, 1]),
        ({"baudrate": 1_320_000}, [1_320_000, 0, 0]),
    ):
        rig = Rig()
        rig.spi = NotingSPI(rig.spi)
        near(rig.rtd(restore=restore).temperature, 21.5)
        assert [rig.spi.settings[name] for name in ("baudrate", "polarity", "phase")] == wanted


def simulator():
    for quirk in ("too-slow", "slow-cycle", "first-step-hidden", "second-step-hangs", "bias-drops"):
        near(Rig(quirks=(quirk,)).rtd().temperature, 21.5)
    assert Rig(adc_errors=(10, 0, 0)).rtd().read().code - Rig().rtd().read().code == 10


def doubts():
    values = {"curve": "cvd", "r0": "100", "a": "3.9083e-3", "b": "-5.775e-7", "c": "-4.183e-12"}
    assert rtdkit.curves.doubts.doubts(values) == []
    values["b"] = "5.775e-7"
    (warning,) = rtdkit.curves.doubts.doubts(values=values)
    assert "5.775e-7" in warning


def budget(wanted, probe="pt100", wires=4, **more):
    made = Budget(probe, rref=430, wires=wires, **more)
    near(made.microkelvin(ROOM), wanted, wanted // 100)
    return [name for name, _ in made.terms(ROOM)]


def uncertainty():
    assert budget(608_000) == ["probe", "resistor", "adc", "self-heating"]
    budget(427_000, grade="A")
    budget(3_306_000, rref_tolerance=1)
    budget(503_000, known_ohms=100)
    budget(633_000, duty=1)
    assert "method" in budget(608_000, method="maeder")
    assert "leads" in budget(626_000, wires=3)
    assert "leads" in budget(688_000, wires=2, lead=1)
    assert refused(lambda: Budget(probe="ntc10k-b3950", rref=430, wires=4))
    certified = Budget(curve_from(flat.loads('version = 3\ncurve = "pt100"\nuncertainty = 0.03')), 430, 4)
    terms = dict(certified.terms(microcelsius=ROOM, noise=10_000, days=730))
    near(terms["probe"], 30_000, 300)
    near(terms["noise"], 20_000, 200)
    near(terms["drift"], 127_400, 1300)
    near(certified.microkelvin(microcelsius=ROOM, noise=10_000, days=730), 383_000, 3800)


def curves():
    table = curve_from(flat.loads('curve = "table"\npoints = "0:100 50:119.4 100:138.5"'))
    near(Converter(probe=table, rref=430).curve.microcelsius(119_400_000_000), 50_000_000, 10)


readings()
shared_bus()
simulator()
doubts()
uncertainty()
curves()
print("done")
