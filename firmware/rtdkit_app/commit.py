"""Plans a change, builds it beside what runs, and saves it. If any of that fails, nothing has changed.

Each stage imports its own code and ends with a yield, so that a board can measure, and drop that code,
before the next.
"""

from micropython import const

from .channel import Channel
from .settings.plan import Plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from .instrument import Instrument
    from .memory import Memory
    from .settings.change import Change
    from .settings.values import Settings

_SETTINGS_IN_A_CHANNEL = const(20)  # a channel, a setup or a kind of curve takes about as much RAM as these


def commit(instrument: "Instrument", change: "Change", memory: "Memory") -> "Iterator[None]":
    """Put a change in force, in steps. Or raise, and leave all as it is."""
    old = instrument.plan
    if change.reload:
        settings = _reloaded(instrument)
        yield None
    else:
        settings = old.settings.changed(change.settings)
    if change.keeps_channels(old.settings):
        plan = Plan(settings, old.wiring, old.channels)
    else:
        plan = yield from _planned(instrument, settings, change)
        yield None
        _check(old, plan, change)
        yield None
        if _size(plan) > _size(old) and not memory.fits(0):  # a change that adds nothing may be making room
            raise MemoryError
    channels = instrument.channels[: len(plan.channels)]
    channels += [Channel(each, instrument.platform) for each in plan.channels[len(channels) :]]
    retired = instrument.retired + instrument.channels[len(channels) :]
    records = [channel.record for channel in channels]
    lineup = instrument.line_up(plan, memory, False)
    if change.save:
        memory.make_room()
        _save(instrument, settings, change)
    instrument.swap(plan, channels, retired, records, lineup)


def _reloaded(instrument: "Instrument") -> "Settings":
    from .settings.loading import load

    return load(instrument.drive.read, instrument.plan.settings)


def _planned(
    instrument: "Instrument", settings: "Settings", change: "Change"
) -> "Generator[None, None, Plan]":
    from .settings.planner import planning

    plan = instrument.plan
    for step in planning(settings, change.reader(instrument.drive), instrument.platform.runtime, plan):
        if step:
            plan = step
        else:
            yield None
    return plan


def _check(old: Plan, plan: Plan, change: "Change") -> None:
    from .settings.objections import check

    check(old, plan, change)


def _save(instrument: "Instrument", settings: "Settings", change: "Change") -> None:
    from .settings.saving import save

    save(settings, instrument.drive, change)


def _size(plan: Plan) -> int:
    """Return a rough measure of a plan's RAM, in settings."""
    setups = {each.setup for each in plan.channels}
    curves = [each.probe.curve for each in plan.channels if each.probe]
    kinds = {type(getattr(curve, "untrimmed", curve)) for curve in curves}
    large_things = len(plan.channels) + len(setups) + len(kinds)
    return len(plan.settings.values) + _SETTINGS_IN_A_CHANNEL * large_things
