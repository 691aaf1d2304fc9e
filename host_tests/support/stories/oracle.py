"""Compares what the user is told with what really happened. It uses nothing of the product."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

from support.cable import EPOCH

from .story import HIGH, LOW, moment

_RIGHT_K = 0.025  # half a step of the chip, and a little
_SAME_K = 0.0002  # a record has four decimals
_SLACK_S = 3  # a log has whole seconds, and so has a DS3231
_RIGHT_DATE_S = 60 + _SLACK_S
_RETRY_S = 60  # after a write that failed, and for the first write of a board that keeps restarting
_RESTARTS_IN_A_LOOP = 8  # at least
_ENTRIES_IN_A_KB = 50  # at least; some of a log's 64 are no rows


@dataclass
class _Excursion:
    """From a reading beyond a limit to the next that is not, whatever faults or restarts come between."""

    side: str
    readings: list = field(default_factory=list)
    ending: object = None  # the reading with which it is over

    @property
    def peak(self):
        furthest = max if self.side == "above" else min
        return furthest(self.readings, key=lambda reading: reading.celsius)


class _Spans:
    """Stretches of time, each from and until."""

    def __init__(self, spans):
        self.spans = []
        for start_s, end_s in sorted(spans):
            if self.spans and start_s <= self.spans[-1][1]:
                self.spans[-1][1] = max(self.spans[-1][1], end_s)
            else:
                self.spans.append([start_s, end_s])

    def touch(self, start_s, end_s):
        before = bisect_right(self.spans, [end_s, float("inf")])
        return before > 0 and self.spans[before - 1][1] >= start_s

    def __contains__(self, seconds):
        return self.touch(seconds, seconds)


def _seconds(text):
    """Return a date as seconds since the story began."""
    return datetime.fromisoformat(text).timestamp() - EPOCH


def _time_of(reading):
    return reading.at_s


def _is_same(celsius, other):
    if celsius is None or other is None:
        return celsius is other
    return abs(celsius - other) < _SAME_K


def _side(celsius):
    if celsius > HIGH:
        return "above"
    return "below" if celsius < LOW else ""


def _cause(reading):
    if reading.celsius is None:
        return "mistake" if reading.run.has_mistake else "fault"
    return {"above": "high", "below": "low", "": ""}[_side(reading.celsius)]


def _shown_s(reading):
    """Return what the board's clock makes of a reading's time. A first setting counts from the start."""
    if not reading.run.clock:
        return None
    errors_s = [error_s for at_s, error_s in reading.run.clock if at_s <= reading.at_s]
    return reading.at_s + (errors_s[-1] if errors_s else reading.run.clock[0][1])


def _could_show(reading, seconds):
    """Return whether any setting of the clock in a reading's run gives it this time."""
    return any(abs(reading.at_s + error_s - seconds) <= _SLACK_S for _, error_s in reading.run.clock)


