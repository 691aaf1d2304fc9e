"""Calibrates in boiling water, whose temperature follows the air pressure."""

from rtdkit.text.numbers import decimal, scaled

from ...errors import OUT_OF_RANGE, Refusal
from ..syntax import exactly
from .points import target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..session import Commands, Session, Steps

# Micro-degrees, for each power of (hPa - 800) / 1000 from the sixth down. Our fit to the vapour pressure of
# water by Wagner and Pruss, within 1 mK.
_TERMS = (-18_314_226, 13_959_507, -11_423_317, 13_367_822, -17_504_735, 33_643_649, 93_485_377)


def _boils_at(text: str) -> int:
    pascals = scaled(text, 2, "the air pressure")
    if not 45_000 <= pascals <= 110_000:
        raise Refusal(OUT_OF_RANGE, "the air pressure must lie between 450 and 1100 hPa")
    microcelsius = 0
    for term in _TERMS:
        microcelsius = microcelsius * (pascals - 80_000) // 100_000 + term
    return microcelsius


def _ask(session: "Session", parameters: "list[str]") -> str:
    return decimal(_boils_at(exactly(1, parameters, "CAL:BOIL? 943")[0]), 6, 3)


def _trim(session: "Session", parameters: "list[str]") -> "Steps":
    """It is the second point if the channel has a first."""
    from .trim import has_first, high_point, one_point

    channel = target(session, parameters, 1, "CAL:BOIL 943,(@1)")
    celsius = decimal(_boils_at(parameters[0]), 6, 3)
    second = has_first(session, channel)
    session.confirm(
        f"water boils at {celsius} C, which is " + ("the second point" if second else "the only point")
    )
    return (high_point if second else one_point)(session, [celsius, f"(@{channel.plan.number})"])


COMMANDS: "Commands" = (("CALibration:BOIL", _trim), ("CALibration:BOIL?", _ask))
