"""Every setting, declared once: its default ("" for none), its rule, its unit and its meaning.

A rule is a string of choices; (low, high, places) for a number, with its bounds times 10^places; or for
text its greatest length. A board may have room for only one of the tables at a time.
"""

from rtdkit.text.quoting import quoted

from ...errors import ILLEGAL_VALUE, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Entry = tuple[str, Any, str, str]

_order = [False, True]  # whether each table is the channels', with the one that was last used first


def table(per_channel: bool) -> "dict[str, Entry]":
    if per_channel:
        from . import channel

        return channel.TABLE
    from . import general

    return general.TABLE


def describe(key: str) -> "tuple[int, str, Entry]":
    """Return the channel that a key names or 0, the setting, and its entry. Or raise Refusal."""
    prefix, dot, name = key.rpartition(".")
    if not dot:
        for _ in range(2):
            entry = table(_order[0]).get(name)
            if entry:
                return 0, name, entry
            _order.reverse()
    elif prefix[:2] == "ch" and prefix[2:].isdigit() and name in table(True):
        if len(prefix) == 3 and "1" <= prefix[2] <= "8":
            return int(prefix[2]), name, table(True)[name]
        raise Refusal(ILLEGAL_VALUE, f"{key} is beyond the limit of 8 channels; use ch1 to ch8")
    elif name in table(False) or name in table(True):
        text = "write a section like [ch2]" if name in table(True) else "put it above the first section"
        raise Refusal(ILLEGAL_VALUE, f"{name} does not belong under {quoted(prefix)}; {text}")
    raise Refusal(ILLEGAL_VALUE, f"unknown setting {quoted(key)}; `help settings` on the console lists them")
