"""The SSD1306 display and its button. Whatever happens to them, measuring goes on."""

from micropython import const

from rtdkit.port.inputs import level_reader

from ..errors import HARDWARE
from . import canvas, screen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..app import App
    from ..channel import Channel

_REDRAW_MS = const(500)  # sending a frame holds up the loop for 25 ms
_RETRY_MS = const(10_000)
_BOUNCE_MS = const(30)
_HOLD_MS = const(700)
_RESET_MS = const(3000)


class Display:
    def __init__(self, app: "App") -> None:
        self._app = app
        self._device: tuple[memoryview, Callable[[], None]] | None = None
        self._index = 0
        self._held = False
        self._stale = bool(app.channels[0].taken)
        self._next_ms = 0
        self._pressed_at_ms: int | None = None
        self._button = None
        if app.settings.get("button"):
            self._button = level_reader(app.platform.input(app.settings.number("button")))

    def take(self, channel: "Channel") -> None:
        if channel.number == self._index + 1:
            self._held = self._held and not channel.reading.fault  # a fault must be seen
            self._stale = self._stale or not self._held

    def poll(self) -> None:
        if self._button:
            self._watch(not self._button())
        if self._stale and self._app.now_ms >= self._next_ms:
            self._stale = False
            self._next_ms = self._app.now_ms + _REDRAW_MS
            try:
                self._draw()
            except (OSError, ValueError, RuntimeError, ImportError) as error:
                self._device = None  # it may come back blank, so it is set up again
                self._next_ms = self._app.now_ms + _RETRY_MS
                remedy = "flash again" if isinstance(error, ImportError) else "check its power, sda and scl"
                self._app.report(HARDWARE, f"the display does not work ({error}); {remedy}")

    def close(self) -> None:
        """Leave no number on a screen that is no longer kept up to date."""
        if self._device:
            frame, show = self._device
            canvas.clear(frame)
            show()

    def _draw(self) -> None:
        app = self._app
        if not self._device:
            self._device = app.platform.display(app.settings.number("sda"), app.settings.number("scl"))
        frame, show = self._device
        screen.draw(frame, app.channels[self._index], app.output.unit)
        if self._held and not app.channels[self._index].reading.fault:
            canvas.text(frame, 1, 0, "HOLD ")
        show()

    def _watch(self, pressed: bool) -> None:
        """On release: a tap shows the next channel, a second holds, three reset."""
        app = self._app
        if pressed:
            app.stay_awake()
            if self._pressed_at_ms is None:
                self._pressed_at_ms = app.now_ms
            return
        if self._pressed_at_ms is None:
            return
        duration_ms, self._pressed_at_ms = app.now_ms - self._pressed_at_ms, None
        if duration_ms < _BOUNCE_MS:
            return
        channel = app.channels[self._index]
        if duration_ms >= _RESET_MS:
            if channel.stats:
                channel.stats.clear()
            app.tell_parts("acknowledge", channel)
        elif duration_ms < _HOLD_MS and not self._held:
            self._index = (self._index + 1) % len(app.channels)
        self._held = _HOLD_MS <= duration_ms < _RESET_MS and not self._held
        self._stale = True
        self._next_ms = 0
