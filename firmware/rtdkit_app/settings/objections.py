"""Whether one plan may take the place of another."""

from ..errors import CONFLICT, NOT_SET, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container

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
            if not change.reload:
                check_older_calibrations(old, new, channel.number, change.settings)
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


def check_older_calibrations(old: "Plan", new: "Plan", number: int, changed: "Container[str]") -> None:
    """rtdkit 0.1 did not record their conditions, so those are the ones that they have been running under.

    All but the chip select: programs for 0.1 may move a calibrated breakout to another pin.
    """
    channel = new.channels[number - 1]
    probe = channel.probe
    if channel.own_problem or not probe:
        return
    for other in old.channels:
        if other.own_problem or not other.probe:
            continue
        was, now = f"cs={old.settings.get('cs', other.number)} ", f"cs={new.settings.get('cs', number)} "
        if (
            probe.trimmed
            and not probe.trim_for
            and (other.probe.name, other.probe.checksum) == (probe.name, probe.checksum)
        ):
            from .conditions import check_trim, trim_conditions

            check_trim(new.settings, number, trim_conditions(old.settings, other.number).replace(was, now))
        gain = new.settings.get("gain", number)
        # CAL:REF gives nine decimals. A shorter gain was set by hand, by someone who knows what it holds.
        found = len(gain) > 8 and gain == old.settings.get("gain", number) and other.number == number
        if (
            found
            and new.settings.key("gain", number) not in changed
            and not new.settings.get("gain_for", number)
        ):
            from .conditions import check_gain, gain_conditions

            check_gain(new.settings, number, gain_conditions(old.settings, number).replace(was, now))
