"""Writes our subset of TOML, and leaves the other lines of a file as they are."""

from .quoting import printable, quoted
from .toml_read import MAX_BYTES, split


def literal(value: str) -> str:
    """Return the value as TOML: bare if it is a plain number or a truth value, else quoted."""
    if printable(value) != value:
        raise ValueError(f"{quoted(value)} holds a control character; remove it")
    if value in ("true", "false") or _is_plain_number(value):
        return value
    return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _is_plain_number(value: str) -> bool:
    """Return whether TOML takes a text as a number: with no leading zero, and digits around any point."""
    unsigned = value[1:] if value.startswith("-") else value
    mantissa, marker, exponent = unsigned.lower().partition("e")
    units, point, decimals = mantissa.partition(".")
    if value.strip("0123456789+-.eE") or not units.isdigit() or (point and not decimals.isdigit()):
        return False
    if units != "0" and units[0] == "0":
        return False
    if exponent[:1] in ("+", "-"):
        exponent = exponent[1:]
    return not marker or (exponent.isdigit() and len(exponent) <= 2)  # a larger one overflows a float


def update(text: str, changes: "dict[str, str | None]") -> str:
    """Return the text with these keys set, or removed where the value is None."""
    pending = dict(changes)
    lines, ends = _change_lines(text, changes, pending)
    for key in sorted(pending, reverse=True):  # each goes in above the one before
        value = pending[key]
        if value is None:
            continue
        section = key[:4]  # such as "ch2."
        if section not in ends:
            section = ""
        at = ends[section]
        lines.insert(at, f"{key[len(section) :]} = {literal(value)}")
        if at == len(lines) - 1:  # the file must end with a line end
            lines.append("")
        for other in ends:
            if ends[other] > at:
                ends[other] += 1
    text = "\n".join(lines)
    if len(text.encode()) > MAX_BYTES:
        raise ValueError("the file would be over the limit of 16 KB; shorten it")
    return text


def _change_lines(
    text: str, changes: "dict[str, str | None]", pending: "dict[str, str | None]"
) -> "tuple[list[str], dict[str, int]]":
    """Change the keys that have a line, and take them out of `pending`.

    Return the lines, and for each section the index at which a new key belongs.
    """
    lines: list[str] = []
    ends = {"": 0}
    section = ""
    for line in text.split("\n"):
        try:
            key, old, comment = split(line)
        except ValueError:
            key = ""
        if key == "[":
            section = old + "."
        elif key and section + key in changes:
            value = pending.pop(section + key, None)  # None for a second line with the key, which goes
            if value != old:
                line = _rewritten(line, key, value, comment)
            if not line:
                continue
        lines.append(line)
        if key:
            ends[section] = len(lines)
    if lines and not section:  # without sections new keys go last, below any comments
        ends[""] = len(lines) if lines[-1] else len(lines) - 1
    return lines, ends


def _rewritten(line: str, key: str, value: "str | None", comment: str) -> str:
    """Return the line with a new value, or with none. Its comment stays."""
    if comment:  # take it untrimmed: in a code page, a space may be a letter
        comment = line[line.rfind(comment) :]
    if value is None:
        return comment
    line = f"{key} = {literal(value)}"
    return line + "  " + comment if comment else line
