"""The flags that `summary` and `plot` share."""

import math
import re
from collections.abc import Callable
from typing import TypeVar

import click

from rtdkit.text.quoting import quoted
from rtdkit_app.errors import Refusal
from rtdkit_app.settings.normalize import normalize

from .model import Limits

_UNITS_S = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}

_Command = TypeVar("_Command", bound=Callable[..., None])


def limit_options(command: _Command) -> _Command:
    """Add --low, --high and --max-gap."""
    low = click.option(
        "--low", metavar="T", help="The lowest allowed temperature, in Celsius or like 36F or 275K."
    )
    high = click.option("--high", metavar="T", help="The highest allowed temperature.")
    max_gap = click.option(
        "--max-gap",
        metavar="TIME",
        help="A longer time between rows counts as unknown. Write 90s, 15min or 2h.  [default: automatic]",
    )
    return low(high(max_gap(command)))


def limits_of(low: str | None, high: str | None) -> Limits:
    limits = Limits(_limit("low", low, -math.inf), _limit("high", high, math.inf))
    if limits.low >= limits.high:
        raise click.UsageError(f"--low ({limits.low:g} C) must be below --high ({limits.high:g} C)")
    return limits


def longest_step_s(max_gap: str | None) -> float | None:
    if max_gap is None:
        return None
    found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]{1,3})?) ?([a-z]*)", max_gap.strip().lower())
    if not found or found[2] not in _UNITS_S or not float(found[1]):
        raise click.UsageError(f"--max-gap takes a time such as 90s, 15min or 2h, not {quoted(max_gap)}")
    return round(float(found[1]) * _UNITS_S[found[2]], 3)


def _limit(name: str, text: str | None, default: float) -> float:
    try:
        return default if text is None else float(normalize("alarm_" + name, text))
    except Refusal:
        raise click.UsageError(
            f"--{name} takes -273 to 1000 C, written like 8, -2.5, 46F or 278K, not {quoted(text)}"
        ) from None
