"""Sets the clock from a time server, each hour."""

from .task import Task


class Ntp(Task):
    kind = "ntp"
    keys = ("ntp",)
    first_wait_ms = 16_000  # a server must not be asked again within 15 s
    longest_wait_ms = 256_000
    answers: "list[int] | None" = None  # see `set_clock`

    def run(self) -> int:
        if self.online():
            from .datagrams import set_clock

            self.answers = self.answers or [0]
            self.steps = set_clock(self, self.answers)
        return 1000
