"""What goes under which MQTT topic, for the board and for `rtdkit monitor`.

Channels go by number, so a user's text is only ever in JSON.
"""

from ...text import json_string

TYPE_CHECKING = False
if TYPE_CHECKING:
    Message = tuple[str, str, bool]  # topic, payload, and whether it is retained
    Row = dict[str, str]

CHANNELS = range(1, 9)  # all that there can be: an earlier run may have had more than this one
STAGES = 2 * len(CHANNELS) + 1  # of an announcement; see discovery.py
_FIELDS = ("time", "channel", "celsius", "ohms", "code", "fault", "flags", "seconds", "uncertainty")
_TEXT_FIELDS = ("time", "channel", "fault", "flags")


class Topics:
    def __init__(self, name: str) -> None:
        self.name = name
        self.client = "rtdkit-" + name  # a new connection ends the old one, whose will cannot then come late
        self.status = f"rtdkit/{name}/status"

    def channel(self, number: int) -> str:
        """Return the topic above a channel's `state` and `status`."""
        return f"rtdkit/{self.name}/ch{number}"

    def reading(self, number: int, row: "Row | None") -> "list[Message]":
        """Return the messages for a channel's row, or for its having none.

        In their order, a channel is never available with anything but its newest number.
        """
        channel = self.channel(number)
        offline = (channel + "/status", "offline", True)
        if not row:
            return [offline]
        state = (channel + "/state", _json(row), False)
        if row["fault"]:
            return [offline, state]
        return [state, (channel + "/status", "online", True)]

    def farewell(self) -> "list[Message]":
        messages = []
        for number in CHANNELS:
            messages += self.reading(number, None)
        messages.append((self.status, "offline", True))
        return messages


def _json(row: "Row") -> str:
    members = []
    for name in _FIELDS:
        value = row[name]
        if not value:
            value = "null"
        elif name in _TEXT_FIELDS:
            value = json_string(value)
        members.append('"' + name + '": ' + value)
    return "{" + ", ".join(members) + "}"
