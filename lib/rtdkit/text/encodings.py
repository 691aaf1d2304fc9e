"""Files that are not plain UTF-8 with LF: reads them, and writes them back in their own manner."""

from micropython import const

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_MAX_BYTES = const(16384)
_USED = "\n"  # stands for an old line that has been written again; no line equals it

# UTF-16 writes a character beyond 0xFFFF as two surrogates, with ten of its bits in each.
_FIRST_SURROGATE = const(0xD800)
_SECOND_SURROGATE = const(0xDC00)
_SURROGATES_END = const(0xE000)
_PAIRED = const(0x10000)


def decode(data: bytes) -> str:
    """Return the text, with LF as the line end."""
    data = _from_utf16(data)
    lines = [_text(line) for line in data.splitlines()]
    if data[-1:] in b"\r\n":
        lines.append("")
    return "\n".join(lines)


def encode(text: str, old: bytes) -> bytes:
    """Return the text as bytes. What it shares with the old file, in lines and comments, keeps its bytes."""
    order = _utf16_order(old)
    old = _from_utf16(old)
    line_end = _line_end(old)
    data = _BYTE_ORDER_MARK if old.startswith(_BYTE_ORDER_MARK) else b""
    earlier = old[len(data) :].splitlines(True)
    unused = [_text(line.rstrip(b"\r\n")) for line in earlier]
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if line in unused:
            at = unused.index(line)
            unused[at] = _USED
            raw = earlier[at]
        else:
            raw = _changed(line, earlier)
        bare = raw.rstrip(b"\r\n")
        if number == len(lines):
            raw = bare
        elif raw == bare:
            raw += line_end
        data += raw
    if _USED not in unused and "#" not in text:
        return text.encode()  # a new file, in place of one that may be damaged
    if order:
        data = _to_utf16(data.decode(), order)
    if len(data) > _MAX_BYTES:
        raise ValueError("the file would be over the limit of 16 KB; shorten it")
    return data


def _line_end(data: bytes) -> bytes:
    for line_end in (b"\r\n", b"\n", b"\r"):
        if line_end in data:
            return line_end
    return b"\n"


def _changed(line: str, earlier: "list[bytes]") -> bytes:
    """Return a new line. If it ends in an old line or comment in some code page, that keeps its bytes."""
    for raw in earlier:
        raw = raw.rstrip(b" \t\r\n")
        old = _text(raw)
        if len(old) != len(raw):  # UTF-8, and so no code page
            continue
        for at in range(len(old)):
            if (at == 0 or old[at] == "#") and max(raw[at:]) > 127 and line.rstrip(" \t").endswith(old[at:]):
                # The line will be read as Latin-1, so the rest of it must be ASCII.
                return _escaped(line[: line.rfind(old[at:])]) + raw[at:]
    return line.encode()


def _escaped(text: str) -> bytes:
    """Return the text in ASCII, with TOML's escapes for other characters."""
    result = ""
    for character in text:
        code = ord(character)
        if code < 128:
            result += character
        elif code < _PAIRED:
            result += "\\u%04x" % code
        else:
            result += "\\U%08x" % code
    return result.encode()


def _text(line: bytes) -> str:
    """Return a line that is UTF-8, or else Latin-1."""
    if line.startswith(_BYTE_ORDER_MARK):
        line = line[3:]
    try:
        return line.decode()
    except UnicodeError:
        return "".join([chr(0x2013 if byte == 0x96 else byte) for byte in line])  # Windows' dash, as a minus


def _utf16_order(data: bytes) -> str:
    """Return the byte order of UTF-16, "big" or "little", or "" if the file is not that."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff") or (len(data) > 3 and data[:4].count(b"\0") == 2):
        return "big" if data[0] in (0, 0xFE) else "little"
    return ""


def _from_utf16(data: bytes) -> bytes:
    """Return UTF-16 as UTF-8, and any other file as it is."""
    order = _utf16_order(data)
    if not order:
        return data
    low = 1 if order == "big" else 0  # which byte of two
    result = bytearray()
    before = 0
    for at in range(0, len(data) - 1, 2):
        unit = data[at + low] | (data[at + 1 - low] << 8)
        if not _FIRST_SURROGATE <= unit < _SURROGATES_END:
            result += chr(unit).encode()
        elif unit >= _SECOND_SURROGATE:
            if _FIRST_SURROGATE <= before < _SECOND_SURROGATE:
                result += chr(
                    _PAIRED + ((before - _FIRST_SURROGATE) << 10) + unit - _SECOND_SURROGATE
                ).encode()
            else:
                result += b"?"
        before = unit
    return bytes(result)


def _to_utf16(text: str, order: str) -> bytes:
    result = bytearray()
    for character in text:
        code = ord(character)
        units = [code]
        if code >= _PAIRED:
            units = [_FIRST_SURROGATE + ((code - _PAIRED) >> 10), _SECOND_SURROGATE + (code & 0x3FF)]
        for unit in units:
            result += unit.to_bytes(2, order)  # type: ignore[arg-type]
    return bytes(result)
