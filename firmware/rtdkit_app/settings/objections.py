"""Whether one plan may take the place of another."""

from ..errors import CONFLICT, NOT_SET, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .change import Change
    from .plan import ChannelPlan, Plan


def check(old: "Plan", new: "Plan", change: "Change") -> None:
    """Raise Refusal if the change adds a problem. One that is there already may be mended step by step."""
    try:
        if new.wiring.problem and (not old.wiring.problem or new.wiring.problem.setting in change.settings):
            raise new.wiring.problem
        for channel in new.channels:
            before = old.channels[channel.number - 1] if channel.number <= len(old.channels) else None
            _check_channel(before, channel, change)
            if before and not change.reload:
                check_trim_stays(old, new, channel.number)
    except Refusal as refusal:
        raise Refusal(CONFLICT, "not changed: " + refusal.text, refusal.setting, refusal.key) from None


def _check_channel(before: "ChannelPlan | None", channel: "ChannelPlan", change: "Change") -> None:
    problem = channel.own_problem
    if not problem:
        return
    if change.reload and problem.key == NOT_SET:
        return  # the saved settings were never complete
    if before and not before.own_problem:
        raise problem
    # A new channel may still lack a setting, and one that does not measure may still have its problem.
    if problem.key != NOT_SET and (not before or change.settings.get(problem.setting)):
        raise problem


def check_trim_stays(old: "Plan", new: "Plan", number: int) -> None:
    """Refuse to move a trim to another channel or chip, or to change what an older one depends on."""
    channel = new.channels[number - 1]
    probe = channel.probe
    if not (probe and probe.trimmed) or channel.own_problem:
        return
    for other in old.channels:
        if other.probe and other.probe.checksum == probe.checksum and other.probe.name == probe.name:
            # A trim of version 1 does not record its conditions, so they are those that it runs under.
            if not (probe.trim_for or other.own_problem):
                from .conditions import check_trim, trim_conditions

                check_trim(new.settings, number, trim_conditions(old.settings, other.number))
        elif other.number != number and not old.wiring.problem and _input(other) == _input(channel):
            text = f"the trim of ch{number} is not for the chip of ch{other.number}; first send CAL:CLEAR"
            raise Refusal(CONFLICT, f"{text} (@{number})", f"ch{number}.cs")


def _input(channel: "ChannelPlan") -> "tuple[int | None, int | None]":
    return channel.pins[1], channel.pins[3]
