"""Readings for asyncio programs."""

try:
    import asyncio
except ImportError:  # MicroPython 1.20
    import uasyncio as asyncio  # type: ignore[no-redef]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .thermometer import Reading, Thermometer


async def read(rtd: "Thermometer") -> "Reading":
    """Return a fresh reading while other tasks run. If cancelled, switch the bias off."""
    try:
        rtd.restart()
        while not rtd.poll():
            await asyncio.sleep(0.001)
    except BaseException:
        rtd.stop()
        raise
    return rtd.detach()
