"""From settings and probe files to a plan. It touches no hardware, so the host runs it too.

It goes in stages, so that a board can measure in between. A stage imports its code after a yield, inside a
function that ends before the next stage: a board may have room for the code of only one.
"""

from rtdkit.text.errors import BadValue

from ..errors import CONFLICT, Refusal, explained
from .plan import ChannelPlan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any

    from rtdkit.port.interfaces import Setup

    from .plan import Plan, Probe
    from .probes import Reader
    from .values import Settings

    Recipes = dict[str, dict[str, Any]]


def planning(
    settings: "Settings", read: "Reader", has_busio: bool, earlier: "Plan | None" = None
) -> "Iterator[Plan | None]":
    """Yield None between stages, and at last the plan, with the reason for each channel that cannot measure.

    `read` gives a probe file's text. Adafruit's driver needs `has_busio`. What `earlier` has worked out
    already is shared with it.
    """
    channels = []
    known = earlier.channels if earlier else []
    for number in settings.channels():
        channel = ChannelPlan()
        channel.number = number
        channels.append(channel)
        try:
            channel.probe = yield from _probe(settings, number, read, channels + known)
        except Exception as error:
            _note(channel, error, earlier)
    calibrated = [channel for channel in channels if _has_calibration(settings, channel)]
    if calibrated:
        yield None
        _check_calibrations(settings, calibrated, earlier)
    yield None
    plan, recipes = _draft(settings, channels, has_busio, earlier)
    for channel in channels:
        try:
            if channel.recipe:
                channel.setup = yield from _setup(settings, channel, recipes, channels + known)
        except Exception as error:
            _note(channel, error, earlier)
    _finish(plan, known)
    yield plan


def _note(channel: ChannelPlan, error: Exception, earlier: "Plan | None") -> None:
    """Give a channel its problem. At the start any exception is one: there is no other plan to go on with."""
    if earlier and not isinstance(error, Refusal):
        raise error
    if not channel.own_problem:
        channel.own_problem = explained(error)


def _probe(
    settings: "Settings", number: int, read: "Reader", known: "list[ChannelPlan]"
) -> "Generator[None, None, Probe]":
    from .probes import probe_of

    return probe_of(settings, number, read, known)


def _has_calibration(settings: "Settings", channel: ChannelPlan) -> bool:
    """Return whether check_calibrations.py has anything to check."""
    if not channel.probe:
        return False
    curve = channel.probe.curve
    return bool(curve.serial or hasattr(curve, "untrimmed") or settings.get("gain_for", channel.number))


def _check_calibrations(settings: "Settings", channels: "list[ChannelPlan]", earlier: "Plan | None") -> None:
    from .check_calibrations import check_calibrations

    for channel in channels:
        try:
            if channel.probe:
                check_calibrations(settings, channel.number, channel.probe)
        except Exception as error:
            _note(channel, error, earlier)


def _draft(
    settings: "Settings", channels: "list[ChannelPlan]", has_busio: bool, earlier: "Plan | None"
) -> "tuple[Plan, Recipes]":
    from .draft import draft

    return draft(settings, channels, has_busio, earlier)


def _setup(
    settings: "Settings", channel: ChannelPlan, recipes: "Recipes", known: "list[ChannelPlan]"
) -> "Generator[None, None, Setup]":
    """Return the setup that a channel measures by, or raise Refusal. A `known` channel may have the same."""
    for other in known:
        if other.setup and other.probe is channel.probe and other.recipe == channel.recipe:
            channel.recipe = other.recipe  # so that one copy stays in RAM
            return other.setup
    yield None
    assert channel.probe
    arguments = recipes[channel.recipe]
    arguments["probe"] = channel.probe.curve
    try:
        if channel.pins.adc is None:
            from rtdkit.arguments import checked_setup

            return checked_setup(**arguments)
        from rtdkit.bridge import BridgeSetup

        return BridgeSetup(**arguments)
    except BadValue as error:
        raise Refusal(CONFLICT, str(error), settings.key(error.name, channel.number)) from None


def _finish(plan: "Plan", known: "list[ChannelPlan]") -> None:
    """Say what stops each channel. One that is as it was keeps its old plan, and so goes on undisturbed."""
    for index, channel in enumerate(plan.channels):
        problem = channel.own_problem
        if problem:
            problem.line = plan.settings.lines.get(problem.setting, 0)
            if problem.code != CONFLICT:
                plan.needs_retry = True
        channel.problem = plan.problem or problem
        if index < len(known) and known[index].__dict__ == channel.__dict__:
            plan.channels[index] = known[index]
