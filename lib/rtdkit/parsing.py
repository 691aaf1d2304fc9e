"""Reads numbers as people write them, into scaled integers. A board's floats have too few bits."""

from micropython import const

from .text.errors import refusal
from .text.numbers import divide
from .text.quoting import quoted

_MAX_LENGTH = const(60)  # of a number's text
_MAX_EXPONENT = const(60)


def scaled(value: "float | str", places: int, what: str = "the value") -> int:
    """Return value * 10**places, rounded: scaled("3.9e-3", 6) is 3900. A refusal calls the value `what`."""
    text = str(value).strip().lower().replace("_", "")
    text = text.replace("\u2212", "-").replace("\u2013", "-")  # the minus and the dash of printed tables
    mantissa, marker, exponent = _unsigned(text).partition("e")
    units, _, decimals = mantissa.partition(".")
    digits = units + decimals
    if not marker:
        exponent = "0"
    if len(text) <= _MAX_LENGTH and _digits(digits) and _digits(_unsigned(exponent)):
        power = int(exponent, 10)
        if abs(power) <= _MAX_EXPONENT:
            power += places - len(decimals)
            size = divide(int(digits, 10) * 10 ** max(power, 0), 10 ** max(-power, 0))
            return -size if text.startswith("-") else size
    raise refusal("number", what, quoted(value))


def whole(value: "float | str", low: int, high: int, what: str) -> int:
    """Return the value as an integer from low to high."""
    try:
        number, thousandths = divmod(scaled(value, 3), 1000)
        if not thousandths and low <= number <= high:
            return number
    except ValueError:
        pass
    raise refusal("whole", what, low, high, quoted(value))


def nanoohms(value: "float | str", what: str = "a resistance") -> int:
    """Return a resistance given as 430, "430.12", "430R", "4k3" or "4.3k". It may be zero."""
    text = str(value).strip().lower()
    for unit in ("ohms", "ohm", "\u03c9", "\u03a9", "\u2126"):
        text = text.replace(unit, "").strip()
    places = 9
    before, letter, after = text.partition("r")
    if not letter and "k" in text:
        places = 12
        before, letter, after = text.partition("k")
    text = before.strip()
    if after:  # the letter stands for the decimal point
        text += "." + after
    try:
        result = scaled(text, places)
        if result >= 0:
            return result
    except ValueError:
        pass
    raise refusal("ohms", what, quoted(value))


def _unsigned(text: str) -> str:
    return text[1:] if text[:1] in ("+", "-") else text


def _digits(text: str) -> bool:
    """Return whether the text is ASCII digits. CPython's `isdigit` also takes those of other scripts."""
    return bool(text) and not text.strip("0123456789")
