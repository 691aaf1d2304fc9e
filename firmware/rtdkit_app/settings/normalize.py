"""Checks a value against its setting's rule, and gives it its one spelling."""

from micropython import const

from rtdkit.parsing import nanoohms, scaled, whole
from rtdkit.text.errors import BadValue
from rtdkit.text.numbers import decimal, divide
from rtdkit.text.quoting import printable, quoted

from ..errors import ILLEGAL_VALUE, OUT_OF_RANGE, Refusal
from .schema import Setting, describe
from .values import is_file

_DEGREE_SIGN = "\xb0"
_ICE_POINT_UF = const(32_000_000)
_ICE_POINT_UK = const(273_150_000)
_ARGUMENT_PLACES = const(6)  # no fewer than the library reads, so that rounding hides nothing from its check

# Each is another word for a choice, and then the choice.
_SYNONYMS = (
    "on:true 1:true yes:true off:false 0:false no:false cel:c celsius:c far:f fahrenheit:f kelvin:k ohm:ohms"
)


def normalize(key: str, value: str) -> str:
    """Return the value in its one spelling, or raise Refusal."""
    setting = describe(key)
    if setting.choices:
        return _choice(key, value, setting)
    if setting.length:
        return _text(key, value.strip(), setting)
    if value.lower() in ("off", "none"):
        raise Refusal(ILLEGAL_VALUE, f"{key} must be a number; to remove it, use `unset {key}`")
    try:
        return _number(key, value, setting)
    except BadValue as error:
        code = OUT_OF_RANGE if error.key == "whole" else ILLEGAL_VALUE
        raise Refusal(code, str(error)) from None


def _choice(key: str, value: str, setting: Setting) -> str:
    word = value.strip().lower().replace(_DEGREE_SIGN, "")
    for choice in setting.choices:
        if word in (choice.lower(), choice + ".0"):
            return choice
    synonyms = _SYNONYMS.split()
    for choice in setting.choices:
        if f"{word}:{choice.lower()}" in synonyms:
            return choice
    raise Refusal(ILLEGAL_VALUE, f"{key} must be one of {', '.join(setting.choices)}, not {quoted(value)}")


def _text(key: str, value: str, setting: Setting) -> str:
    if not 0 < len(value) <= setting.length or printable(value) != value:
        raise Refusal(ILLEGAL_VALUE, f"{key} must be plain text of 1 to {setting.length} characters")
    if setting.kind == "label":
        return value
    if setting.kind == "text":
        return value if is_file(value) else value.lower()
    from .addresses import normalize_address

    return normalize_address(setting.kind, value)


def _number(key: str, value: str, setting: Setting) -> str:
    if setting.kind == "argument":  # the library checks its range
        if setting.unit == "ohm":
            return decimal(nanoohms(value, key), 9)
        return decimal(_scaled(key, value, setting.unit, _ARGUMENT_PLACES), _ARGUMENT_PLACES)
    if setting.kind == "number":
        places = setting.places
        number = _scaled(key, value, setting.unit, places)
        if not setting.low <= number <= setting.high:
            ends = f"{decimal(setting.low, places)} and {decimal(setting.high, places)} {setting.unit}"
            raise Refusal(OUT_OF_RANGE, f"{key} must lie between {ends.strip()}")
        return decimal(number, places)
    number = whole(value, setting.low, setting.high, key)
    if setting.kind == "version" and number > int(setting.default):
        raise Refusal(ILLEGAL_VALUE, f"version {number} of the settings needs a newer rtdkit; flash one")
    return str(number)


def _scaled(key: str, value: str, unit: str, places: int) -> int:
    """Return a value in its setting's unit, times 10^places.

    A temperature (unit C) or a difference (unit K) has six places, and may be written with C, F or K.
    """
    text = value.strip()
    written_unit = text[-1:].upper()
    ends_in_word = "a" <= text[-2:-1].lower() <= "z"
    if unit not in ("C", "K") or written_unit not in ("C", "F", "K") or ends_in_word:
        return scaled(value, places, key)
    number = scaled(text[:-1].replace(_DEGREE_SIGN, ""), places, key)
    is_temperature = unit == "C"
    if written_unit == "F":
        if is_temperature:
            number -= _ICE_POINT_UF
        return divide(number * 5, 9)
    if written_unit == "K" and is_temperature:
        return number - _ICE_POINT_UK
    return number
