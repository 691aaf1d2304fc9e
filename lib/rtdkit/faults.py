"""The reason that a reading has no temperature."""


class RTDFault(Exception):
    """Why there is no temperature: a stable `name`, a `message` of advice, and the chip's raw `status`."""

    def __init__(self, name: str, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.name = name
        self.message = message
        self.status = status
