"""The instrument: the plan in force, and the channels and parts that carry it out."""

from .channel import Channel
from .errors import HARDWARE
from .status import MEASURING, OPERATION

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .memory import Memory
    from .parts.pipeline import Lineup, Pipeline
    from .port.interfaces import Platform
    from .settings.plan import Plan
    from .storage.drive import Drive
    from .troubles import Troubles
    from .uptime import Uptime


class Instrument:
    def __init__(
        self,
        plan: "Plan",
        platform: "Platform",
        drive: "Drive",
        uptime: "Uptime",
        troubles: "Troubles",
        pipeline: "Pipeline",
    ) -> None:
        self.plan = plan
        self.platform = platform
        self.drive = drive
        self.uptime = uptime
        self.troubles = troubles
        self.pipeline = pipeline
        self.channels = [Channel(each, platform) for each in plan.channels]
        self.retired: list[Channel] = []  # channels that a change took away, and that are yet to be stopped
        self.all_started = False  # all that the plan asks for; if not, the loop tries again
        self.warnings_shown: list[str] = []
        self.sleep_notice = ""  # the last one that was printed

    def line_up(self, plan: "Plan", memory: "Memory", starting: bool) -> "Lineup":
        """Return the parts for a plan. Nothing changes yet."""
        from .parts.table import PartFactory

        factory = PartFactory(self.platform, self.drive, self.uptime, self.troubles, self.pipeline, memory)
        return factory.line_up(plan, starting)

    def why_awake(self) -> str:
        """Return why the board cannot sleep between readings, or ""."""
        if self.pipeline.lineup.uses_radio:
            return "the board only idles: light sleep would cut off Wi-Fi"
        return self.platform.why_awake(self.plan)

    def in_use(self) -> "list[object]":
        """Return the objects whose code may be visiting: parts, a printer, setups, samplers and curves."""
        things: list[object] = [part for _, part in self.pipeline.parts]
        things.append(self.pipeline.rows.printer)
        for channel in self.channels:
            things.append(channel.plan.setup)
            if channel.sensor:
                things.append(channel.sensor.sampler)
            curve = channel.plan.probe and channel.plan.probe.curve
            while curve:
                things.append(curve)
                curve = getattr(curve, "untrimmed", None)
        return things

    def publish(self, channel: Channel) -> None:
        """Hand a channel's new reading to the parts and the status registers."""
        channel.fresh = False
        probe = channel.plan.probe
        channel.record.overdue = bool(probe and probe.curve.due and self.uptime.today() > probe.curve.due)
        self.pipeline.publish(channel.record)
        self.troubles.status.take(channel.record)
        self.troubles.status.events[OPERATION] |= MEASURING
        channel.taken += 1
        notice = channel.sensor and channel.sensor.notice()
        if notice and not channel.notice_shown:
            channel.notice_shown = True
            self.troubles.report_error(HARDWARE, channel.plan.name + ": " + notice, True)

    def close(self) -> None:
        """Leave every bias off, the records written, no number on the display, and the alarm on."""
        self.channels += self.retired
        for channel in self.channels:
            try:
                channel.stop()
            except Exception as error:
                self.troubles.set_trouble("loop", error)
        self.pipeline.close()
