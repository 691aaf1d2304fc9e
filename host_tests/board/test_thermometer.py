"""The emulated thermometer's wiring, and what it lets a test see."""

import pytest

from rtdkit_emulator.thermometer import CHIP_SELECTS, DRDYS, thermometer
from support.image import IMAGE, needs_an_image

pytestmark = needs_an_image


def test_eight_chips_leave_the_other_pins_free():
    assert len({*CHIP_SELECTS, *DRDYS} - {4, 5, 9, 14, 15, 16, 18, 19, 26, 27}) == 16
    with pytest.raises(ValueError, match="8 chips"), thermometer(IMAGE, celsius=(25,) * 9):
        pass


@pytest.mark.parametrize("drdy", [pytest.param(False, marks=pytest.mark.long), True])
def test_each_of_eight_chips_is_read(drdy):
    temperatures = range(10, 90, 10)
    with thermometer(IMAGE, celsius=temperatures, drdy=drdy) as board:
        for number, celsius in enumerate(temperatures, 1):
            assert float(board.line(f"ch{number}").split()[1]) == pytest.approx(celsius, abs=0.02)
        assert [chip.violations for chip in board.chips] == [[]] * 8


def test_extra_files_join_the_build():
    with thermometer(IMAGE, start=False, files={"notes/a.txt": "text"}) as board:
        assert board.pico.exec("print(open('notes/a.txt').read())") == "text\n"
        assert b"rref = 430" in board.pico.read_file("rtdkit.toml")


@pytest.mark.long
def test_the_longest_bias_tells_single_shots_from_continuous_mode():
    with thermometer(IMAGE) as board:
        assert board.longest_bias_ms() == 0
        board.line("ch1")
        board.longest_bias_ms()
        board.pico.run(3000)
        assert 52 < board.longest_bias_ms() < 150
    with thermometer(IMAGE, ["mode=continuous"]) as board:
        board.line("ch1")
        board.pico.run(500)
        assert board.longest_bias_ms() >= 500
