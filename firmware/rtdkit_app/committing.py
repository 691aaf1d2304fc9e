"""Plans a change, builds it beside what runs, and saves it. If any of that fails, nothing has changed."""

from . import memory
from .channel import Channel
from .settings.plan import Plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from .instrument import Instrument
    from .settings.change import Change
    from .settings.values import Settings

    Reader = Callable[[str], str | None]


def commit(instrument: "Instrument", change: "Change") -> "Iterator[None]":
    """Put a change in force, in steps. Or raise, and leave all as it is."""
    try:
        yield from _steps(instrument, change)
    except Exception:
        instrument.keep_curves()  # or the code for the refused ones would stay loaded
        raise


def _steps(instrument: "Instrument", change: "Change") -> "Iterator[None]":
    old = plan = instrument.plan
    drive, platform = instrument.drive, instrument.platform
    if change.reload:
        settings = loader()(drive.read, old.settings)
        yield None
    else:
        settings = old.settings.changed(change.settings)
    if change.keeps_channels(old.settings):
        plan = Plan(settings, old.wiring, old.channels)
    else:
        for step in planner()(settings, change.reader(drive), platform.runtime, old):
            plan = step or plan
            yield None
        _objector()(old, plan, change)
        yield None
    channels = instrument.channels[: len(plan.channels)]
    channels += [Channel(each, platform) for each in plan.channels[len(channels) :]]
    retired = instrument.retired + instrument.channels[len(channels) :]
    built = channels, retired, [channel.record for channel in channels], instrument.flow.build(plan, False)
    if plan.channels is not old.channels:
        memory.check_headroom(_weight(plan) - _weight(old))
    if change.save:
        memory.load("settings.saving")
        from .settings.saving import save

        try:
            memory.lend_reserve()
            save(settings, drive, change)
        finally:
            memory.hold_reserve()
    instrument.swap(plan, built)


def _weight(plan: Plan) -> int:
    """Return a rough measure of a plan's RAM: its settings, channels, setups and kinds of curve."""
    setups = {each.setup for each in plan.channels}
    curves = [each.probe.curve for each in plan.channels if each.probe]
    kinds = {type(getattr(curve, "untrimmed", curve)) for curve in curves}
    return len(plan.settings.values) + 20 * (len(plan.channels) + len(setups) + len(kinds))


# These return occasional code for the caller to run, so that it is dropped as soon as it has run.


def loader() -> "Callable[[Reader, Settings | None], Settings]":
    memory.make_room()
    memory.load("settings.loading")
    from .settings.loading import load

    return load


def planner() -> "Callable[[Settings, Reader, str, Plan | None], Iterator[Plan | None]]":
    memory.make_room()
    memory.load("settings.planner")
    from .settings.planner import planning

    return planning


def _objector() -> "Callable[[Plan, Plan, Change], None]":
    memory.load("settings.objections")
    from .settings.objections import check

    return check
