"""The format plot: a tuple with a value for each channel, which the editors Mu and Thonny draw."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..output import Output
    from ..record import Record
    from ..settings.plan import Plan


class PlotPrinter:
    """Gathers the readings of one slot, and prints them once every channel has given its own."""

    def __init__(self, output: "Output") -> None:
        self.output = output
        self.unit = ""
        self.count = 0  # of channels
        self.slot = 0
        self.values: dict[int, str] = {}  # by the channel's number; "" for a fault

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        kept = {}
        for record in records:
            if record.number in self.values and record.has_reading() and plan.unit == self.unit:
                kept[record.number] = self.values[record.number]
        self.values = kept
        self.unit = plan.unit
        self.count = len(records)

    def print(self, record: "Record", news: str, gap: str) -> None:
        """Add a reading to the tuple. A tuple has no place for words."""
        if not record.slot and self.count > 1:  # the other channels have no reading to go with this one
            return
        if record.slot != self.slot:
            self.slot = record.slot
            self.values.clear()
        if record.number not in self.values:
            self.values[record.number] = record.value_text(self.unit)
        if len(self.values) < self.count:
            return
        values = [self.values[index + 1] for index in range(self.count)]
        self.values.clear()
        if any(values):
            text = ", ".join([value or "nan" for value in values])
            if self.count == 1:
                text += ","
            self.output.line("(" + text + ")")
