"""A change that is asked of the instrument. commit.py carries it out."""


class Change:
    """`settings` has normalized values, or None to remove one. The loop sets `error` if it is refused.

    `replan` plans even if no setting needs it, and `reload` first goes back to the saved settings.
    `save` writes the settings, and the `probe` file, which is a name and a text. With `leave_presentation`,
    the settings for how readings are shown stay unsaved.
    """

    def __init__(
        self,
        settings: "dict[str, str | None]",
        replan: bool = False,
        reload: bool = False,
        save: bool = False,
        leave_presentation: bool = False,
        probe: "tuple[str, str] | None" = None,
    ) -> None:
        self.settings = settings
        self.replan = replan or reload or bool(probe)
        self.reload = reload
        self.save = save
        self.leave_presentation = leave_presentation
        self.probe = probe
        self.error: Exception | None = None
        self.is_done = False  # it is in force, so whatever fails afterwards is no refusal
