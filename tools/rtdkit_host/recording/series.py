"""A record as a picture needs it: one series of numbers for each channel, and what to shade behind it."""

import math
from array import array
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import tzinfo

from rtdkit.text.quoting import printable


def _numbers() -> "array[float]":
    return array("d")


@dataclass
class Spans:
    """Stretches of time, in any order."""

    starts_s: "array[float]" = field(default_factory=_numbers)
    ends_s: "array[float]" = field(default_factory=_numbers)

    def add(self, start_s: float, end_s: float) -> None:
        if self.ends_s and self.ends_s[-1] == start_s <= end_s:
            self.ends_s[-1] = end_s
        else:
            self.starts_s.append(min(start_s, end_s))  # a clock may have been put back in between
            self.ends_s.append(max(start_s, end_s))


@dataclass
class Series:
    """`celsius` is NaN where a row breaks the line. `faults` holds the times of each fault and gap."""

    seconds: "array[float]" = field(default_factory=_numbers)
    celsius: "array[float]" = field(default_factory=_numbers)
    faults: "defaultdict[str, array[float]]" = field(default_factory=lambda: defaultdict(_numbers))
    holes_s: "array[float]" = field(default_factory=_numbers)  # the times after which rows are missing
    above: Spans = field(default_factory=Spans)
    below: Spans = field(default_factory=Spans)
    unknown: Spans = field(default_factory=Spans)
    alarms: Spans = field(default_factory=Spans)
    doubted: Spans = field(default_factory=Spans)


@dataclass
class Record:
    """`dated` counts seconds from 1970. `undated` counts from the board's start, with runs end to end."""

    dated: dict[str, Series] = field(default_factory=dict)
    undated: dict[str, Series] = field(default_factory=dict)
    zone: tzinfo | None = None
    runs: int = 1
    clock_only: bool = False  # the dated times have no date
    counted: bool = False  # the undated ones are the readings' numbers
    low: float = -math.inf  # the limits, in Celsius
    high: float = math.inf


def title(name: str) -> str:
    """Return a channel's name without the apostrophe that guards it in a spreadsheet."""
    return printable(name[1:] if name[:2] in ("'=", "'+", "'-", "'@") else name)[:60]
