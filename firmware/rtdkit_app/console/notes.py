"""What the console remembers from one line to the next, while the code of its commands comes and goes."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Notes:
    def __init__(self) -> None:
        self.line_received_ms = 0  # the line may have had to wait since
        self.undo: list[str] = []  # for CALibration:UNDO
        self.low_point: Any = None  # the first half of a two-point trim
