"""The part that publishes the readings. broker.py connects for it, and publishing.py sends."""

from micropython import const

from .session import Session
from .task import Task

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...port.tls_room import Room
    from ...record import Record
    from ...settings.plan import Plan

_FAREWELL_STEPS = const(50)
_FAREWELL_STEP_MS = const(10)


class Mqtt(Task):
    kind = "mqtt"
    keys = ("mqtt",)
    longest_wait_ms = 16_000
    session: "Session | None" = None
    room: "Room | None" = None

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        super().adopt(plan, records)
        if self.session:
            self.session.plan_is_new = True

    def take(self, record: "Record") -> None:
        session = self.session
        if session and session.name:
            session.take(record, self.uptime.epoch_ms)
            if session.events or session.unsent:
                self.due_ms = 0

    def step(self) -> None:
        super().step()
        if self.room and not self.session:  # only now is nothing left of the connection
            self.room.hold()

    def run(self) -> int:
        session = self.session
        if not session:
            self._begin_session()
            return 1000
        if not self.sockets:
            from .broker import connect

            self.steps = connect(self, session, self.room)
            return 0
        if not session.name:
            from .broker import await_login

            return await_login(self, session)
        from .publishing import publish

        return publish(self, session)

    def _begin_session(self) -> None:
        if not self.plan.settings.get("mqtt").lower().startswith("mqtts:"):
            self.room = None
        elif not self.room:
            self.room = self.radio.connector().expect_tls()
        if self.room:
            self.room.hold()
        if self.online():
            from .datagrams import find_broker

            self.session = Session()
            self.steps = find_broker(self, self.session)

    def hang_up(self) -> None:
        self.session = None
        super().hang_up()

    def close(self) -> None:
        """Send what is left, for half a second at most. Every bias is off."""
        if self.session:
            self.session.is_stopping = True
        try:
            for _ in range(_FAREWELL_STEPS):
                if not (self.session and self.status in ("starting", "connected")):
                    break
                self.step()
                self.platform.clock.sleep_ms(_FAREWELL_STEP_MS)
        finally:
            self.hang_up()
