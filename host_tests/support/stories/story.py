"""Invents what happens to a fridge's logger, from a seed.

One thing never happens: a wrong clock that nothing contradicts. If a wrong computer is the first to set the
clock, or a wrong DS3231 loses its battery before any download, nobody can know that the dates are wrong.
"""

import random
from dataclasses import dataclass, field
from typing import NamedTuple

LOW = 2
HIGH = 8
DAY_S = 86_400
# Each is an interval and a log_interval.
_SLOW = ((45, 60), (60, 60), (60, 300), (120, 900), (600, 900), (90, 60))
_QUICK = ((10, 10), (5, 60), (10, 900), (7, 30), (30, 20))
_FAULTS = ("open", "short", "unplugged", "rtd-minus-low")
_CLOCK_ERRORS_S = (300, 1200, 3600, 3 * DAY_S)
# Each is a piece of the settings, and what is typed in its place.
_MISTAKES = (("log_size", "log-size"), ("\nlog_full", "KB\nlog_full"), ("'wrap'", "'warp'"), ("rref", "ref"))


class Event(NamedTuple):
    """`verb` names a method of World, which gets the `arguments`."""

    at_s: float
    words: str
    verb: str
    arguments: tuple = ()


def moment(seconds):
    days, rest = divmod(int(seconds), DAY_S)
    return f"day {days + 1} {rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"


@dataclass
class Story:
    seed: int
    length_s: float
    channels: int
    interval_s: int
    log_interval_s: int
    flush_s: int
    log_kb: int
    delays_s: dict  # by "high", "low" and "fault"
    latch: bool
    rtc_error_s: int | None  # None without a DS3231
    events: list = field(default_factory=list)

    @property
    def row_step_s(self):
        """The longest time between two of a channel's rows in the log."""
        return self.log_interval_s + self.interval_s

    def settings(self):
        lines = [
            "format = 'quiet'",
            f"interval = {self.interval_s}",
            "log = true",
            f"log_interval = {self.log_interval_s}",
            f"log_flush = {self.flush_s}",
            f"log_size = {self.log_kb}",
            "log_full = 'wrap'",
            f"alarm_low = {LOW}",
            f"alarm_high = {HIGH}",
            *[f"alarm_{kind}_delay = {seconds}" for kind, seconds in self.delays_s.items()],
            f"alarm_latch = {str(self.latch).lower()}",
            "alarm_pin = 15",
            f"rtc = {str(self.rtc_error_s is not None).lower()}",
        ]
        if self.channels == 2:
            lines.append("ch2.cs = 20")
        return "\n".join(lines) + "\n"

    def told(self):
        lines = [f"Story {self.seed}, with " + self.settings().strip().replace("\n", ", ") + "."]
        if self.rtc_error_s:
            lines.append(f"The DS3231 is off by {self.rtc_error_s} s.")
        return "\n".join(lines + [f"  {moment(event.at_s)}  {event.words}" for event in self.events])


