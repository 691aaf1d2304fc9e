import pytest

import soak
from rtdkit import RTD, RTDFault, arguments
from rtdkit.chip import advice, registers
from rtdkit.cvd import CVD
from rtdkit_app.parts.log.encoding import FAULTS
from rtdkit_sim import Probe, faults
from rtdkit_sim.probe import platinum
from support.rig import DRDY, Rig

EXPECTED = {
    "probe-open": "open force-plus-high",
    "probe-short": "short rtd-plus-low-loose rtd-minus-high-loose",
    "lead-open": "rtd-plus-high rtd-minus-high force-plus-loose force-plus-high-loose force-minus-loose "
    "force-minus-high force-minus-high-loose force-minus-low-loose",
    "lead-grounded": "rtd-plus-low rtd-minus-low rtd-minus-low-loose force-plus-low force-minus-low "
    "force-minus-low-valid uncut-trace",
    "above-range": "rtd-plus-high-loose probe-too-large",
    "below-range": "probe-too-small",
    "over-voltage": "over-voltage",
    "chip-reset": "brown-out",
    "no-chip": "unplugged miso-low miso-high",
    "bus-error": "mosi-low",
}
CASES = [
    (wires, fault)
    for wires in (2, 3, 4)
    for fault in faults.names(wires)
    if fault not in (*soak.UNDETECTABLE, "loose-contact")  # test_jumps.py has that
]


@pytest.mark.parametrize("mode", ["one-shot", "continuous"])
@pytest.mark.parametrize(("wires", "fault"), CASES)
def test_each_fault_is_named_while_it_lasts_and_needs_no_reset(wires, fault, mode):
    rig = Rig(wires=wires, mode=mode)
    assert rig.names(3) == [None] * 3
    rig.chip.play(fault)
    rig.clock.sleep_ms(5000 if fault == "mosi-low" else 25)  # a stream can be read without MOSI
    readings = rig.readings(4)
    assert all(reading.microcelsius is None for reading in readings)
    assert fault in EXPECTED[readings[-1].fault.name].split()
    assert readings[-1].fault.name in FAULTS
    assert mode == "continuous" or not rig.chip.bias
    rig.chip.repair()
    rig.chip.set_celsius(30)
    assert rig.readings(4)[-1].microcelsius == pytest.approx(30e6, abs=20_000)
    assert rig.chip.violations == []


def fault_of(rig):
    with pytest.raises(RTDFault) as caught:
        print(rig.rtd.temperature)
    assert str(caught.value) == caught.value.message
    return caught.value


@pytest.mark.parametrize("floating", [0, 0xFF, None])
def test_no_chip_at_the_start_names_the_pins_and_it_may_come_later(floating):
    rig = Rig()
    rig.board.bus.floating = floating
    rig.chip.play("unplugged")
    for _ in range(30):
        fault = fault_of(rig)
        assert fault.name == "no-chip"
    assert "no other device holds MISO" in fault.message
    rig.chip.repair()
    assert rig.names(3) == ["no-chip", "no-chip", None]


def test_writes_that_never_land_point_to_mosi():
    rig = Rig()
    rig.chip.play("mosi-low")
    assert "check MOSI" in fault_of(rig).message


def test_a_short_with_three_wires_asks_about_the_trace():
    rig = Rig(wires=3)
    rig.chip.play("uncut-trace")
    fault = fault_of(rig)
    assert ("trace was cut" in fault.message, fault.status) == (True, 0x48)


def test_the_wrong_probe_for_the_board_is_suggested():
    large = fault_of(Rig(chip={"probe": Probe(25, platinum(1000))}))
    assert (large.name, large.status) == ("above-range", 0x80)
    assert "(-200 to 850 C); is a Pt1000 on a Pt100 board?" in large.message
    rig = Rig(probe="pt1000", rref=4300, chip={"rref": 4300})
    assert "is a Pt100 on a Pt1000 board?" in fault_of(rig).message
    assert rig.rtd.reading.code == 836


@pytest.mark.parametrize(("celsius", "word"), [(-205, "colder"), (900, "hotter")])
def test_a_probe_just_beyond_its_range_is_not_blamed_on_the_board(celsius, word):
    rig = Rig()
    rig.chip.play("probe-too-small" if celsius < 0 else "probe-too-large")
    assert "board" in fault_of(rig).message
    rig.chip.repair()
    rig.chip.set_celsius(celsius)
    message = fault_of(rig).message
    assert (f"is the probe {word}" in message, "board" in message) == (True, False)


