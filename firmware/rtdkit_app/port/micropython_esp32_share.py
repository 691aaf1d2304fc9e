"""Divides an ESP32's RAM between the radio and Python. It runs once, and does not stay.

Left alone, Python's heap would one day take the last free block, and the radio would fall silent. So the
radio starts first. Then its reserve is held while Python's heap is made to take all the rest, and let go.
Python now knows its limit, and need not find it by running into it.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .micropython_esp32 import Esp32Heap

_RADIO_BYTES = const(46_000)  # the driver, and what joining a network adds to it
_JOIN_BYTES = const(8000)  # the part of that which is taken only later
_RESERVE_BYTES = const(12_000)  # for sockets, the packets under way, and the drivers of the buses
_TLS_BYTES = const(36_000)
_DOUBLED_BYTES = const(131_072)  # a heap no larger than this has left room for the radio
_WORTH_TAKING_BYTES = const(6000)  # smaller blocks are left to the radio
_PIECE_BYTES = const(256)
_AREA_BYTES = const(2048)  # Python's heap never grows by less
_THREAD_ENDS_MS = const(30)  # ESP-IDF frees a thread's stack once it has been idle


def share_with_radio(heap: "Esp32Heap", broker: str) -> None:
    """Start the radio's driver, and give Python all but the radio's reserve. `broker` is the mqtt setting."""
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
    reserve = _RESERVE_BYTES
    if not station.isconnected():
        reserve += _JOIN_BYTES
    if broker.lower().startswith("mqtts:"):
        reserve += _TLS_BYTES
    _grow_beside(heap, reserve)
    heap.share = heap.size()
    heap.collect()


def _grow_beside(heap: "Esp32Heap", reserve: int) -> None:
    """Grow Python's heap while the reserve is held. If there is no such block, the heap stays as it is.

    Python can hold a block of ESP-IDF's heap, of a size of its choosing, only as the stack of a thread.
    """
    threads = heap.module("_thread")
    lock = threads.allocate_lock()
    lock.acquire()
    usual_size = threads.stack_size(reserve)
    try:
        threads.start_new_thread(lock.acquire, ())
    except OSError:
        return
    finally:
        threads.stack_size(usual_size)
    try:
        _take_free_blocks(heap)
    finally:
        lock.release()
        heap.module("time").sleep_ms(_THREAD_ENDS_MS)


def _take_free_blocks(heap: "Esp32Heap") -> None:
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
