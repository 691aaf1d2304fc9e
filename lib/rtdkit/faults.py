"""The reason that a reading has no temperature."""


class RTDFault(Exception):
    """Why there is no temperature: a stable `name`, a `message` of advice, and the chip's `status`.

    A fault of the bus also has the chip's eight `registers`, as they read just afterwards.
    """

    def __init__(self, name: str, message: str, status: int = 0, registers: "bytes | None" = None) -> None:
        super().__init__(message)
        self.name = name
        self.message = message
        self.status = status
        self.registers = registers
