"""All that is known of one connection to the broker. It stays, while the code that acts on it visits."""

from micropython import const

from ...record import Record

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .topics import Message

    Event = tuple[Record, list[str], int | None]  # a copy of the record, its flags, and the clock's epoch

_MOST_EVENTS = const(3)  # that wait, of one channel


class Session:
    """A reading that waits to be sent gives way to a newer one, unless it is an event.

    An event is the start or the end of an alarm or a fault.
    """

    def __init__(self) -> None:
        self.name = ""  # under which it publishes, once the broker has let it in
        self.where = ""  # the broker, as messages name it
        self.address = ""  # the broker's
        self.facts: list[Any] = []  # as they are announced
        self.stages_left = 0  # of that announcement
        self.plan_is_new = True  # so the facts may have changed
        self.is_stopping = False
        self.heard_online = False  # Home Assistant has started, and knows no state
        # These go by a channel's number.
        self.conditions: dict[int, int] = {}  # as the broker has heard of them, or is about to
        self.events: dict[int, list[Event]] = {}  # that wait, the oldest first; no list is empty
        self.unsent: set[int] = set()  # whose newest reading waits, behind any events
        self.number = 0  # whose turn it was last
        # These are mqtt_client.py's.
        self.messages: list[Message] = []  # that wait for the packet before them
        self.output = b""  # the rest of a packet
        self.input = b""  # the beginning of a packet
        self.skip = 0  # how many of the bytes to come belong to a packet that is done with
        self.awaited = 0  # the kind of packet that must come before any more is sent
        self.until_ms = 0  # by when the output must have gone, or else the awaited packet have come
        self.unconfirmed = 0  # bytes sent since the broker last answered
        self.answered_ms = 0

    def take(self, record: Record, epoch_ms: "int | None") -> None:
        """Note a reading. An event is kept as a copy, since the code that makes a row may be away."""
        number = record.number
        is_event = record.condition() != self.conditions.get(number, 0)
        if not (is_event or record.slot):
            return
        self.conditions[number] = record.condition()
        self.unsent.add(number)
        events = self.events.get(number, [])
        if is_event and len(events) < _MOST_EVENTS:
            copy = Record(number)
            copy.fill(record, record.converter)
            copy.name = record.name
            copy.taken_ms = record.taken_ms
            copy.uncertainty = record.uncertainty
            self.events[number] = events + [(copy, record.flags(), epoch_ms)]
            self.unsent.remove(number)
