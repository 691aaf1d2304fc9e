"""Prints the scheduled readings, and those with which a fault or an alarm begins or ends.

The format human is here. A format for programs has a printer, which is loaded while that format is chosen.
"""

from rtdkit.text.quoting import printable

from ..record import FAULT, FAULTY, alarm_names
from .part import Part, one_for_each

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..output import Output
    from ..record import Record
    from ..settings.plan import Plan
    from .formats import TablePrinter
    from .plot import PlotPrinter


class _Story:
    """What the rows have said about one channel."""

    def __init__(self) -> None:
        self.rows = 0  # how many there were, for `count`
        self.condition = 0  # in the last row
        self.fault = ""  # in the last row
        self.alarms = 0  # whose start has been told in this format
        self.explained: list[str] = []  # the faults whose advice has been given since the last good row
        self.faults = 0  # how many readings in a row were faults, before the latest
        self.is_late = False  # the row of an event was dropped, and the event is still to be told

    def news(self, record: "Record") -> str:
        """Return a fault's advice as it starts, a word as it ends, and a word on each change of an alarm."""
        news = []
        if record.fault:
            if record.fault.name not in self.explained:
                news.append(printable(record.fault.message))
        elif self.fault and self.faults > 1:
            news.append("recovered from " + self.fault)
        began = record.alarms & ~self.alarms
        ended = self.condition & ~record.alarms
        if news:  # the words on the fault stand for its alarm too
            began &= ~FAULT
            ended &= ~FAULT
        if began or ended:
            for name in alarm_names(began):
                news.append(f"alarm-{name} began")
            for name in alarm_names(ended):
                news.append(f"alarm-{name} ended")
        return "; ".join(news)

    def remember(self, record: "Record") -> None:
        """Note that a reading's row is out."""
        self.alarms = record.alarms
        self.fault = record.fault_name()
        if not self.fault:
            self.explained.clear()
        elif self.fault not in self.explained:
            self.explained.append(self.fault)
        self.condition = record.condition()


class Rows(Part):
    def __init__(self, output: "Output") -> None:
        self.output = output
        self.printer: TablePrinter | PlotPrinter | None = None
        self.channels: list[_Story] = []
        self.unit = ""
        self.count = 0  # of rows that are wanted for each channel; 0 for no end
        self.finished = False  # `count` rows are out
        self.missed = 0  # rows that were dropped since the last one that was printed
        self.has_dropped = False  # since `poll` last looked for events among the dropped rows

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.channels = one_for_each(records, self.channels, _Story)
        is_new_format = plan.format != self.output.format
        for story, record in zip(self.channels, records):
            if is_new_format:  # whoever reads the new format has not heard of the faults and alarms
                story.alarms = 0
            if is_new_format or not record.has_reading():
                story.explained.clear()
            if plan.count != self.count:
                story.rows = 0
        self.records = records
        self.unit = plan.unit
        self.count = plan.count
        if is_new_format:
            if plan.format == "plot":
                from .plot import PlotPrinter

                self.printer = PlotPrinter(self.output)
            elif plan.format in ("csv", "json"):
                from .formats import TablePrinter

                self.printer = TablePrinter(self.output)
            else:
                self.printer = None
            self.output.format = plan.format
        if self.printer:
            self.printer.adopt(plan, records)

    def take(self, record: "Record") -> None:
        story = self.channels[record.number - 1]
        changed = record.condition() ^ story.condition
        has_enough = self.count and story.rows >= self.count
        if (record.slot or changed) and not has_enough:
            if self.output.congested:
                if record.slot or not story.is_late:  # an event that is tried again is missed only once
                    self.missed += 1
                story.is_late = bool(changed)
                self.has_dropped = True
            else:
                self.print(record, story)
                story.is_late = False
            if record.slot or ((changed & FAULTY) and not story.is_late):
                story.rows += 1
            if self.count and min([each.rows for each in self.channels]) >= self.count:
                self.finished = True
        if record.fault:
            story.faults += 1
        else:
            story.faults = 0

    def poll(self) -> bool:
        """Once the host reads again, ask for a reading that can tell it of the events that it has missed."""
        if self.has_dropped and not self.output.congested:
            self.has_dropped = False
            for story, record in zip(self.channels, self.records):
                if story.is_late:
                    story.is_late = False
                    record.ask_again(0)
        return False

    def print(self, record: "Record", story: _Story) -> None:
        output = self.output
        is_eventful = record.fault or record.alarms or story.condition  # in this row or in the last
        news = story.news(record) if is_eventful else ""
        gap = ""
        if self.missed:
            gap = f"{self.missed} readings were not sent, because the host did not read them"
        if output.format == "human":
            if gap:
                output.line(gap)
            if news or record.fault:
                output.line(_news_line(record, news))
            if not record.fault:
                value = record.value_text(self.unit, 3) + " " + self.unit
                output.line("  ".join([record.name, value] + record.remarks(self.unit)))
        elif output.format == "plot" and (news or (record.fault and len(self.channels) == 1)):
            output.line(_news_line(record, news))  # a fault of the only channel has no tuple to stand in
        if self.printer:
            self.printer.print(record, news, gap)
        # This comes last, so that what could not be printed is still news for the next row.
        output.notice = ""
        self.missed = 0
        if is_eventful:
            story.remember(record)


def _news_line(record: "Record", news: str) -> str:
    """Return the line that tells a person of a channel's fault or news."""
    if not record.fault:
        return record.name + "  " + news
    line = f"{record.name}  FAULT {record.fault.name}"
    if news:
        line += ": " + news
    return line
