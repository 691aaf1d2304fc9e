"""Reads the subset of TOML that settings, probe files and board profiles use.

Values stay text, so that numbers are exact and a quoted number means the same as a bare one. A key under
[ch2] is given as ch2.key.
"""

from micropython import const

from .quoting import quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

MAX_BYTES = const(16384)
_KEY_CHARACTERS = "abcdefghijklmnopqrstuvwxyz0123456789_.-"
_QUOTES = ('"', "'")
_NO_BREAK_SPACE = "\xa0"  # comes with text that was copied from a web page


def decode(data: bytes) -> str:
    """Return the text of a file saved as UTF-8, UTF-16 or Latin-1, with LF as the line end."""
    if len(data) > MAX_BYTES:
        raise ValueError("the file is over the limit of 16 KB; shorten it")
    try:
        if b"\0" not in data and b"\xef\xbb\xbf" not in data:  # neither UTF-16 nor a byte order mark
            return data.decode().replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeError:
        pass
    from . import encodings

    return encodings.decode(data)


def loads(text: str) -> "dict[str, str]":
    """Return all values, or raise ValueError at the first line that cannot be used."""
    values = {}
    for number, key, value in entries(text):
        if not key:
            raise ValueError(f"line {number}: {value}")
        values[key] = value
    return values


def entries(text: str) -> "Iterator[tuple[int, str, str]]":
    """Yield line number, key and value. For a line that cannot be used: an empty key, and the reason."""
    line_of: dict[str, int] = {}
    section = ""
    bad_section_line = 0  # the keys below an unreadable [section] must not pass for those of another
    for number, line in enumerate(text.split("\n"), 1):
        try:
            key, value, _ = split(line)
        except ValueError as error:
            key = ""
            if _trim(line).startswith("["):
                bad_section_line = number
            yield number, "", str(error)
        if key == "[":
            section = value + "."
            bad_section_line = 0
        elif key:
            key = section + key
            if bad_section_line:
                yield number, "", f"it belongs to line {bad_section_line}, which cannot be read; correct that"
            elif key in line_of:
                yield number, "", f"{key} is already set in line {line_of[key]}; keep one of them"
            else:
                line_of[key] = number
                yield number, key, value


def split(line: str) -> "tuple[str, str, str]":
    """Return a line's key in lower case, its value and its comment. The key is empty if it has none.

    A section's line gives [ as the key, and its name as the value.
    """
    line = _trim(line)
    if line[:1] in "#\x1a":  # an empty line, a comment, or the end-of-file mark of old editors
        return "", "", line
    if line[0] == "[":
        name, closed, rest = line[1:].partition("]")
        key = "["
        value = _key(name, "")
        if not (closed and value):
            raise ValueError(f"cannot read {quoted(line)}; a section begins like [ch2]")
    else:
        name, equals, rest = line.partition("=")
        key = _key(name, rest)
        if not (equals and key):
            raise ValueError(f"cannot read {quoted(line)}; write key = value")
        rest = _trim(rest)
        if rest[:1] in _QUOTES:
            value, rest = _quoted_value(rest)
        else:
            value, rest = _bare_value(rest)
    rest = _trim(rest)
    if rest and rest[0] != "#":
        raise ValueError(f"cannot read {quoted(rest)} at the end; remove it, or put # before it")
    return key, value, rest


def _trim(text: str) -> str:
    """Strip no-break spaces too. A board's `strip` works on bytes, and cannot be given one."""
    while True:
        text = text.strip()
        if text.startswith(_NO_BREAK_SPACE):
            text = text[1:]
        elif text.endswith(_NO_BREAK_SPACE):
            text = text[:-1]
        else:
            return text


def _key(name: str, rest: str) -> str:
    """Return the name without its quotes, or "" if it is no key of ours. `rest` follows the equals sign."""
    words = []
    for word in name.lower().split("."):
        word = _trim(word)
        if word[:1] in _QUOTES:
            if word[0] != word[-1]:  # the quotes go on past a dot, or past the equals sign
                if "=" in rest:
                    return ""
                word = _trim(name.lower())
                words = [word.strip(word[0]) if word[0] in _QUOTES else word]
                break
            word = word.strip(word[0])
        words.append(word)
    key = ".".join(words)
    return "" if key.strip(_KEY_CHARACTERS) else key


def _bare_value(text: str) -> "tuple[str, str]":
    """Return the value that the text begins with, and the comment after it."""
    value, marker, comment = text.partition("#")
    is_list = text.startswith("[")
    if is_list:  # a word in brackets, such as [spare], is text
        first = _trim(value[1:].replace(",", "]").partition("]")[0])
        is_list = not first.isalpha() or first in "true false inf nan"
    if is_list or text.startswith("{"):
        raise ValueError("lists and braces cannot be used; give each key a line, and put text in quotes")
    return _trim(value).replace(_NO_BREAK_SPACE, " "), marker + comment


def _quoted_value(text: str) -> "tuple[str, str]":
    """Return what stands in the quotes that the text begins with, and what follows them."""
    quote = text[0]
    if text.startswith(quote * 3):
        raise ValueError("write the text on one line, between one pair of quotes")
    value = ""
    text = text[1:]
    while True:
        inside, closed, rest = text.partition(quote)
        if quote == "'" or "\\" not in inside:
            break
        plain, _, text = text.partition("\\")
        character, text = _escape(text)
        value += plain + character
    if not closed:
        raise ValueError("a quote is not closed; close it")
    return value + inside, rest


def _escape(text: str) -> "tuple[str, str]":
    """Return the character that the text after a backslash stands for, and the rest of the text."""
    letter = text[:1] or "?"
    at = 'btnfr"\\'.find(letter)
    if at >= 0:
        return '\b\t\n\f\r"\\'[at], text[1:]
    end = 9 if letter == "U" else 5
    digits = text[1:end]
    if letter in "uU" and end < len(text) and not digits.lower().strip("0123456789abcdef"):
        code = int(digits, 16)
        if code < 0x110000 and not 0xD800 <= code <= 0xDFFF:  # surrogates are no characters
            return chr(code), text[end:]
    escape = quoted("\\" + text[:end])
    raise ValueError(f"{escape} is unknown; write \\\\ for a backslash, or \\u00fc for a letter")
