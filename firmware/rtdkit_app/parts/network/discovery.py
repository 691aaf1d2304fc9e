"""The messages by which Home Assistant finds each channel: as a sensor, and as an alarm."""

import json

from .topics import CHANNELS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .topics import Message, Row, Topics

# During a gap nothing is known. With a mistake in the settings no alarm can be judged, so it is on.
_ALARM = (
    "{{ 'None' if value_json.fault == 'gap' else "
    "'ON' if 'alarm-' in (value_json.flags or '') or value_json.fault == 'settings' else 'OFF' }}"
)


def channel_to_read(stage: int) -> int:
    """Return the number of the channel whose reading a stage of the announcement has, or 0."""
    round_number, index = divmod(stage, len(CHANNELS))
    if round_number == 1:
        return CHANNELS[index]
    return 0


class Device:
    """A thermometer as Home Assistant is to know it. `names` are those of its channels."""

    def __init__(
        self, model: str, version: str, names: "list[str]", patience_s: int, has_alarms: bool
    ) -> None:
        self.model = model
        self.version = version
        self.names = names
        self.patience_s = patience_s
        self.has_alarms = has_alarms

    def announcement(self, stage: int, topics: "Topics", row: "Row | None") -> "list[Message]":
        """Return one stage of all that there is to know. `row` is the newest of `channel_to_read`, if any.

        There is a stage for each channel's description, then one for each one's reading, and then "online".
        """
        round_number, index = divmod(stage, len(CHANNELS))
        number = CHANNELS[index]
        if round_number == 0:
            return list(self._configs(topics, number))
        if round_number == 1:  # an earlier run may have left any channel online
            return topics.reading(number, row)
        return [(topics.status, "online", True)]

    def _configs(self, topics: "Topics", number: int) -> "Iterator[Message]":
        node = "rtdkit_" + topics.name
        sensor_topic = f"homeassistant/sensor/{node}/ch{number}/config"
        alarm_topic = f"homeassistant/binary_sensor/{node}/ch{number}/config"
        exists = number <= len(self.names)
        if not (exists and self.has_alarms):
            yield alarm_topic, "", True  # removes the alarm, or it would say for good that all is well
        if not exists:
            return
        name = self.names[number - 1]
        board_status = {"topic": topics.status}
        channel_status = {"topic": topics.channel(number) + "/status"}
        common = {
            "state_topic": topics.channel(number) + "/state",
            "expire_after": self.patience_s,
            "availability_mode": "all",
            "device": {
                "identifiers": [node],
                "name": "rtdkit " + topics.name,
                "model": self.model,
                "sw_version": self.version,
            },
        }
        config = {
            "name": name,
            "unique_id": f"{node}_ch{number}",
            "value_template": "{{ value_json.celsius }}",
            "device_class": "temperature",
            "state_class": "measurement",
            "unit_of_measurement": "°C",
            "suggested_display_precision": 2,
            "availability": [board_status, channel_status],
        }
        config.update(common)
        yield sensor_topic, json.dumps(config), True
        if self.has_alarms:
            config = {
                "name": name + " alarm",
                "unique_id": f"{node}_ch{number}_alarm",
                "value_template": _ALARM,
                "device_class": "problem",
                "availability": [board_status],  # it must still show while the channel has a fault
            }
            config.update(common)
            yield alarm_topic, json.dumps(config), True
