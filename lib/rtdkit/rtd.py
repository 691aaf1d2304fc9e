"""RTD: a platinum probe, or any other, on a MAX31865."""

from .port import default_clock
from .sensor import Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .curves.base import Curve
    from .port.interfaces import Clock


class RTD(Sensor):
    """A probe on a MAX31865: RTD(spi, cs, wires=3, rref=430).temperature.

    `wires` and `rref` have no default, because a wrong guess gives a believable wrong temperature.
    docs/library.md describes the other arguments. Nothing is sent to the chip before the first reading.
    """

    def __init__(
        self,
        spi: "Any",
        cs: "Any",
        wires: int,
        rref: "float | str",
        probe: "str | Curve" = "pt100",
        mains: int = 50,
        *,
        method: str = "exact",
        mode: str = "one-shot",
        check: "float | str" = 5,
        drdy: "Any" = None,
        average: int = 1,
        lead: "float | str" = 0,
        offset: "float | str" = 0,
        capacitor: int = 100,
        driver: str = "rtdkit",
        jump: "float | str" = 1,
        restore: "dict[str, int] | None" = None,
        clock: "Clock | None" = None,
    ) -> None:
        from .arguments import checked_setup  # not before, so that the firmware can unload it

        setup = checked_setup(
            wires=wires,
            rref=rref,
            probe=probe,
            mains=mains,
            method=method,
            mode=mode,
            check=check,
            average=average,
            lead=lead,
            offset=offset,
            capacitor=capacitor,
            driver=driver,
            jump=jump,
            drdy=drdy is not None,
        )
        clock = clock or default_clock()
        setup.advise("no-chip", 0)  # loads the texts now, so that the first fault does not hold up a poll
        super().__init__(setup, setup.sampler(spi, cs, drdy, clock, None, restore), clock)
