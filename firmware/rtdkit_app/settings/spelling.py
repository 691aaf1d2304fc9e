"""Checks a value against its setting's rule, and gives it its one spelling."""

from rtdkit.text.errors import BadValue
from rtdkit.text.numbers import decimal, divide, nanoohms, scaled, whole
from rtdkit.text.quoting import printable, quoted

from ..errors import ILLEGAL_VALUE, OUT_OF_RANGE, Refusal
from .schema import describe
from .values import is_file

# The library checks the ranges of these as it is planned, so that a bad one stops only its own channel.
_ARGUMENTS = ("rref", "lead", "offset", "check", "average", "capacitor")

_SYNONYMS = "on:true 1:true yes:true off:false 0:false no:false"
_SYNONYMS += " cel:c celsius:c far:f fahrenheit:f kelvin:k ohm:ohms"


def normalize(key: str, value: str) -> str:
    """Return the value in its one spelling, or raise Refusal."""
    _, name, (_, rule, unit, _) = describe(key)
    if isinstance(rule, str):
        word = value.strip().lower().replace("\xb0", "")
        for choice in rule.split():
            if word in (choice.lower(), choice + ".0") or word + ":" + choice.lower() in _SYNONYMS.split():
                return choice
        raise Refusal(ILLEGAL_VALUE, f"{key} must be one of {rule.replace(' ', ', ')}, not {quoted(value)}")
    if isinstance(rule, int):
        value = value.strip()
        if not 0 < len(value) <= rule or printable(value) != value:
            raise Refusal(ILLEGAL_VALUE, f"{key} must be plain text of 1 to {rule} characters")
        if name in ("hostname", "ntp", "mqtt"):
            from . import addresses

            return addresses.normalize(name, value)
        return value if name == "name" or is_file(value) else value.lower()
    if value.lower() in ("off", "none"):
        raise Refusal(ILLEGAL_VALUE, f"{key} must be a number; to remove it, use `unset {key}`")
    try:
        return _number(key, name, value, rule, unit)
    except BadValue as error:
        raise Refusal(OUT_OF_RANGE if error.key == "whole" else ILLEGAL_VALUE, str(error)) from None


def _number(key: str, name: str, value: str, rule: "tuple[int, int, int]", unit: str) -> str:
    low, high, places = rule
    if unit == "ohm":
        return decimal(nanoohms(value, key), 9)
    if name in _ARGUMENTS:
        places = 6
    elif not places:
        number = whole(value, low, high, key)
        if name == "version" and number > 1:
            raise Refusal(ILLEGAL_VALUE, f"version {number} of the settings needs a newer rtdkit; flash one")
        return str(number)
    number = _micro_degrees(value, unit == "K", key) if unit in ("C", "K") else scaled(value, places, key)
    if name not in _ARGUMENTS and not low <= number <= high:
        ends = f"{decimal(low, places)} and {decimal(high, places)} {unit}"
        raise Refusal(OUT_OF_RANGE, f"{key} must lie between {ends.strip()}")
    return decimal(number, places)


def _micro_degrees(text: str, difference: bool, what: str) -> int:
    """Return a temperature in Celsius, or a difference in kelvin. The text may end in C, F or K."""
    unit = text.strip()[-1:].upper()
    if unit not in ("C", "F", "K") or "a" <= text.strip()[-2:-1].lower() <= "z":
        return scaled(text, 6, what)
    number = scaled(text.strip()[:-1].replace("\xb0", ""), 6, what)
    if unit == "F":
        return divide((number if difference else number - 32_000_000) * 5, 9)
    return number - 273_150_000 if unit == "K" and not difference else number
