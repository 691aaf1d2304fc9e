"""Has the runtime enlarge its table of names while the heap still has a piece large enough for that.

Both runtimes keep every name that they have met, for good. After 1260 names the table needs 8 KB more, in one
piece. A tight heap that has been in use has no such piece, and could then load no new code ever again.
"""

from micropython import const

_FIRST_TABLES = const(1260)  # names


def enlarge_table_of_names(room: "list[int]") -> None:
    """Make up names until the table has grown into the room that was held for it."""
    oldest = id("rtdkit_app")  # the ids of names count up in equal steps, and this one was among the first
    first = _new_name(0)
    step = _new_name(1) - first
    count = (first - oldest) // step
    room.clear()
    for number in range(2, _FIRST_TABLES - count + 1):
        _new_name(number)


def _new_name(number: int) -> int:
    """Return the id of a name that no program has."""
    hasattr(const, "%d?" % number)
    return id("%d?" % number)
