"""High, low and fault alarms, and the pin that is high while any channel has one."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..app import App
    from ..channel import Channel

_HIGH = const(1)
_LOW = const(2)
_FAULT = const(4)


class Alarms:
    def __init__(self, app: "App") -> None:
        self._app = app
        settings = app.settings
        self._gpio = settings.number("alarm_pin") if settings.get("alarm_pin") else None
        if self._gpio is not None and not app.pins_work:  # the alarm for that should still get out
            from .. import pins

            if not pins.works_alone(settings, "alarm_pin"):
                self._gpio = None
        self._level = -1
        self._limits = [
            (
                settings.number("alarm_high", number, 6) if settings.get("alarm_high", number) else None,
                settings.number("alarm_low", number, 6) if settings.get("alarm_low", number) else None,
                settings.number("alarm_band", number, 6),
                settings.on("alarm_latch", number),
            )
            for number in settings.channels()
        ]

    def take(self, channel: "Channel") -> None:
        high, low, band, latch = self._limits[channel.number - 1]
        value = channel.reading.microcelsius
        was = channel.alarms
        if value is None:
            channel.alarms = was | _FAULT  # nothing says that a high or low alarm is over
            return
        alarms = was if latch else 0
        if high is not None and value > (high - band if was & _HIGH else high):
            alarms |= _HIGH
        if low is not None and value < (low + band if was & _LOW else low):
            alarms |= _LOW
        channel.alarms = alarms

    def acknowledge(self, channel: "Channel") -> None:
        """Clear a channel's alarms, except those that its latest reading raises."""
        channel.alarms = 0
        if channel.reading.fault or channel.reading.microcelsius is not None:
            self.take(channel)

    def poll(self) -> None:
        level = 0
        for channel in self._app.channels:
            if channel.alarms:
                level = 1
        self._drive(level)

    def close(self) -> None:
        """Leave the pin as it is, unless it is no longer ours."""
        if self._gpio is not None and self._app.settings.get("alarm_pin") != str(self._gpio):
            self._drive(0)

    def _drive(self, level: int) -> None:
        if level != self._level and self._gpio is not None:
            self._app.platform.output(self._gpio, level)
            self._level = level
