"""The lines of TOML that few files have: sections, quoted keys, escapes, and mistakes."""

from .quoting import quoted


def split(line: str, allowed: str) -> "tuple[str, str, str]":
    """As toml_read.split. `allowed` has the characters of a key."""
    line = _trim(line)
    if line[:1] in "#\x1a":
        return "", "", line
    if line[0] == "[":
        name, closed, rest = line[1:].partition("]")
        key, value = "[", _key(name, "", allowed) if closed else ""
        if not value:
            raise ValueError(f"cannot read {quoted(line)}; a section begins like [ch2]")
    else:
        name, equals, rest = line.partition("=")
        key = _key(name, rest, allowed)
        if not equals or not key:
            raise ValueError(f"cannot read {quoted(line)}; write key = value")
        value, rest = _value(_trim(rest))
    rest = _trim(rest)
    if rest[:1] not in "#":
        raise ValueError(f"cannot read {quoted(rest)} at the end; remove it, or put # before it")
    return key, value, rest


def _trim(text: str) -> str:
    while text[:1] == "\xa0" or text[-1:] == "\xa0" or text != text.strip():  # a board strips bytes
        text = text[text[0] == "\xa0" : len(text) - (text[-1] == "\xa0")].strip()
    return text


def _key(name: str, rest: str, allowed: str) -> str:
    """Return the key, or "" if it is none of ours."""
    words = [_trim(word) for word in name.lower().split(".")]
    if [word for word in words if word[:1] != word[-1:] and word[:1] in "\"'"]:
        # The quotes go on, past a dot or the equals sign. What they hold is then meant to the letter.
        words = [] if "=" in rest else [_trim(name.lower())]
    key = ".".join([word.strip(word[0] if word[:1] in ('"', "'") else "") for word in words])
    return "" if key.strip(allowed) else key


def _value(text: str) -> "tuple[str, str]":
    """Return the value that the text begins with, and what follows it."""
    if text[:3] == text[:1] * 3 and text[:1] in ('"', "'"):
        raise ValueError("write the text on one line, between one pair of quotes")
    if text[:1] not in ('"', "'"):
        value, marker, comment = text.partition("#")
        first = _trim(value[1:].replace(",", "]").partition("]")[0])
        if text[:1] == "{" or (
            text[:1] == "[" and not (first.isalpha() and first not in "true false inf nan")
        ):
            raise ValueError("lists and braces cannot be used; give each key a line, and put text in quotes")
        return _trim(value).replace("\xa0", " "), marker + comment
    value, at = "", 1
    while text[at : at + 1] != text[0]:
        if at >= len(text):
            raise ValueError("a quote is not closed; close it")
        character, at = _escape(text, at + 1) if text[0] + text[at] == '"\\' else (text[at], at + 1)
        value += character
    return value, text[at + 1 :]


def _escape(text: str, at: int) -> "tuple[str, int]":
    """Return the character whose escape goes on at this place, and where that ends."""
    letter = text[at : at + 1] or "?"
    if letter in 'btnfr"\\':
        return '\b\t\n\f\r"\\'['btnfr"\\'.index(letter)], at + 1
    end = at + (9 if letter == "U" else 5)
    digits = text[at + 1 : end]
    if letter in "uU" and end < len(text) and not digits.lower().strip("0123456789abcdef"):
        code = int(digits, 16)
        if code < 0x110000 and code >> 11 != 0x1B:
            return chr(code), end
    raise ValueError(
        f"{quoted(text[at - 1 : end])} is unknown; write \\\\ for a backslash, or \\u00fc for a letter"
    )
