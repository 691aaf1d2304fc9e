"""Questions a probe that is unlike any real one of its kind."""

from rtdkit.text import toml_read

from ..session import each
from .calibration_files import probe_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...channel import Channel
    from ..session import Commands, Session


def question(session: "Session", number: int) -> None:
    """Tell of any doubt, without an error: the probe is in use, and may be right."""
    doubts = _doubts(session, number)
    if doubts:
        session.troubles.print_notice(f"note: ch{number}: {doubts}", True)


def _doubts(session: "Session", number: int) -> str:
    values = toml_read.loads(probe_text(session, number))
    if values.get("curve", "").lower() in ["pt100", "pt1000"]:
        return ""
    if not session.memory.fits(0):
        return "too little memory to check its numbers for typing errors; run `rtdkit doctor`"
    from rtdkit.curves.doubts import doubts

    return "; ".join(doubts(values))


def _ask(session: "Session", channel: "Channel") -> str:
    return '"%s"' % _doubts(session, channel.plan.number).replace('"', '""')


COMMANDS: "Commands" = (("CALibration:DOUBts?", each(_ask)),)
