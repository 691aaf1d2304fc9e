"""Divides an ESP32's RAM between the radio and Python. It runs once, and does not stay.

Left alone, Python's heap would one day take the last free block, and the radio would fall silent. So the
radio starts first. Then its reserve is held while Python's heap is made to take all the rest, and let go.
Python now knows its limit, and need not find it by running into it.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..settings.values import Settings
    from .interfaces import SharedHeap

_RADIO_BYTES = const(46_000)  # the driver, and what joining a network adds to it
_JOIN_BYTES = const(8000)  # the part of that which is taken only later
_RESERVE_BYTES = const(8000)  # for sockets, the packets under way, and the drivers of the buses
WEB_RESERVE_BYTES = const(4000)  # more, for a page on its way and the connections that are closing
_HALF_OF_TLS_BYTES = const(18_000)  # its largest buffer fits in one half
_LEAST_SHARE_BYTES = const(125_000)  # TLS gets no room that measuring and logging need
_DOUBLED_BYTES = const(131_072)  # a heap no larger than this has left room for the radio
_WORTH_TAKING_BYTES = const(6000)  # smaller blocks are left to the radio
_PIECE_BYTES = const(256)
_AREA_BYTES = const(2048)  # Python's heap never grows by less
_THREAD_ENDS_MS = const(30)  # ESP-IDF frees a thread's stack once it has been idle


def share_with_radio(heap: "SharedHeap", settings: "Settings") -> None:
    """Start the radio's driver, and give Python all but the radio's reserve."""
    heap.collect()
    # After a soft reset the driver has its memory already, so little may be free though all is well.
    heap.radio_refused = heap.idf_free() < _RADIO_BYTES and heap.size() > _DOUBLED_BYTES
    if heap.radio_refused:
        return
    try:
        network = heap.module("network")
        station = network.WLAN(network.STA_IF)
    except ImportError:
        return  # this runtime has no Wi-Fi, which the parts will say
    except (OSError, RuntimeError):
        heap.radio_refused = heap.radio_broken = True
        return
    reserves = [_RESERVE_BYTES]
    if settings.on("web"):
        reserves[0] += WEB_RESERVE_BYTES
    if not station.isconnected():
        reserves[0] += _JOIN_BYTES
    spare = heap.size() + heap.idf_free() - reserves[0] - _LEAST_SHARE_BYTES
    if settings.get("mqtt").lower().startswith("mqtts:") and spare >= 2 * _HALF_OF_TLS_BYTES:
        reserves += [_HALF_OF_TLS_BYTES, _HALF_OF_TLS_BYTES]
    _grow_beside(heap, reserves)
    heap.share = heap.size()
    heap.collect()


def _grow_beside(heap: "SharedHeap", reserves: "list[int]") -> None:
    """Grow Python's heap while blocks of these sizes are held. If one is not to be had, it stays as it is.

    Python can hold a block of ESP-IDF's heap, of a size of its choosing, only as the stack of a thread.
    """
    threads = heap.module("_thread")
    usual_size = threads.stack_size()
    locks = []
    try:
        for size in reserves:
            lock = threads.allocate_lock()
            lock.acquire()
            locks.append(lock)
            threads.stack_size(size)
            threads.start_new_thread(lock.acquire, ())
        _take_free_blocks(heap)
    except (OSError, MemoryError):
        pass  # there was no room for a thread, or nothing more to take
    finally:
        threads.stack_size(usual_size)
        for lock in locks:
            lock.release()
        heap.module("time").sleep_ms(_THREAD_ENDS_MS)


def _take_free_blocks(heap: "SharedHeap") -> None:
    """Fill Python's heap until it has grown as far as it can, and leave an anchor in each new area."""
    make_piece = heap.module("builtins").bytearray  # a simulator has to see where these lie
    filling = []
    try:
        while heap.idf_largest() >= _WORTH_TAKING_BYTES:
            before = heap.idf_free()
            while before - heap.idf_free() < _AREA_BYTES:
                filling.append(make_piece(_PIECE_BYTES))
            heap.anchors.append(make_piece(_PIECE_BYTES))  # only the new area has room for it
    finally:
        filling.clear()  # this frees the pieces even if a stale pointer to the list is left
