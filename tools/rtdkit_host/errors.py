"""The failure that commands raise for the error boundary to print."""


class Failure(Exception):
    """An expected failure. Its text is one line that names the cause and the remedy."""
