"""Whether one plan may take the place of another."""

from micropython import const

from ..errors import CONFLICT, NOT_SET, Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container

    from .change import Change
    from .plan import ChannelPlan, Plan, Probe

# CAL:REF gives nine decimals. A gain as short as this was typed by someone who knows what it holds.
_LONGEST_TYPED_GAIN = const(8)
_SETTINGS_IN_A_CHANNEL = const(20)  # a channel, a setup or a kind of curve takes about as much RAM as these


def check_change(old: "Plan", new: "Plan", change: "Change") -> None:
    """Raise Refusal if the change adds a problem. One that is there already may be mended step by step."""
    try:
        problem = new.wiring.problem
        if problem and (not old.wiring.problem or problem.setting in change.settings):
            raise problem
        for index, channel in enumerate(new.channels):
            before = old.channels[index] if index < len(old.channels) else None
            _check_channel(before, channel, change)
            if not change.reload:
                check_older_calibrations(old, new, channel.number, change.settings)
    except Refusal as refusal:
        raise Refusal(CONFLICT, "not changed: " + refusal.text, refusal.setting, refusal.key) from None


def _check_channel(before: "ChannelPlan | None", channel: "ChannelPlan", change: "Change") -> None:
    problem = channel.own_problem
    if not problem:
        return
    is_incomplete = problem.key == NOT_SET
    if is_incomplete and change.reload:
        return  # the saved settings were never complete
    if before and not before.own_problem:
        raise problem  # the change would stop a channel that measures
    if is_incomplete:
        return  # a channel may get its settings one at a time
    if not before or change.settings.get(problem.setting):
        raise problem  # the change itself brings the mistake


def check_older_calibrations(old: "Plan", new: "Plan", number: int, changed: "Container[str]") -> None:
    """Refuse a change of the conditions under which a channel's calibration from rtdkit 0.1 has been running.

    That release did not record the conditions under which a trim or a gain was made.
    """
    channel = new.channels[number - 1]
    probe = channel.probe
    if channel.own_problem or not probe:
        return
    if probe.trimmed and not probe.trim_for:
        _check_older_trim(old, new, number, probe)
    if _keeps_older_gain(old, new, number, changed):
        from .check_calibrations import check_gain
        from .conditions import gain_conditions

        made_for = gain_conditions(old.settings, number)
        check_gain(new.settings, number, made_for.replace(_select(old, number), _select(new, number)))


def _check_older_trim(old: "Plan", new: "Plan", number: int, probe: "Probe") -> None:
    from .check_calibrations import check_trim
    from .conditions import trim_conditions

    for other in old.channels:
        if other.own_problem or not other.probe:
            continue
        if other.probe.name == probe.name and other.probe.checksum == probe.checksum:
            made_for = trim_conditions(old.settings, other.number)
            made_for = made_for.replace(_select(old, other.number), _select(new, number))
            check_trim(new.settings, number, made_for)


def _keeps_older_gain(old: "Plan", new: "Plan", number: int, changed: "Container[str]") -> bool:
    """Return whether a channel that measured goes on with a gain that CAL:REF found and did not annotate."""
    gain = new.settings.get("gain", number)
    if len(gain) <= _LONGEST_TYPED_GAIN or new.settings.get("gain_for", number):
        return False
    if number > len(old.channels) or old.channels[number - 1].own_problem:
        return False
    return gain == old.settings.get("gain", number) and new.settings.key("gain", number) not in changed


def _select(plan: "Plan", number: int) -> str:
    """Return the condition on the chip select. It may change: programs for 0.1 move calibrated breakouts."""
    return f"cs={plan.settings.get('cs', number)} "


def takes_more_ram(old: "Plan", new: "Plan") -> bool:
    return _size(new) > _size(old)


def _size(plan: "Plan") -> int:
    """Return a rough measure of a plan's RAM, in settings."""
    setups = {each.setup for each in plan.channels}
    curves = [each.probe.curve for each in plan.channels if each.probe]
    kinds = {type(getattr(curve, "untrimmed", curve)) for curve in curves}
    large_things = len(plan.channels) + len(setups) + len(kinds)
    return len(plan.settings.values) + _SETTINGS_IN_A_CHANNEL * large_things
