"""A change that is asked of the instrument."""

from .values import PRESENTATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..storage.drive import Drive
    from .values import Settings


class Change:
    """`settings` has normalized values, or None to remove one. The loop sets `error` if it is refused.

    `replan` reads the probe files again, and `reload` the settings too. `save` writes the settings, apart
    from the keys in `leave`, and the `probe` file, which is a name and a text.
    """

    def __init__(
        self,
        settings: "dict[str, str | None]",
        replan: bool = False,
        reload: bool = False,
        save: bool = False,
        leave: "tuple[str, ...]" = (),
        probe: "tuple[str, str] | None" = None,
    ) -> None:
        self.settings = settings
        self.replan = replan or reload or bool(probe)
        self.reload = reload
        self.save = save
        self.leave = leave
        self.probe = probe
        self.error: Exception | None = None

    def keeps_channels(self, current: "Settings") -> bool:
        """Return whether it touches only how readings are shown, which needs no planning."""
        return not self.replan and all(
            [key in PRESENTATION and key not in current.problems for key in self.settings]
        )

    def reader(self, drive: "Drive") -> "Callable[[str], str | None]":
        """Return a function that reads a file as it will be after the change."""
        probe = self.probe
        return lambda name: probe[1] if probe and name == probe[0] else drive.read(name)
