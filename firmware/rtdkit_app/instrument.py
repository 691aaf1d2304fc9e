"""The instrument: the plan in force, and the channels and parts that carry it out.

A change is planned, built beside what runs, and saved. Any of that may fail, and then nothing has changed.
Only then is it swapped in, which cannot fail. What follows the swap is repeated until it has succeeded.
"""

from micropython import const

from . import memory
from .channel import Channel
from .errors import CONFLICT, SETTINGS_LOST
from .settings import values
from .settings.change import Change
from .settings.plan import Plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .drive import Drive
    from .parts.flow import Flow
    from .port.interfaces import Platform
    from .troubles import Troubles

_HEADROOM_BLOCKS = const(16)  # of 256 bytes, which a change must leave free for running


class Instrument:
    def __init__(self, platform: "Platform", drive: "Drive", troubles: "Troubles", flow: "Flow") -> None:
        from .settings.planner import make_plan

        self.plan = plan = make_plan(values.load(drive.read), drive.read, platform.runtime)
        self.channels = [Channel(each, platform) for each in plan.channels]
        self.flow = flow
        self._platform = platform
        self._drive = drive
        self._troubles = troubles
        self._retired: list[Channel] = []
        self._settled = False
        self._warned: list[str] = []
        flow.swap(plan, flow.build(plan, True), [channel.record for channel in self.channels])
        self._settle()
        for index, problem in enumerate(plan.settings.sorted_problems()):
            if index:
                troubles.error(SETTINGS_LOST, problem.located(), True)
            else:  # each channel's fault tells a person of this one
                troubles.queue.append((SETTINGS_LOST, problem.located()))

    @property
    def whole(self) -> bool:
        """Whether all that the plan asks for could be started. If not, `mend` tries again."""
        return self._settled and len(self.flow.parts) == len(self.plan.parts) and not self.plan.crashed

    def mend(self) -> None:
        if self._settled:
            self.commit(Change({}, replan=True))
        else:
            self._settle()

    def commit(self, change: "Change") -> None:
        """Put a change in force, or raise and leave all as it is."""
        old = self.plan
        settings = change.applied_to(old.settings, self._drive)
        if change.keeps_channels(old.settings):
            plan = Plan(settings, old.wiring, old.channels)
        else:
            memory.make_room("rtdkit_app.settings.planner")
            from .settings.objections import check
            from .settings.planner import make_plan

            plan = make_plan(settings, change.reader(self._drive), self._platform.runtime, old)
            check(old, plan, change)
        channels = self.channels[: len(plan.channels)]
        channels += [Channel(each, self._platform) for each in plan.channels[len(channels) :]]
        records = [channel.record for channel in channels]
        retired = self._retired + self.channels[len(channels) :]
        parts = self.flow.build(plan, False)
        if change.save:
            memory.make_room("rtdkit_app.settings.saving")
            from .settings.saving import save
        _check_headroom()
        if change.save:
            save(settings, self._drive, change)
        self.plan = plan
        self.channels = channels
        self._retired = retired
        self.flow.swap(plan, parts, records)
        self._settle()

    def _settle(self) -> None:
        """Bring channels, parts and pins in line with the plan. All pins are let go before any is taken."""
        plan = self.plan
        self._settled = False
        try:
            for channel in self.channels:
                channel.adopt(plan.channels[channel.plan.number - 1])
            while self._retired:
                self._retired.pop().stop()
            settled = self.flow.adopt(plan)
            for each in () if plan.problem else plan.channels:
                if each.pins[1] is not None:  # a chip that cannot be used must still leave the bus alone
                    self._platform.output(each.pins[1], 1)
            for warning in plan.wiring.warnings:
                if warning not in self._warned:
                    self._troubles.error(CONFLICT, warning, True)
            self._warned = plan.wiring.warnings
            self._settled = settled
        except Exception as error:
            self._troubles.report("loop", error)
            self.flow.blind = True
        self.flow.drive_pin()

    def publish(self, channel: Channel) -> None:
        channel.fresh = False
        self.flow.publish(channel.record)
        channel.taken += 1

    def close(self) -> None:
        """Leave every bias off, the records written, no number on the display, and the alarm on."""
        for channel in self.channels:
            try:
                channel.stop()
            except Exception as error:
                self._troubles.report("loop", error)
        self.flow.close()


def _check_headroom() -> None:
    """Raise MemoryError unless there is room for the first readings after a change."""
    [bytearray(256) for _ in range(_HEADROOM_BLOCKS)]
