"""Types for the commands' flags."""

import math
from typing import Any

import click


class Between(click.ParamType):  # type: ignore[type-arg]
    """A number within limits. Click's own ranges let nan through, and put [0<=x<=1000000.0] in --help."""

    name = "number"

    def __init__(self, low: float, high: float, whole: bool = False) -> None:
        self._low, self._high, self._whole = low, high, whole

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            number = int(value) if self._whole else float(value)
            if self._low <= number <= self._high:
                return number
        except ValueError:
            pass
        low, high = (f"{end:f}".rstrip("0").rstrip(".") for end in (self._low, self._high))
        kind = "a whole number" if self._whole else "a number"
        hint = "; write a decimal point, not a comma" if "," in str(value) and not self._whole else ""
        ends = f"from {low} up" if self._high == math.inf else f"from {low} to {high}"
        self.fail(f"{value!r} is not {kind} {ends}{hint}", param, ctx)