def test_a_thermistor_below_its_range_of_resistance_is_too_hot():
    rig = Rig(probe="ntc10k-b3950", rref=10000, chip={"rref": 10000, "probe": Probe(0, lambda t: 180)})
    assert "to 150 C); is the probe hotter" in fault_of(rig).message


def test_a_pt1000_on_430_ohm_is_told_how_it_can_measure_the_cold():
    with pytest.raises(ValueError, match="probe file with a lower high"):
        Rig(probe="pt1000")
    rig = Rig(probe=CVD(1000, high=-150), chip={"probe": Probe(-196, platinum(1000))})
    assert rig.rtd.temperature == pytest.approx(-196, abs=0.003)


@pytest.mark.parametrize(
    ("fault", "registers"),
    [("miso-high", "FF FF FF FF FF FF FF FF"), ("mosi-low", "00 00 00 FF FF 00 00 00")],
)
def test_a_fault_of_the_bus_carries_the_registers(fault, registers):
    rig = Rig()
    rig.chip.play(fault)
    found = fault_of(rig)
    assert (found.registers, registers in found.message) == (bytes.fromhex(registers), True)


def test_a_reference_that_cuts_the_range_short_says_what_is_left():
    assert "(-200 to 715 C)" in fault_of(Rig(750, rref=350, chip={"rref": 350})).message


@pytest.mark.parametrize("left_behind", [0xC0, 0xC1, 0x40, 0x88, 0xA1, 0x90])
def test_nothing_is_assumed_of_a_chip_that_outlived_a_reset_of_the_board(left_behind):
    rig = Rig(chip={"quirks": ("restart-ignored", "cycle-needs-second-step", "low-threshold-ffff")})
    rig.spi.init(phase=1)
    for data in ([0x83, 0, 2, 0xFF, 0], [0x80, left_behind]):
        rig.cs.value(0)
        rig.spi.write(bytes(data))
        rig.cs.value(1)
    rig.chip.violations.clear()
    rig.clock.sleep_ms(1)
    assert rig.rtd.temperature == pytest.approx(25, abs=0.02)
    assert rig.chip.violations == []


@pytest.mark.parametrize("quirks", [(), ("start-clears-early",), ("restart-ignored",)])
@pytest.mark.parametrize("line", ["mosi", "miso"])
def test_any_one_flipped_bit_costs_at_most_one_sample(line, quirks):
    rig = Rig(wires=3, chip={"quirks": quirks, "leads": (2, 2)})
    rig.rtd.read()
    lost = 0
    for byte in range(70):
        for bit in range(8):
            celsius = 25 + (bit % 2) / 2  # so that a stale result would show
            rig.chip.set_celsius(celsius)
            rig.board.bus.flip(byte, **{line: 1 << bit})
            before = rig.rtd.glitches
            readings = rig.readings(5)
            good = [reading.microcelsius for reading in readings if not reading.fault]
            assert good == pytest.approx([celsius * 1e6] * len(good), abs=20_000)
            assert len(good) == 5 or (len(good), rig.rtd.glitches) == (4, before + 1)
            assert not rig.chip.bias
            lost += 5 - len(good)
    assert 0 < lost <= rig.rtd.glitches


def test_a_brief_over_voltage_costs_one_sample_and_gives_no_stale_value():
    rig = Rig(mode="continuous", chip={"quirks": ("over-voltage-aborts",)})
    rig.poll_for(500)
    rig.chip.play("over-voltage")
    rig.chip.set_celsius(25.5)
    rig.clock.sleep_ms(30)
    rig.chip.repair()
    first, *rest = rig.poll_for(500)
    assert (first.fault.name, first.fault.status, rig.rtd.glitches) == ("over-voltage", 0x04, 1)
    assert {reading.code for reading in rest} == {8377}  # 109.9286 ohm


def test_a_plug_pushed_in_slowly_does_not_flicker():
    rig = Rig()
    names = []
    for contact in (0, 0, 1, 0, 1, 1, 0, 1, 1, 1, 1):
        rig.chip.play(None if contact else "open")
        names += rig.names(1)
    assert names == ["probe-open"] * 9 + [None] * 2


