"""What the console remembers from one line to the next.

These classes are resident, since an object of a visiting class would keep its whole module in RAM.
"""


class Notes:
    def __init__(self) -> None:
        self.line_received_ms = 0  # the line may have had to wait since
        self.undo: list[UndoStep] = []  # the latest calibrations, oldest first
        self.first_point: TrimPoint | None = None  # of a two-point trim


class TrimPoint:
    """What a probe measured at a known temperature. trim.py fills it in."""

    true_uk: int
    doubt_uk: int  # how far the probe may have been from `true_uk`
    measured_nanoohms: int
    expected_nanoohms: int  # by the untrimmed curve
    taken_ms: int
    conditions: "list[object]"  # all that the point depends on


class UndoStep:
    """How to take one calibration back. store.py fills it in."""

    number: int  # of the channel
    conditions: str  # the settings under which it was made
    before: "dict[str, str | None]"  # the settings that it changed, as they were
    after: "dict[str, str | None]"  # and as it left them
    probe: "tuple[str, str] | None"  # the name and the old text of the probe file that it overwrote
    checksum: int  # of that file's new text
