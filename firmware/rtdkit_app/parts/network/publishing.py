"""Sends the readings, and keeps the broker's picture of the thermometer true.

Each call does what can be done at once, and leaves the rest in the session, so that this code can go.
"""

from micropython import const

from ...errors import NETWORK, Refusal
from .mqtt_client import Client
from .topics import CHANNELS, STAGES, Topics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ...record import Record
    from .session import Session
    from .task import Steps, Task
    from .topics import Message, Row

_BATCH_BYTES = const(400)  # of an announcement; for each batch, this code may have to be loaded again
_IDLE_MS = const(1000)  # between two looks at a connection that has nothing to send


def publish(part: "Task", session: "Session") -> int:
    """Send the next thing that waits, and return the milliseconds until the next call."""
    client = Client(part, session)
    topics = Topics(session.name)
    try:
        client.receive()
        if client.flush():
            if _has_news(part, session):
                session.stages_left = STAGES
            if session.stages_left:
                session.messages = list(_next_announced(part, session, topics))
            elif session.events or session.unsent:
                session.messages = _next_reading(part, session, topics)
            elif session.is_stopping:
                part.steps = _say_farewell(part, client, topics)
        wait_ms = 0
        if not client.flush():
            wait_ms = client.wait_ms()
    except OSError:
        raise _lost(session) from None
    if session.output or session.messages or session.stages_left or session.events or session.unsent:
        return wait_ms
    return _IDLE_MS  # even if a ping is unanswered: each look may have to load this code again


def _lost(session: "Session") -> Refusal:
    return Refusal(NETWORK, f"lost {session.where}; trying again", "", "lost")


def _has_news(part: "Task", session: "Session") -> bool:
    """Return whether the thermometer has changed, or Home Assistant has started without states."""
    has_news = session.heard_online
    if session.plan_is_new:
        from .facts import describe

        facts = describe(part.plan)
        has_news = has_news or facts != session.facts
        session.facts = facts
    session.plan_is_new = False
    session.heard_online = False
    return has_news


def _next_announced(part: "Task", session: "Session", topics: Topics) -> "Iterator[Message]":
    """Yield the next few messages of the announcement. There is no room to keep them all.

    A generator's frame is not on CircuitPython's small stack.
    """
    from .discovery import Device, channel_to_read

    device = Device(*session.facts)
    size = 0
    while session.stages_left and size < _BATCH_BYTES:
        stage = STAGES - session.stages_left
        session.stages_left -= 1
        number = channel_to_read(stage)
        row = _newest(part, session, number) if number else None
        for message in device.announcement(stage, topics, row):
            topic, payload, _ = message
            size += len(topic) + len(payload)
            yield message


def _say_farewell(part: "Task", client: Client, topics: Topics) -> "Steps":
    try:
        client.session.messages = topics.farewell()
        yield from client.finish()
        client.ping()
        yield from client.finish()
    except OSError:
        raise _lost(client.session) from None
    part.steps = None  # or hanging up would close this generator while it runs
    part.hang_up()


def _next_reading(part: "Task", session: "Session", topics: Topics) -> "list[Message]":
    """Return the messages for a channel's oldest event, or else for its newest reading.

    The channels take turns, so that a restless one holds up no other.
    """
    number = session.number % len(CHANNELS) + 1
    while not (number in session.events or number in session.unsent):
        number = number % len(CHANNELS) + 1
    session.number = number
    if number in session.events:
        record, flags, epoch_ms = session.events[number].pop(0)
        if not session.events[number]:
            del session.events[number]
        return topics.reading(number, _row(record, flags, epoch_ms))
    row = _newest(part, session, number)
    if row:
        return topics.reading(number, row)
    return []


def _newest(part: "Task", session: "Session", number: int) -> "Row | None":
    """Return a channel's newest reading, if it has one, and count that as sent."""
    if number in session.events:
        session.unsent.add(number)  # once more after them, since the newest must come last
    else:
        session.unsent.discard(number)
    if number > len(part.records):
        session.conditions.pop(number, 0)
        return None
    record = part.records[number - 1]
    session.conditions[number] = record.condition()
    if record.has_reading():
        return _row(record, record.flags(), part.uptime.epoch_ms)
    return None


def _row(record: "Record", flags: "list[str]", epoch_ms: "int | None") -> "Row":
    from ..formats import row_fields

    row = dict(row_fields(record, "C", flags, ""))
    row["time"] = ""
    if epoch_ms:
        from rtdkit.text.dates import iso_time

        unix_ms = epoch_ms + record.taken_ms
        row["time"] = iso_time(unix_ms // 1000, ".%03d" % (unix_ms % 1000))
    return row