def short_story(seed):
    """Return one of some hundreds of readings."""
    pick = random.Random(seed)
    interval_s, log_interval_s = pick.choice(_QUICK + _SLOW)
    channels = pick.choice((1, 2))
    length_s = min(900 * interval_s // channels, DAY_S)
    story = _setting(pick, seed, length_s, channels, interval_s, log_interval_s, pick.choice((8, 8, 256)))
    return _Author(pick, story, scenes=8).write()


def long_story(seed, days):
    pick = random.Random(seed)
    interval_s, log_interval_s = pick.choice(_SLOW)
    channels = pick.choice((1, 2))
    log_kb = pick.choice((8, 32, 256, 768))
    story = _setting(pick, seed, days * DAY_S, channels, interval_s, log_interval_s, log_kb)
    return _Author(pick, story, scenes=2 * days).write()


def _setting(pick, seed, length_s, channels, interval_s, log_interval_s, log_kb):
    delays_s = [each for each in (0, 20, 90, 600, 1800, 7200) if each < length_s / 20]
    return Story(
        seed,
        length_s,
        channels,
        interval_s,
        log_interval_s,
        flush_s=pick.choice((1, 60, 300, 300, 3600)),
        log_kb=log_kb,
        delays_s={kind: pick.choice(delays_s) for kind in ("high", "low", "fault")},
        latch=pick.random() < 0.3,
        rtc_error_s=pick.choice((None, None, 0, 0, 3600, -1200)),
    )


class _Author:
    """Each scene has one thing that befalls the board, and each channel goes its own way beside that."""

    def __init__(self, pick, story, scenes):
        self.pick = pick
        self.story = story
        self.scenes = scenes
        self.scene_s = story.length_s / scenes
        self.clock_error_s = story.rtc_error_s  # None while the board does not know the time
        self.excursions = 0

    def write(self):
        story = self.story
        plots = (
            self.cut,
            self.reset_loop,
            self.mistake,
            self.download,
            self.download,
            self.unwritable,
            self.calm,
        )
        for scene in range(self.scenes):
            start_s = scene * self.scene_s
            plot_s = start_s + self.pick.uniform(0.2, 0.4) * self.scene_s
            self.pick.choice(plots)(plot_s, 0.5 * self.scene_s)
            for channel in range(story.channels):
                self.excursion(channel, start_s, plot_s)
                if self.pick.random() < 0.3:
                    self.fault(channel, start_s)
            if story.latch:
                self.add(start_s + 0.98 * self.scene_s, "someone types ALARM:CLEAR", "clear")
        self.add(story.length_s, "a computer with the right time downloads the log", "download", 0, False)
        story.events.sort(key=lambda event: event.at_s)
        return story

    def add(self, at_s, words, verb, *arguments):
        self.story.events.append(Event(at_s, words, verb, arguments))

    def excursion(self, channel, start_s, plot_s):
        """Each has temperatures of its own, by which it is known even where it has no date."""
        pick = self.pick
        longest_s = 0.5 * self.scene_s
        delay_s = max(self.story.delays_s.values())
        lengths_s = (self.story.interval_s * 5, self.story.row_step_s * 3, 2 * delay_s + 60, longest_s)
        length_s = min(pick.choice(lengths_s) * pick.uniform(0.1, 1), longest_s)
        at_s = start_s + pick.uniform(0, 0.45) * self.scene_s
        if pick.random() < 0.5:
            at_s = max(start_s, plot_s - pick.random() * length_s)
        self.excursions += 1
        is_warm = pick.random() < 0.6
        for number, tenths in enumerate((1, pick.choice((2, 3)), 4, 2)):
            beyond = 0.5 * (self.excursions - 1) + tenths / 10
            celsius = HIGH + beyond if is_warm else LOW - beyond
            words = f"ch{channel + 1} goes to {celsius:.1f} C"
            self.add(at_s + number * length_s / 4, words, "hold", channel, celsius)
        self.add(at_s + length_s, f"ch{channel + 1} is back in range", "hold", channel, None)

    def fault(self, channel, start_s):
        name = self.pick.choice(_FAULTS)
        at_s = start_s + self.pick.uniform(0, 0.7) * self.scene_s
        longest_s = min(0.2 * self.scene_s, self.story.interval_s + 1.5 * self.story.delays_s["fault"] + 30)
        self.add(at_s, f"ch{channel + 1} gets the fault {name}", "set_fault", channel, name)
        repaired_s = at_s + self.pick.uniform(0.3, 1) * longest_s
        self.add(repaired_s, f"ch{channel + 1} is repaired", "set_fault", channel, None)

    def calm(self, at_s, room_s):
        pass

    def restart(self, at_s, off_s):
        self.add(at_s, "the power goes", "power_off")
        self.add(at_s + off_s, "the power is back", "power_on")
        if self.story.rtc_error_s is None:
            self.clock_error_s = None

    def cut(self, at_s, room_s):
        off_s = self.pick.choice((5, self.pick.uniform(0.1, 1) * room_s))
        self.restart(at_s, off_s)
        if self.clock_error_s == 0 and self.pick.random() < 0.2:
            self.add(at_s + 1, "the DS3231's battery is flat", "stop_rtc")
            self.clock_error_s = None

    def reset_loop(self, at_s, room_s):
        period_s = min(self.pick.choice((3, 20, 100, 240, 480)), room_s / 3)
        for number in range(min(int(room_s / period_s), self.pick.choice((4, 20)))):
            self.restart(at_s + number * period_s, 1)

    def mistake(self, at_s, room_s):
        right, wrong = self.pick.choice(_MISTAKES)
        self.restart(at_s, 2)
        self.add(at_s + 1, f"someone types {wrong!r} for {right!r} in the settings", "mistype", right, wrong)
        mended_s = at_s + min(self.pick.uniform(0.5, 1) * room_s, 4 * 3600)
        self.restart(mended_s, 2)
        self.add(mended_s + 1, "the settings are mended", "mend")

    def download(self, at_s, room_s):
        pick = self.pick
        error_s = pick.choice((0, 0, 0, 20))
        if self.clock_error_s is not None and pick.random() < 0.4:
            errors_s = [sign * each for each in _CLOCK_ERRORS_S for sign in (1, -1)]
            error_s = pick.choice([each for each in errors_s if each != self.clock_error_s])
        self.clock_error_s = error_s
        erases = pick.random() < 0.5
        words = f"a computer that is off by {error_s} s downloads the log" + " and erases it" * erases
        self.add(at_s, words, "download", error_s, erases)

    def unwritable(self, at_s, room_s):
        length_s = self.pick.uniform(0.3, 1) * room_s
        self.add(at_s, "the drive can no longer be written", "lock", True)
        if self.pick.random() < 0.5:
            self.restart(at_s + self.pick.uniform(0.1, 0.8) * length_s, 5)
        self.add(at_s + length_s, "the drive can be written again", "lock", False)
