"""The instrument: the plan in force, and the channels and parts that carry it out.

A change is planned, built beside what runs, and saved. Any of that may fail, and then nothing has changed.
Only then is it swapped in, which cannot fail. What follows the swap is repeated until it has succeeded.
"""

from . import memory
from .channel import Channel
from .errors import CONFLICT, HARDWARE
from .settings.plan import Plan
from .status import MEASURING, OPERATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from .drive import Drive
    from .parts.flow import Flow
    from .port.interfaces import Platform
    from .settings.change import Change
    from .settings.values import Settings
    from .troubles import Troubles

    Reader = Callable[[str], str | None]


class Instrument:
    def __init__(
        self, plan: Plan, platform: "Platform", drive: "Drive", troubles: "Troubles", flow: "Flow"
    ) -> None:
        self.plan = plan
        self.channels = [Channel(each, platform) for each in plan.channels]
        self.flow = flow
        self.platform = platform
        self.drive = drive
        self.troubles = troubles
        self._retired: list[Channel] = []
        self.settled = False
        self.noticed: list[str] = []
        self._told = ""

    @property
    def whole(self) -> bool:
        """Whether all that the plan asks for could be started. If not, an empty change tries again."""
        return self.settled and len(self.flow.parts) == len(self.plan.parts) and not self.plan.crashed

    def commit(self, change: "Change") -> "Iterator[None]":
        """Put a change in force, in steps. Or raise, and leave all as it is."""
        try:
            yield from self._commit(change)
        except Exception:
            self.keep_curves()  # or the code for the refused ones would stay loaded
            raise

    def keep_curves(self) -> None:
        memory.keep_curves([each.probe.curve for each in self.plan.channels if each.probe])

    def _commit(self, change: "Change") -> "Iterator[None]":
        old = plan = self.plan
        if change.reload:
            settings = loader()(self.drive.read, old.settings)
            yield None
        else:
            settings = old.settings.changed(change.settings)
        if change.keeps_channels(old.settings):
            plan = Plan(settings, old.wiring, old.channels)
        else:
            for step in planner()(settings, change.reader(self.drive), self.platform.runtime, old):
                plan = step or plan
                yield None
            _objector()(old, plan, change)
            yield None
        channels = self.channels[: len(plan.channels)]
        channels += [Channel(each, self.platform) for each in plan.channels[len(channels) :]]
        records = [channel.record for channel in channels]
        retired = self._retired + self.channels[len(channels) :]
        parts = self.flow.build(plan, False)
        if plan.channels is not old.channels:
            memory.check_headroom(_weight(plan) > _weight(old))
        if change.save:
            memory.load("settings.saving")
            from .settings.saving import save

            try:
                memory.lend_reserve()
                save(settings, self.drive, change)
            finally:
                memory.hold_reserve()
        self.plan = plan
        self.channels = channels
        self._retired = retired
        self.flow.swap(plan, parts, records)
        self.settle()

    def settle(self) -> None:
        """Bring channels, parts and pins in line with the plan. All pins are let go before any is taken."""
        plan = self.plan
        self.settled = False
        try:
            for channel in self.channels:
                channel.adopt(plan.channels[channel.plan.number - 1])
            while self._retired:
                self._retired.pop().stop()
            settled = self.flow.adopt(plan)
            for each in () if plan.problem else plan.channels:
                if each.pins[1] is not None:  # a chip that cannot be used must still leave the bus alone
                    self.platform.output(each.pins[1], 1)
            for warning in plan.wiring.warnings:
                if warning not in self.noticed:
                    self.troubles.error(CONFLICT, warning, True)
            self.noticed = plan.wiring.warnings
            remark = self.platform.why_awake(plan) if plan.sleep else ""
            if remark and remark != self._told:
                self.troubles.remark(remark, True)
            self._told = remark
            self.keep_curves()
            self.settled = settled
        except Exception as error:
            self.troubles.report("loop", error)
            self.flow.blind = True
        self.flow.drive_pin()

    def publish(self, channel: Channel) -> None:
        channel.fresh = False
        due = channel.plan.probe.curve.due if channel.plan.probe else 0
        channel.record.overdue = bool(due) and self.flow.workshop.uptime.today() > due
        self.flow.publish(channel.record)
        self.troubles.status.take(channel.record)
        self.troubles.status.events[OPERATION] |= MEASURING
        channel.taken += 1
        notice = channel.sensor and channel.sensor.notice()
        if notice and not channel.noticed:
            channel.noticed = True
            self.troubles.error(HARDWARE, channel.plan.name + ": " + notice, True)

    def close(self) -> None:
        """Leave every bias off, the records written, no number on the display, and the alarm on."""
        for channel in self.channels:
            try:
                channel.stop()
            except Exception as error:
                self.troubles.report("loop", error)
        self.flow.close()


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
