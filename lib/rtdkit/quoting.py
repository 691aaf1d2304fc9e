"""Users' text, made safe for a message or a terminal."""


def printable(text: str) -> str:
    """Return the text with a question mark for each control character."""
    return "".join([c if " " <= c <= "~" or c >= "\xa0" else "?" for c in text])


def quoted(value: object) -> str:
    """Return a user's text as it may stand in a message."""
    return "'" + printable(str(value)[:40]) + "'"
