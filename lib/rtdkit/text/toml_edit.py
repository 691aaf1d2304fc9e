"""Writes the flat subset of TOML, keeping the comments and the order that a file already has."""

from .numbers import scaled
from .quoting import printable, quoted
from .toml_read import MAX_BYTES, split


def literal(value: str) -> str:
    """Return the value as TOML: bare if it is a plain number or a truth value, else quoted."""
    if printable(value) != value:
        raise ValueError(f"{quoted(value)} holds a control character; remove it")
    digits = value[1:] if value.startswith("-") else value
    try:
        scaled(value, 0)
        whole, point, rest = digits.lower().partition("e")[0].partition(".")
        plain = whole.isdigit() and (whole == "0" or whole[0] != "0") and (not point or rest.isdigit())
        plain = plain and not value.strip("0123456789+-.eE")
    except ValueError:
        plain = value in ("true", "false")
    return value if plain else '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'


def update(text: str, changes: "dict[str, str | None]") -> str:
    """Return the text with these keys set, or removed where the value is None."""
    lines = []
    pending = dict(changes)
    for line in text.rstrip("\n").split("\n") if text else ():
        try:
            key, _, comment = split(line)
        except ValueError:
            key = comment = ""
        if key not in changes:
            lines.append(line)
            continue
        value = pending.pop(key, None)
        if value is not None:
            lines.append(f"{key} = {literal(value)}" + ("  " + comment if comment else ""))
        elif comment:
            lines.append(comment)
    for key in sorted(pending):
        value = pending[key]
        if value is not None:
            lines.append(f"{key} = {literal(value)}")
    text = "\n".join(lines) + "\n"
    if len(text.encode()) > MAX_BYTES:
        raise ValueError("the file would be over the limit of 16 KB; shorten it")
    return text