class Oracle:
    def __init__(self, story, truth, downloads, summary):
        self.story = story
        self.truth = truth
        self.downloads = downloads
        self.summaries = summary["channels"]
        self.readings = defaultdict(list)  # by channel
        for reading in truth.readings:
            self.readings[reading.channel].append(reading)
        self.clock_errors_s = {error_s for run in truth.runs for _, error_s in run.clock}
        self.rows = [
            (download, row, self._readings_of(row))
            for download in downloads
            for row in download.rows
            if row["fault"] != "gap"
        ]
        self.logged = {id(reading) for _, _, readings in self.rows for reading in readings}
        self.locked = _Spans((start_s, end_s + _RETRY_S + _SLACK_S) for start_s, end_s in truth.locked)
        self.interrupted = _Spans(self._interruptions())
        self.overwritten = list(self._overwritten())
        self.lost = _Spans([*map(tuple, self.interrupted.spans), *self.overwritten])
        self.muddled = _Spans(self._muddled())

    def complaints(self):
        found = [
            *self.readings_are_right(),
            *self.dates_are_right_or_marked(),
            *self.mistakes_delete_nothing(),
        ]
        found += [*self.starts_leave_a_trace(), *self.a_wrap_is_told(), *self.the_pin_waits_for_its_delay()]
        for channel in self.readings:
            found += self.excursions_are_shown_or_unknown(channel)
            found += self.crossings_are_logged(channel)
            found += self.nothing_else_is_unknown(channel)
            found += self.the_pin_is_on_by_its_delay(channel)
        return [f"  {moment(at_s)}  {text}" for at_s, text in sorted(found)]

    # What the story may have cost.

    def _interruptions(self):
        """Yield the true times that a power cut or a locked drive may have kept out of the log."""
        step_s = self.story.row_step_s + _SLACK_S
        unwritten_s = self.story.flush_s + step_s
        for run, following in pairwise(self.truth.runs):
            yield max(run.start_s, run.end_s - unwritten_s), following.start_s + _SLACK_S
        for start_s, end_s in self.locked.spans:
            yield start_s - unwritten_s, end_s + step_s

    def _overwritten(self):
        """Yield the true times from each download to the first row of the next, if the log was full."""
        earlier_s = 0
        for download in self.downloads:
            rows = [row for row in download.rows if row["fault"] != "gap"]
            if len(rows) >= _ENTRIES_IN_A_KB * (self.story.log_kb - 4):
                firsts = [each.at_s for each in self._readings_of(rows[0]) if each.at_s <= download.at_s]
                if firsts and firsts[-1] > earlier_s:
                    yield earlier_s - self.story.row_step_s, firsts[-1] + self.story.row_step_s
            earlier_s = download.at_s

    def _muddled(self):
        """Yield the dates that a clock has skipped, or has given to other moments."""
        step_s = self.story.row_step_s + _SLACK_S
        for run in self.truth.runs:
            times_s = [run.start_s] + [at_s for at_s, _ in run.clock[1:]] + [run.end_s]
            for (_, error_s), (start_s, end_s) in zip(run.clock, pairwise(times_s)):
                if abs(error_s) > _RIGHT_DATE_S:
                    yield start_s + min(error_s, 0) - step_s, end_s + max(error_s, 0) + step_s
            # A small correction is not logged, so one that is a good part of a step looks like a hole.
            for (_, error_s), (at_s, later_s) in pairwise(run.clock):
                if abs(later_s - error_s) > self.story.interval_s / 10:
                    yield at_s + error_s - step_s, at_s + error_s + step_s + _RIGHT_DATE_S

    def _readings_of(self, row):
        """Return the readings that a row may be, by its temperature and the time that the board gave it."""
        if row["time"]:
            seconds = _seconds(row["time"])
            near = [self._near(row["channel"], seconds - error_s) for error_s in self.clock_errors_s]
            found = [each for some in near for each in some if _could_show(each, seconds)]
        else:
            found = []
            for run in self.truth.runs:
                at_s = run.start_s + int(row["seconds"])
                if at_s <= run.end_s:
                    found += [each for each in self._near(row["channel"], at_s) if each.run is run]
        celsius = float(row["celsius"]) if row["celsius"] else None
        return sorted((each for each in found if _is_same(each.celsius, celsius)), key=_time_of)

    def _near(self, channel, at_s):
        readings = self.readings[channel]
        first = bisect_left(readings, at_s - _SLACK_S, key=_time_of)
        return readings[first : bisect_right(readings, at_s + _SLACK_S, key=_time_of)]

    def _summaries_of(self, channel, dated=(True, False)):
        return [each for each in self.summaries if each["channel"] == channel and each["dated"] in dated]

    def _unknown(self, channel):
        """Return the stretches that a channel's dated summary calls unknown, each from and until, and why."""
        stretches = []
        for summary in self._summaries_of(channel, [True]):
            for each in summary["unknown"]:
                start_s = _seconds(each["start"])
                stretches.append((start_s, start_s + each["seconds"], each["causes"]))
        return stretches

    def _is_called_known(self, reading):
        """Return whether the dated summary claims to know a reading's moment, by each clock of its run."""
        if not reading.run.clock and reading.at_s in self.muddled:
            return False
        spans = self._summaries_of(reading.channel, [True])
        unknown = _Spans(stretch[:2] for stretch in self._unknown(reading.channel))
        for _, error_s in reading.run.clock or [(0, 0)]:
            seconds = reading.at_s + error_s
            if not any(
                _seconds(each["start"]) + _SLACK_S < seconds < _seconds(each["end"]) for each in spans
            ):
                return False
            if unknown.touch(seconds - _SLACK_S, seconds + _SLACK_S):
                return False
        return True

    # The promises. Each yields a true time and a complaint for whatever breaks it.

    def readings_are_right(self):
        for each in self.truth.readings:
            if each.celsius is None:
                if not each.may_be_faulty:
                    yield each.at_s, f"{each.channel} reads a fault, and has none"
            elif each.must_be_faulty or abs(each.celsius - each.true_celsius) > _RIGHT_K:
                yield each.at_s, f"{each.channel} reads {each.celsius} C, which is wrong"

    def dates_are_right_or_marked(self):
        for download, row, readings in self.rows:
            words = f"the download has {row['channel']} at {row['celsius'] or row['fault']}"
            if not readings:
                yield download.at_s, f"{words} at {row['time'] or row['seconds']}, which nobody read"
            elif not row["time"]:
                if "no-clock" not in row["flags"].split():
                    yield download.at_s, f"{words} with neither a date nor the flag no-clock"
            elif "clock-doubt" not in row["flags"].split():
                off_s = min(abs(_seconds(row["time"]) - each.at_s) for each in readings)
                if off_s > _RIGHT_DATE_S:
                    when = moment(readings[0].at_s)
                    yield (
                        download.at_s,
                        f"{words}, read on {when}; its date is {off_s:.0f} s off, and unmarked",
                    )

    def mistakes_delete_nothing(self):
        for at_s, before, after in self.truth.mistakes:
            for name, data in before.items():
                if not after.get(name, b"").startswith(data):
                    yield at_s, f"the mistake in the settings costs the log its file {name}"

    def starts_leave_a_trace(self):
        """Unless the board keeps restarting, a moment is enough for that."""
        overwritten = _Spans(self.overwritten)
        short_s = self.story.flush_s + 3 * self.story.row_step_s
        traced = {id(reading.run) for _, _, readings in self.rows for reading in readings}
        for number, run in enumerate(self.truth.runs):
            lately = self.truth.runs[max(0, number - 2 * _RESTARTS_IN_A_LOOP) : number]
            short_runs = [each for each in lately if each.end_s - each.start_s < short_s]
            needed_s = _SLACK_S + _RETRY_S * (len(short_runs) >= _RESTARTS_IN_A_LOOP)
            is_excused = self.locked.touch(run.start_s, run.start_s + needed_s) or run.start_s in overwritten
            if run.end_s - run.start_s > needed_s and not is_excused and id(run) not in traced:
                yield run.start_s, "this start has left no row"

    def a_wrap_is_told(self):
        told = [each for summary in self.summaries for each in summary["unknown"]]
        if any("overwritten" in each["causes"] for each in told):
            return
        step_s = self.story.row_step_s
        for start_s, end_s in self.overwritten:
            # Less the margins, a stretch that is longer than a step has lost a row.
            start_s += step_s
            while start_s + step_s < end_s - step_s - _SLACK_S:
                if not self.interrupted.touch(start_s, start_s + step_s):
                    yield start_s, "rows from this time were overwritten, and the summary does not say so"
                    break
                start_s += step_s

    def excursions_are_shown_or_unknown(self, channel):
        shown = [
            (summary["dated"], each)
            for summary in self._summaries_of(channel)
            for each in summary["excursions"]
        ]
        for excursion in self._excursions(channel):
            peak = excursion.peak
            words = f"{channel} peaks at {peak.celsius:.2f} C"
            same = [(dated, each) for dated, each in shown if _is_same(each["peak"], peak.celsius)]
            if same:
                dated = [each for is_dated, each in same if is_dated]
                yield from self._check_times(excursion, dated)
            elif id(peak) in self.logged:
                if not any(self._takes_in(each, dated, excursion) for dated, each in shown):
                    yield peak.at_s, words + ", which the record has and the summary lacks"
            elif peak.at_s not in self.lost:
                yield peak.at_s, words + ", which the record lacks, though nothing was lost then"
            elif self._is_called_known(peak):
                yield peak.at_s, words + ", which is lost, and the summary does not call that time unknown"

    def crossings_are_logged(self, channel):
        for excursion in self._excursions(channel):
            for reading in filter(None, (excursion.readings[0], excursion.ending)):
                if reading.at_s not in self.lost and id(reading) not in self.logged:
                    yield reading.at_s, f"{channel} crosses a limit, and the record lacks that reading"

    def _excursions(self, channel):
        excursions = []
        current = None
        for reading in self.readings[channel]:
            if reading.celsius is None or reading.at_s > self.downloads[-1].at_s:
                continue
            side = _side(reading.celsius)
            if current and current.side != side:
                current.ending = reading
                current = None
            if side and not current:
                current = _Excursion(side)
                excursions.append(current)
            if side:
                current.readings.append(reading)
        return excursions

    def _takes_in(self, shown, is_dated, excursion):
        """Return whether an excursion is part of a worse one, since the rows between them are lost."""
        peak = excursion.peak
        is_worse = (shown["peak"] > peak.celsius) == (excursion.side == "above")
        if (
            shown["side"] != excursion.side
            or not is_worse
            or not (shown["unknown_seconds"] or shown["restarts"])
        ):
            return False
        if not is_dated or _shown_s(peak) is None:
            return not is_dated
        end_s = _seconds(shown["end"]) if shown["end"] else float("inf")
        return _seconds(shown["start"]) - _SLACK_S <= _shown_s(peak) <= end_s + _SLACK_S

    def _check_times(self, excursion, shown):
        """An excursion that nothing has disturbed has the times of its very readings."""
        first = excursion.readings[0]
        ending = excursion.ending
        if not (shown and ending and first.run is ending.run and first.run.clock):
            return
        margin_s = self.story.row_step_s
        if self.lost.touch(first.at_s - margin_s, ending.at_s) or self.muddled.touch(first.at_s, ending.at_s):
            return
        for key, reading in (("start", first), ("peak_time", excursion.peak), ("end", ending)):
            if not any(each[key] and _could_show(reading, _seconds(each[key])) for each in shown):
                yield (
                    reading.at_s,
                    f"this is the {key} of {first.channel}'s excursion, and not {shown[0][key]}",
                )

    def nothing_else_is_unknown(self, channel):
        step_s = self.story.row_step_s + _SLACK_S
        readings = self.readings[channel]
        # A fault lasts until the next reading, and the summary until the last row of any channel.
        faults = [(each.at_s, after.at_s) for each, after in pairwise(readings) if each.celsius is None]
        excused = _Spans(
            [*map(tuple, self.lost.spans), *faults, (self.downloads[-1].at_s - step_s, float("inf"))]
        )
        unknown = self._unknown(channel)
        dated = [(_shown_s(each), each) for each in readings if each.run.clock]
        for start_s, end_s, causes in unknown:
            for seconds, each in dated:
                is_inside = start_s + _SLACK_S < seconds < end_s - _SLACK_S
                if is_inside and each.at_s not in excused and seconds not in self.muddled:
                    words = f"{channel} is called unknown for {end_s - start_s:.0f} s from {moment(start_s)}"
                    yield each.at_s, f"{words} {causes}, though nothing was lost at this time"
                    break
        # Rows without a date cannot be placed, and each download that has them counts again.
        most_s = len(self.downloads) * sum(
            end_s - start_s + _SLACK_S for start_s, end_s in excused.spans[:-1]
        )
        most_s += len(self.downloads) * (self.downloads[-1].at_s - excused.spans[-1][0])
        for summary in self._summaries_of(channel, [False]):
            if summary["unknown_seconds"] > most_s:
                yield (
                    0,
                    f"{summary['unknown_seconds']} s of {channel}'s time without a clock are called unknown",
                )

    def the_pin_is_on_by_its_delay(self, channel):
        delays_s = {**self.story.delays_s, "mistake": 0}
        since_s = {}  # when each cause that still stands was first read
        readings = self.readings[channel]
        for reading, following in pairwise(readings):
            cause = _cause(reading)
            # A fault hides the temperature, so it does not end an excursion.
            standing = {cause, "high", "low"} if reading.celsius is None else {cause}
            since_s = {each: since_s[each] for each in since_s if each in standing}
            if not cause:
                continue
            since_s.setdefault(cause, reading.at_s)
            due_s = min(since_s[each] + delays_s[each] for each in since_s)
            start_s = max(due_s + _SLACK_S, reading.at_s + 0.1)
            end_s = min(following.at_s, reading.run.end_s) - 0.1
            if start_s < end_s and not self._is_on_throughout(start_s, end_s):
                causes = " and ".join(f"{each} since {moment(at_s)}" for each, at_s in since_s.items())
                yield start_s, f"the alarm pin is low, though {channel} has been {causes}"
                since_s = {}

    def _is_on_throughout(self, start_s, end_s):
        pin = self.truth.pin
        changes = bisect_right(pin, (start_s, 1))
        return changes > 0 and pin[changes - 1][1] and changes == bisect_right(pin, (end_s, 1))

    def the_pin_waits_for_its_delay(self):
        for at_s, level in self.truth.pin:
            if level and not any(self._may_alarm(channel, at_s) for channel in self.readings):
                yield at_s, "the alarm pin goes high, though no delay is over"

    def _may_alarm(self, channel, at_s):
        run = next(each for each in reversed(self.truth.runs) if each.start_s <= at_s + 0.1)
        is_restart = run is not self.truth.runs[0]
        if run.has_mistake or (is_restart and self.story.latch and at_s < run.start_s + 1):
            return True
        readings = self.readings[channel]
        shortest_s = float("inf")
        for reading in reversed(readings[: bisect_right(readings, at_s + 0.1, key=_time_of)]):
            if reading.run is not run or not _cause(reading):
                return False
            shortest_s = min(shortest_s, self.story.delays_s[_cause(reading)])
            if at_s >= reading.at_s + shortest_s - 0.5:
                return True
            if is_restart and reading.at_s < run.start_s + _SLACK_S:  # it may have begun before the restart
                return True
        return False
