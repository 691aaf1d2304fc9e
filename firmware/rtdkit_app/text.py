"""Numbers in the chosen unit, and a user's text made safe for a program to read."""

from micropython import const

from rtdkit.text.numbers import decimal, divide

# 0 C, in millionths of the other units.
_ICE_POINT_F = const(32_000_000)
_ICE_POINT_K = const(273_150_000)


def temperature(microcelsius: int, unit: str, shown: int) -> str:
    """Return a temperature in F, K or else C, with `shown` decimals."""
    microdegrees = _microdegrees(microcelsius, unit)
    if unit == "F":
        microdegrees += _ICE_POINT_F
    elif unit == "K":
        microdegrees += _ICE_POINT_K
    return decimal(microdegrees, 6, shown)


def difference(microkelvin: int, unit: str, shown: int) -> str:
    """Return a difference of temperatures in F or else K, with `shown` decimals."""
    return decimal(_microdegrees(microkelvin, unit), 6, shown)


def rounded_up(microkelvin: int, unit: str = "K") -> str:
    """Return an uncertainty with two or three decimals, never less than it is."""
    microdegrees = _microdegrees(microkelvin, unit)
    shown = 2
    if microdegrees < 100_000:
        shown = 3
    last_digit = 10 ** (6 - shown)
    return decimal((microdegrees + last_digit - 1) // last_digit, shown, shown)


def _microdegrees(microkelvin: int, unit: str) -> int:
    if unit == "F":
        return divide(microkelvin * 9, 5)
    return microkelvin


def ascii_only(text: str) -> str:
    """Return the text with JSON's escapes for all but printable ASCII."""
    is_ascii = len(text.encode()) == len(text)
    if not text or (is_ascii and min(text) >= " " and max(text) <= "~"):
        return text  # the usual case, for which the loop below is slow
    escaped = ""
    for character in text:
        point = ord(character)
        if 0x20 <= point < 0x7F:
            escaped += character
        elif point <= 0xFFFF:
            escaped += "\\u%04x" % point
        else:  # a pair of surrogates, as in UTF-16
            high, low = divmod(point - 0x10000, 0x400)
            escaped += "\\u%04x\\u%04x" % (0xD800 + high, 0xDC00 + low)
    return escaped


def json_string(text: str) -> str:
    return '"' + ascii_only(text.replace("\\", "\\\\").replace('"', '\\"')) + '"'