def test_a_short_that_begins_during_a_conversion_gives_no_blend():
    for after_ms in range(5, 61, 5):
        rig = Rig()
        rig.rtd.read()
        rig.poll_for(after_ms)
        rig.chip.play("short")
        assert rig.poll_for(300)[0].fault.name in ("probe-short", "below-range")


def test_a_short_briefer_than_a_conversion_gives_no_blend():
    for after_ms in range(0, 75, 7):
        for lasting_ms in (3, 20, 60, 90):
            rig = Rig()
            rig.rtd.read()
            rig.poll_for(after_ms)
            rig.chip.play("short")
            readings = rig.poll_for(lasting_ms)
            rig.chip.repair()
            readings += rig.poll_for(600)
            assert all(each.fault or abs(each.code - 8362) <= 32 for each in readings)


@pytest.mark.parametrize("mode", ["one-shot", "continuous"])
def test_a_short_that_straddles_two_conversions_evenly_gives_no_blend(mode):
    for after_us in range(60_000, 68_000, 200):
        rig = Rig(mode=mode)
        rig.rtd.read()
        start = rig.clock.now_us() + after_us
        readings = []
        for until, fault in ((start, "short"), (start + 20_000, None), (start + 400_000, None)):
            while rig.clock.now_us() < until:
                readings += rig.poll_for(0.01)
            rig.chip.play(fault)
        assert all(each.fault or abs(each.code - 8362) <= 32 for each in readings)


def test_a_quiet_wiring_fault_in_continuous_mode_is_found_at_the_next_check():
    rig = Rig(-198, mode="continuous", check=1)  # so cold that the 2 % error is no jump
    rig.poll_for(500)
    rig.chip.play("rtd-minus-low")
    names = [reading.fault and reading.fault.name for reading in rig.poll_for(1000)]
    assert (names[0], names[-1]) == (None, "lead-grounded")
    assert all(reading.fault for reading in rig.poll_for(2000))


@pytest.mark.parametrize("mode", ["one-shot", "continuous"])
@pytest.mark.parametrize("level", [0, 1])
def test_a_stuck_drdy_is_a_timeout(level, mode):
    rig = Rig(mode=mode, drdy=True)
    rig.board.inputs[DRDY] = lambda: level
    assert rig.names(3) == ["timeout"] * 3


@pytest.mark.parametrize("error", [MemoryError, ImportError, RuntimeError])
def test_a_fault_has_its_name_without_memory_for_its_advice_and_gets_that_later(monkeypatch, error):
    def no_room(*_):
        raise error

    rig = Rig()
    rig.chip.play("open")
    with monkeypatch.context() as patch:
        patch.setattr(advice, "advise", no_room)
        fault = rig.rtd.read().fault
    assert (fault.name, rig.chip.bias) == ("probe-open", False)
    assert fault.message.startswith("no memory for the advice")
    assert rig.rtd.read().fault.message.startswith("the probe is open")


def test_making_an_rtd_sends_nothing():
    rig = Rig()
    rig.board.before_transfer = pytest.fail
    assert RTD(rig.spi, rig.cs, wires=4, rref=430).reading.microcelsius is None


def test_random_faults_never_give_a_wrong_number():
    tally = soak.soak(range(40), 300)
    assert min(tally[name] for name in ("right", "faults", "fault", "flip", "reset", "warm")) > 100
    assert tally["loose"] > 30


def skip_the_second_read(self, state, clock=None):
    found = bytearray(9)
    self.read(found)
    return self._judge(found, state)


def trust_any_state(self, found, state):
    self.code, self.status = found[2] << 7 | found[3] >> 1, found[8]


@pytest.mark.parametrize(
    ("owner", "name", "weaker"),
    [
        (registers.MAX31865, "snapshot", skip_the_second_read),
        (registers.MAX31865, "_judge", trust_any_state),
        (arguments, "_LEAST_JUMP", 40000),
    ],
)
def test_the_random_test_fails_when_a_check_is_removed(monkeypatch, owner, name, weaker):
    monkeypatch.setattr(owner, name, weaker)
    with pytest.raises(AssertionError, match=r"wrong: |outlasts"):
        soak.soak(range(40, 200), 300)
