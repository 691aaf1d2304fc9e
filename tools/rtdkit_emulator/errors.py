"""What the emulator raises."""


class EmulatorError(Exception):
    """The emulator cannot start or go on."""


class BoardError(Exception):
    """Code on the board raised an exception; the message is its output and traceback."""
