"""What a board says of itself on the network."""

import sys
from binascii import hexlify

from rtdkit import __version__

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...settings.plan import Plan
    from .task import Task


def serial_number(part: "Task") -> str:
    return hexlify(part.platform.serial_number()).decode()


def hostname(part: "Task") -> str:
    return part.plan.settings.get("hostname") or "rtdkit-" + serial_number(part)[-6:]


def patience_s(interval_ms: int, average: int) -> int:
    """Return after how long a channel without a new reading is overdue."""
    return (interval_ms + 300 * average + 10_999) // 1000  # with 0.3 s a sample, and 10 s to spare


def longest_patience_s(plan: "Plan") -> int:
    """Return after how long the slowest channel is overdue."""
    averages = [plan.settings.number("average", channel.number) for channel in plan.channels]
    return patience_s(plan.interval_ms, max(averages))


def describe(plan: "Plan") -> "list[object]":
    """Return all that Home Assistant is told of the board, as the arguments of discovery.py's `Device`."""
    model = plan.settings.profile.get("chip", "unknown") + "-" + sys.implementation.name  # as in *IDN?
    names = [channel.name for channel in plan.channels]
    has_alarms = plan.has_alarms or bool(plan.problem)  # the mistake may be in the alarm's own line
    return [model, __version__, names, longest_patience_s(plan), has_alarms]
