"""The error with which the library refuses a value."""

from .quoting import quoted  # noqa: F401  (the firmware's resident code needs it, so it is joined too)


class BadValue(ValueError):
    """`key` says which rule was broken, and `name` by which argument, so that no code need read the text."""

    def __init__(self, key: str, name: str, text: str) -> None:
        super().__init__(text)
        self.key = key
        self.name = name


def refusal(key: str, name: str = "", *details: object) -> BadValue:
    """Return the error, in the words that wording.py has for the key. `name` defaults to the key."""
    from .wording import REFUSALS

    return BadValue(key, name or key, REFUSALS[key].format(name, *details))
