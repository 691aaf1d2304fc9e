import math

import pytest

from rtdkit.bridge import HalfBridge
from rtdkit_sim import Board, Machine, VirtualClock, blinka


def bridge(share, api="machine"):
    board = Board(VirtualClock())
    board.analog[26] = lambda: share
    if api == "machine":
        adc = Machine(board).ADC(Machine(board).Pin(26))
    else:
        blinka.install(board)
        import analogio
        from microcontroller import pin

        adc = analogio.AnalogIn(pin.GPIO26)
    return HalfBridge(adc, "10k", "ntc10k-b3950", clock=board.clock)


@pytest.mark.parametrize("api", ["machine", "analogio"])
@pytest.mark.parametrize("celsius", [-10, 25, 70])
def test_reads_a_thermistor_to_the_adcs_step(celsius, api):
    ohms = 10000 * math.exp(3950 * (1 / (celsius + 273.15) - 1 / 298.15))
    assert bridge(ohms / (ohms + 10000), api).temperature == pytest.approx(celsius, abs=0.05)


@pytest.mark.parametrize(
    ("share", "name"), [(1, "probe-open"), (0.995, "probe-open"), (0.004, "probe-short")]
)
def test_open_and_short_are_faults(share, name):
    assert bridge(share).read().fault.name == name
