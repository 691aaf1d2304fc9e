"""Keeps each channel's figures."""

from ..figures import Figures
from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..record import Record
    from ..settings.plan import Plan


class Statistics(Part):
    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.records = records
        for channel, record in zip(plan.channels, records):
            record.stats = figures = record.stats or Figures()
            if figures.band_uk != channel.stable_band_uk or figures.window_ms != channel.stable_ms:
                figures.band_uk, figures.window_ms = channel.stable_band_uk, channel.stable_ms
                figures.stable = False  # until a reading has been judged by the new rule

    def take(self, record: "Record") -> None:
        if record.stats:
            record.stats.add(record.taken_ms, record.microcelsius)

    def retire(self) -> None:
        for record in self.records:
            record.stats = None
