"""Puts a plan in force: swaps it in, which cannot fail, and then brings channels, parts and pins in line.

If the second half fails, the loop has it done again until it succeeds.
"""

from .errors import CONFLICT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .channel import Channel
    from .instrument import Instrument
    from .parts.pipeline import Lineup, Pipeline
    from .record import Record
    from .settings.plan import Plan


def swap(
    instrument: "Instrument",
    plan: "Plan",
    channels: "list[Channel]",
    retired: "list[Channel]",
    records: "list[Record]",
    lineup: "Lineup",
) -> None:
    """The caller has made all that the swap needs. `retired` are the channels that are to stop."""
    pipeline = instrument.pipeline
    instrument.plan = plan
    instrument.retired = retired
    instrument.channels = channels
    instrument.all_started = False
    pipeline.lineup = lineup
    pipeline.parts = lineup.parts
    pipeline.records = records
    try:
        for channel in channels:
            channel.adopt(plan.channels[channel.plan.number - 1])
        _stop_all(retired)
        adopted = _tell_parts(pipeline, plan)
        _deselect_chips(instrument)
        _show_warnings(instrument)
        instrument.all_started = adopted and not plan.needs_retry
    except Exception as error:
        instrument.troubles.set_trouble("loop", error)
        pipeline.alarms_untrusted = True
    pipeline.drive_pin()


def _stop_all(retired: "list[Channel]") -> None:
    """Each channel stays in the list until it has stopped or failed to, so that Ctrl-C still finds it."""
    while retired:
        try:
            retired[-1].stop()
        except Exception:
            retired.pop()
            raise
        retired.pop()


def _tell_parts(pipeline: "Pipeline", plan: "Plan") -> bool:
    """Switch the retired parts off, and tell the others of the plan. Return whether all have taken it."""
    lineup = pipeline.lineup
    troubles = pipeline.troubles
    pipeline.pin.move(plan.wiring.alarm_pin)
    while lineup.retired:
        kind, part = lineup.retired.pop()
        try:
            part.retire()
            troubles.clear_trouble(kind)
        except Exception as error:
            troubles.set_trouble(kind, error)
    adopted = []
    for kind, part in lineup.parts:
        try:
            part.adopt(plan, pipeline.records)
            adopted.append(kind)
        except Exception as error:
            troubles.set_trouble(kind, error)
    pipeline.alarms_untrusted = "alarms" in lineup.kinds and "alarms" not in adopted
    return len(adopted) == len(lineup.kinds)


def _deselect_chips(instrument: "Instrument") -> None:
    """Even a chip that cannot be used must leave the bus alone. The parts have let go of their pins."""
    if instrument.plan.problem:
        return
    for channel in instrument.plan.channels:
        if channel.pins.cs is not None:
            instrument.platform.output(channel.pins.cs, 1)


def _show_warnings(instrument: "Instrument") -> None:
    """Print those of the plan's warnings that the one before it did not have."""
    plan = instrument.plan
    for warning in plan.wiring.warnings:
        if warning not in instrument.warnings_shown:
            instrument.troubles.report_error(CONFLICT, warning, True)
    instrument.warnings_shown = plan.wiring.warnings
    notice = instrument.why_awake() if plan.sleep else ""
    if notice and notice != instrument.sleep_notice:
        instrument.troubles.print_notice(notice, True)
    instrument.sleep_notice = notice
