"""Reads the flat subset of TOML that settings, probe files and board profiles use.

Values stay text, so that numbers are exact and a quoted number means the same as a bare one.
"""

from micropython import const

from .quoting import quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

MAX_BYTES = const(16384)
_KEY_CHARACTERS = "abcdefghijklmnopqrstuvwxyz0123456789_.-"


def decode(data: bytes) -> str:
    """Return the text of a file saved as UTF-8, UTF-16 or Latin-1, with LF as the line end."""
    if len(data) > MAX_BYTES:
        raise ValueError("the file is over the limit of 16 KB; shorten it")
    if data[:2] in (b"\xff\xfe", b"\xfe\xff") or (len(data) > 3 and data[:4].count(b"\0") == 2):
        low = 1 if data[0] in (0, 0xFE) else 0
        units = [data[i + low] | data[i + 1 - low] << 8 for i in range(0, len(data) - 1, 2)]
        text = "".join([chr(unit) if unit >> 11 != 0x1B else "?" for unit in units])
    else:
        text = "\n".join([_decode_line(line) for line in data.split(b"\n")])
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeError:
        return "".join([chr(byte) for byte in line])


def split(line: str) -> "tuple[str, str, str]":
    """Return a line's key in lower case, its value and its comment. The key is empty if it has none."""
    line = line.replace("\xa0", " ").strip()
    if not line or line[0] in "#\x1a":
        return "", "", line
    key, equals, rest = line.partition("=")
    key = key.strip().strip("\"'").lower()
    if line[0] == "[":
        raise ValueError("sections are not supported; write keys in full, like ch2.wires = 3")
    if not equals or not key or key.strip(_KEY_CHARACTERS):
        raise ValueError(f"cannot read {quoted(line)}; write key = value")
    rest = rest.strip()
    if rest[:1] not in ('"', "'"):
        value, marker, comment = rest.partition("#")
        return key, value.strip(), marker + comment
    value, rest = unquote(rest)
    if rest[:1] not in ("", "#"):
        raise ValueError(f"cannot read {quoted(rest)} after the value; remove it, or put # before it")
    return key, value, rest


def unquote(text: str) -> "tuple[str, str]":
    """Return the quoted string that `text` begins with, and what follows it."""
    value = ""
    escaped = False
    for at, character in enumerate(text[1:]):
        if escaped and character not in '"\\':
            raise ValueError('only \\" and \\\\ may follow a backslash; use single quotes')
        if character == text[0] and not escaped:
            return value, text[at + 2 :].strip()
        escaped = character == "\\" and text[0] == '"' and not escaped
        if not escaped:
            value += character
    raise ValueError("a quote is not closed; close it")


def entries(text: str) -> "Iterator[tuple[int, str, str]]":
    """Yield line number, key and value. For a line that cannot be used: an empty key, and the reason."""
    seen: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        try:
            key, value, _ = split(line)
        except ValueError as error:
            yield number, "", str(error)
            continue
        if key in seen:
            yield number, "", f"{key} is already set in line {seen[key]}; keep one of them"
        elif key:
            seen[key] = number
            yield number, key, value


def loads(text: str) -> "dict[str, str]":
    """Return all values, or raise ValueError at the first line that cannot be used."""
    values = {}
    for number, key, value in entries(text):
        if not key:
            raise ValueError(f"line {number}: {value}")
        values[key] = value
    return values
