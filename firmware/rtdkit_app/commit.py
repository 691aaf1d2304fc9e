"""Plans a change, builds it beside what runs, and saves it. If any of that fails, nothing has changed.

A board may have room for the code of only one stage. So each is imported after a yield, and its name is
deleted before the next yield, at which the board can measure and drop that code.
"""

from .channel import Channel
from .errors import NO_MEMORY, OUT_OF_MEMORY, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from .instrument import Instrument
    from .memory import Memory
    from .settings.change import Change
    from .settings.plan import Plan


def commit(instrument: "Instrument", change: "Change", memory: "Memory") -> "Iterator[None]":
    """Put a change in force, in steps. Or raise, and leave all as it is."""
    plan = instrument.plan
    if change.settings or change.replan:
        plan = yield from _planned(instrument, change, memory)
        yield None
    text = ""
    if change.save:
        from .settings.saving import text_to_keep, text_to_save

        old_text = text_to_keep(plan.settings, instrument.drive)
        yield None
        text = text_to_save(plan.settings, old_text, change)
        del text_to_keep, text_to_save, old_text
        yield None
    kept = min(len(plan.channels), len(instrument.channels))
    channels = instrument.channels[:kept]
    channels += [Channel(each, instrument.platform) for each in plan.channels[kept:]]
    retired = instrument.retired + instrument.channels[kept:]
    records = [channel.record for channel in channels]
    lineup = instrument.line_up(plan, memory, False)
    memory.make_room()
    from .switchover import swap  # now, since nothing may fail between the saving and the swap

    if change.save:
        from .settings.saving import save

        save(plan.settings, instrument.drive, change, text)
    swap(instrument, plan, channels, retired, records, lineup)
    change.is_done = True


def _planned(instrument: "Instrument", change: "Change", memory: "Memory") -> "Generator[None, None, Plan]":
    """Return the plan that a change asks for, or raise."""
    old = instrument.plan
    settings = old.settings
    changes = change.settings
    if change.reload:
        from .settings.files import loading

        for loaded in loading(instrument.drive.read, settings):
            settings = loaded or settings
            yield None
        del loading
        if settings.get("format") != old.format:  # a program must not lose its quiet line
            changes = {"format": old.format}
    from .settings.changing import changed, needs_planning

    settings = changed(settings, changes)
    if not needs_planning(old.settings, change):
        from .settings.draft import plan_with

        plan = plan_with(settings, old.wiring, old.channels)
        plan.needs_retry = old.needs_retry
        return plan
    del changed, needs_planning
    yield None
    from .settings.planner import planning

    def read(name: str) -> "str | None":
        """Return a file's text as it will be after the change."""
        if change.probe:
            probe_name, text = change.probe
            if name == probe_name:
                return text
        return instrument.drive.read(name)

    plan = old
    for step in planning(settings, read, instrument.platform.has_busio, old):
        plan = step or plan
        yield None
    del planning
    from .settings.check_change import check_change, takes_more_ram

    check_change(old, plan, change)
    if takes_more_ram(old, plan) and not memory.fits(0):  # a change that adds nothing may be making room
        raise Refusal(OUT_OF_MEMORY, NO_MEMORY.text)
    return plan
