"""Sets the clock from a time server, each hour."""

from .task import Task


class Ntp(Task):
    kind = "ntp"
    keys = ("ntp",)
    first_wait_ms = 16_000  # a server must not be asked again within 15 s
    longest_wait_ms = 256_000
    answered_epoch_ms = 0  # the Unix time of the start, by the latest answer

    def run(self) -> int:
        if self.online():
            from .datagrams import set_clock

            self.steps = set_clock(self)
        return 1000
