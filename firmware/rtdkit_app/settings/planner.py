"""From settings and probe files to a plan. It touches no hardware, so the host runs it too.

It goes in steps, so that a board can measure in between. Each loads its own code, as there may not be room
for all of it. Steps are generators, whose frames are not on CircuitPython's small stack.
"""

from ..errors import Refusal, explained
from .plan import ChannelPlan, Plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from .values import Settings


def planning(
    settings: "Settings", read: "Callable[[str], str | None]", runtime: str, earlier: "Plan | None" = None
) -> "Iterator[Plan | None]":
    """Yield None after each step, and at last the plan, with the reason for each channel that cannot measure.

    `read` gives a probe file's text. What `earlier` has worked out already is shared with it.
    """
    known = earlier.channels if earlier else []
    channels = [ChannelPlan(settings, number) for number in settings.channels()]
    from .probes import check_calibrations, load_probe

    for channel in channels:
        try:
            channel.probe = yield from load_probe(settings, channel.number, read, channels + known)
        except Exception as error:
            _note(channel, error, earlier)
    for channel in channels:
        try:
            if channel.probe:
                check_calibrations(settings, channel.number, channel.probe)
        except Exception as error:
            _note(channel, error, earlier)
    del check_calibrations, load_probe
    yield None
    from .setups import plan_channel

    for channel in channels:
        try:
            yield from plan_channel(channel, settings, runtime, channels[: channel.number - 1], known)
        except Exception as error:
            _note(channel, error, earlier)
    del plan_channel
    from .wiring import plan_wiring

    wiring = plan_wiring(settings, earlier.wiring if earlier else None)
    plan = Plan(settings, wiring, channels)
    for channel in channels:
        if channel.own_problem:
            channel.own_problem.line = settings.lines.get(channel.own_problem.setting, 0)
        channel.problem = plan.problem or channel.own_problem
    for index, same in enumerate(known[: len(channels)]):
        if same.__dict__ == channels[index].__dict__:
            channels[index] = same
    yield plan


def _note(channel: ChannelPlan, error: Exception, earlier: "Plan | None") -> None:
    """Give a channel its problem. At the start any exception is one: there is no other plan to go on with."""
    if earlier and not isinstance(error, Refusal):
        raise error
    channel.own_problem = channel.own_problem or explained(error)
