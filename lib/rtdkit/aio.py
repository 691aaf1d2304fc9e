"""Readings for asyncio programs."""

try:
    import asyncio
except ImportError:  # MicroPython 1.20
    import uasyncio as asyncio  # type: ignore[no-redef]

from .readers import Ticket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .rtd import Sensor
    from .thermometer import Reading


async def read(rtd: "Sensor") -> "Reading":
    """Return a fresh reading while other tasks run. The last reader to be cancelled switches the bias off."""
    readers = rtd._readers
    ticket = Ticket()
    try:
        while not readers.serve(ticket):
            await asyncio.sleep(0.001)
    except BaseException:
        readers.leave(ticket)
        raise
    return ticket
