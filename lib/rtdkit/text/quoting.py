"""Users' text, made safe for a message or a terminal."""


def printable(text: str) -> str:
    """Return the text with a question mark for each control character. Clean text costs no memory."""
    for character in text:
        if character < " " or "~" < character < "\xa0":
            text = text.replace(character, "?")
    return text


def quoted(value: object) -> str:
    """Return a user's text as it may stand in a message."""
    return "'" + printable(str(value)[:40]) + "'"
