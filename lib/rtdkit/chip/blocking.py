"""The base of samplers that take a whole sample within one `poll`."""


class BlockingSampler:
    """A Sampler of which a subclass supplies `measure`."""

    late = True  # nothing is gained by splitting other work over several calls
    notice: "str | None" = None
    registers: "bytes | None" = None

    def __init__(self) -> None:
        self.code = 0
        self.status = 0
        self.glitches = 0
        self.problem: str | None = None
        self._wanted = False

    def measure(self) -> "str | None":
        """Set `code` and `status`, and return the name of any problem that they cannot show."""
        raise NotImplementedError

    def due(self) -> bool:
        return self._wanted

    def idle_ms(self) -> int:
        return 0

    def start(self) -> None:
        self._wanted = True

    def poll(self) -> bool:
        if not self._wanted:
            return False
        self._wanted = False
        self.problem = self.measure()
        return True

    def discard(self) -> None:
        self._wanted = False

    def stop(self) -> None:
        self._wanted = False
