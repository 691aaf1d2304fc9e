"""Has the runtime enlarge its table of names while the heap still has a piece large enough for that.

Both runtimes keep every name that they have met, for good. After 1260 names the table needs 9 KB more, in one
piece. A tight heap that has been in use has no such piece, and could then load no new code ever again.
"""

from micropython import const

_FIRST_TABLES = const(1260)  # names
_NAMES_IN_A_STEP = const(280)  # about the most that come between two calls, as the network starts


def enlarge_table_of_names(room: "list[int]", call_number: int) -> None:
    """If the table is nearly full, make up names until it has grown into the `room` that was held for it.

    To count the names it needs a new one, which is made from `call_number`.
    """
    oldest = id("rtdkit_app")  # the ids of names count up in equal steps, and this one was among the first
    step = _new_name(-2) - _new_name(-1)
    count = (_new_name(_FIRST_TABLES + call_number) - oldest) // abs(step)
    if count + _NAMES_IN_A_STEP >= _FIRST_TABLES:
        room.clear()
        for number in range(_FIRST_TABLES - count):
            _new_name(number)


def _new_name(number: int) -> int:
    """Return the id of a name that no program has."""
    hasattr(const, "%d?" % number)
    return id("%d?" % number)
