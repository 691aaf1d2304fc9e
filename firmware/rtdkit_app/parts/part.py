"""The interface of every part."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from ..record import Record
    from ..settings.plan import Plan

    T = TypeVar("T")


class Part:
    """A part lives from when it is switched on until it is switched off, through any other change.

    Making one takes its memory and touches no hardware, since the change may yet be refused. An
    exception from any method is reported as the part's trouble, and stops nothing else.
    """

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        """Follow a new plan, and let go of the pins that it takes away. May be called twice."""

    def take(self, record: "Record") -> None:
        """Take a new reading. Be quick: other channels have their bias on."""

    def acknowledge(self, record: "Record", mutes: bool) -> None:
        """The user has seen this channel's alarms, and with `mutes` wants the pin silenced."""

    def poll(self) -> bool:
        """Called every 20 ms or so. Be quick, and return whether there is slow work to do."""
        return False

    def work(self) -> None:
        """Do the slow work. Every bias is off. Returning ends any trouble that the part had."""

    def flush(self, seal: bool) -> bool:
        """The host is about to read the drive, and with `seal` to erase. Return whether to `work` first."""
        return False

    def state(self) -> str:
        """Return KEY=VALUE pairs for SYSTem:NETwork?, if it has any."""
        return ""

    def close(self) -> None:
        """The firmware stops."""

    def retire(self) -> None:
        """The part is switched off."""
        self.close()


def one_for_each(records: "list[Record]", old: "list[T]", make: "Callable[[], T]") -> "list[T]":
    """Return a part's state for each channel: the old one where there is one, and otherwise a new one."""
    states = old[: len(records)]
    while len(states) < len(records):
        states.append(make())
    return states
