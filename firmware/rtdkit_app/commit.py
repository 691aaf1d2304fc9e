"""Plans a change, builds it beside what runs, and saves it. If any of that fails, nothing has changed.

Each stage imports its code after a yield, inside a function of its own, so that a board can measure, and drop
the code of the stage before.
"""

from micropython import const

from .channel import Channel
from .settings.values import FILE, Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from .instrument import Instrument
    from .memory import Memory
    from .settings.change import Change
    from .settings.plan import Plan

_SETTINGS_IN_A_CHANNEL = const(20)  # a channel, a setup or a kind of curve takes about as much RAM as these


def commit(instrument: "Instrument", change: "Change", memory: "Memory") -> "Iterator[None]":
    """Put a change in force, in steps. Or raise, and leave all as it is."""
    old = instrument.plan
    if change.reload:
        yield None
        settings = _reloaded(instrument)
    else:
        settings = _changed(old.settings, change.settings)
    yield None
    if _needs_planning(old.settings, change):
        plan = yield from _planned(instrument, settings, change)
        yield None
        _check(old, plan, change)
        if _size(plan) > _size(old) and not memory.fits(0):  # a change that adds nothing may be making room
            raise MemoryError
    else:
        plan = _shown_otherwise(old, settings)
    text = ""
    if change.save:
        yield None
        text = _text_to_save(instrument, settings, change)
    yield None
    kept = min(len(plan.channels), len(instrument.channels))
    channels = instrument.channels[:kept]
    channels += [Channel(each, instrument.platform) for each in plan.channels[kept:]]
    retired = instrument.retired + instrument.channels[kept:]
    records = [channel.record for channel in channels]
    lineup = instrument.line_up(plan, memory, False)
    if change.save:
        memory.make_room()
        _save(instrument, settings, change, text)
    instrument.swap(plan, channels, retired, records, lineup)


def _changed(old: Settings, changes: "dict[str, str | None]") -> Settings:
    """Return a copy with normalized values set, or removed. That settles any problem that they had."""
    values = dict(old.values)
    for key, value in changes.items():
        if value is None:
            values.pop(key, None)
        else:
            values[key] = value
    settings = Settings(old.outline, old.profile, values)
    settings.flaw = old.flaw
    settings.unsaved = dict(old.unsaved)
    settings.unsaved.update(changes)
    settings.lines = dict(old.lines)
    if "file" not in changes:  # `unset file` gives the whole file up
        settings.problems = dict(old.problems)
    for key in changes:
        settings.lines.pop(key, None)
        settings.problems.pop(key, None)
    return settings


def _reloaded(instrument: "Instrument") -> Settings:
    """Return the saved settings, but with the present format: a program must not lose its quiet line."""
    from .settings.files import load_settings

    plan = instrument.plan
    settings = load_settings(instrument.drive.read, plan.settings)
    if settings.get("format") == plan.format:
        return settings
    return _changed(settings, {"format": plan.format})


def _needs_planning(old: Settings, change: "Change") -> bool:
    """Return whether a change touches more than how readings are shown."""
    for key in change.settings:
        if key not in old.outline.presentation or key in old.problems:
            return True
    return change.replan


def _planned(instrument: "Instrument", settings: Settings, change: "Change") -> "Generator[None, None, Plan]":
    from .settings.planner import planning

    def read(name: str) -> "str | None":
        """Return a file's text as it will be after the change."""
        if change.probe:
            probe_name, text = change.probe
            if name == probe_name:
                return text
        return instrument.drive.read(name)

    plan = instrument.plan
    for step in planning(settings, read, instrument.platform.has_busio, plan):
        if step:
            plan = step
        else:
            yield None
    return plan


def _shown_otherwise(old: "Plan", settings: Settings) -> "Plan":
    """Return the plan for a change that needs no planning."""
    from .settings.draft import plan_with

    plan = plan_with(settings, old.wiring, old.channels)
    plan.needs_retry = old.needs_retry
    return plan


def _check(old: "Plan", plan: "Plan", change: "Change") -> None:
    from .settings.check_change import check_change

    check_change(old, plan, change)


def _text_to_save(instrument: "Instrument", settings: Settings, change: "Change") -> str:
    from .settings.files import text_to_save

    return text_to_save(settings, instrument.drive.read, _left_unsaved(settings, change))


def _left_unsaved(settings: Settings, change: "Change") -> "dict[str, str | None]":
    if not change.leave_presentation:
        return {}
    return {key: value for key, value in settings.unsaved.items() if key in settings.outline.presentation}


def _save(instrument: "Instrument", settings: Settings, change: "Change", text: str) -> None:
    """Write the settings' text and any probe file, and mark the settings as saved."""
    from .storage.writing import write, write_both

    left = _left_unsaved(settings, change)
    if change.probe:
        write_both(instrument.drive, (FILE, text), change.probe)
    else:
        write(instrument.drive, FILE, text)
    settings.unsaved = left
    if settings.flaw and settings.flaw.setting not in left:
        settings.flaw = None


def _size(plan: "Plan") -> int:
    """Return a rough measure of a plan's RAM, in settings."""
    setups = {each.setup for each in plan.channels}
    curves = [each.probe.curve for each in plan.channels if each.probe]
    kinds = {type(getattr(curve, "untrimmed", curve)) for curve in curves}
    large_things = len(plan.channels) + len(setups) + len(kinds)
    return len(plan.settings.values) + _SETTINGS_IN_A_CHANNEL * large_things
