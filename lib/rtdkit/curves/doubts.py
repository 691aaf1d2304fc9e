"""Questions about a probe that makes a curve, but is unlike any real one of its kind."""

from ..parsing import scaled

# What real probes have: rows of "key least most", parted by commas. A row may go on with a rarer span.
_PLATINUM_A = "a 3.7e-3 4.05e-3"
_QUADRATIC = _PLATINUM_A + ",b -6.8e-7 -5e-7"
# A calibration that ends at about -40 C can give a small positive c, and so a negative beta.
_CVD = ",c -1.5e-11 -1e-12 0 3e-12,d -2e-10 2e-10,alpha 0.0037 0.00395,delta 1.3 1.8,beta 0.03 0.4 -0.08 0"
_THERMISTORS = {
    "beta": "beta 1500 7000",
    "steinhart-hart": "a -1e-3 3.5e-3,b 1e-4 6e-4,c 1e-8 8e-7",
    "steinhart-hart-normalized": "b 1500 7000,c 5e4 1e9 -1e9 -5e4,d 1e6 1e12 -1e12 -1e6",
    "steinhart-hart-r25": "a1 3.35e-3 3.358e-3,b1 1.4e-4 7e-4,c1 5e-7 1e-5 -1e-5 0,d1 -1e-6 1e-6",
    "steinhart-hart-inverse": "b1 1500 9000,b2 -1e6 5e5,b3 -1e8 1e8",
}
_STEINHART_HART_WITH_D = "a -1e-3 3.5e-3,b 1e-4 6e-4,c -2e-5 2e-5,d -8e-7 8e-7"
_ONE = 10**30  # coefficients are compared as integers in this unit


def doubts(values: "dict[str, str]") -> "list[str]":
    """Return a line for each doubt about a probe file's values, or about {"curve": name}. Never raises."""
    kind = values.get("curve", "").strip().lower()
    try:
        if kind == "its90":
            return _of_its90(values)
        if kind in ("cvd", "actis-crovini"):
            return _of_quadratic(kind, values)
        if kind == "polynomial" and not _unlike(values, "", _PLATINUM_A):  # only its a shows the metal
            return _unlike(values, "platinum", "b -8e-7 -4e-7")
        if kind in _THERMISTORS:
            return _of_thermistor(kind, values)
        if kind.startswith("ntc"):
            return _of_thermistor("beta", {"beta": kind.partition("-b")[2]})
    except ValueError:  # a value that is no number, which making the curve refuses by name
        return []
    if kind == "pt100-sama" and "trim_gain" not in values and "trim_ohms" not in values:
        return [
            "pt100-sama means 100 ohm at 0 C, but a real SAMA probe has 98.129 ohm and would read 4.7 K low; "
            "for that one, use pt98.129-sama"
        ]
    return []


def _of_its90(values: "dict[str, str]") -> "list[str]":
    usual = "c -0.003 0.003,c7 -0.003 0.003"
    for sub_range in ("", "4", "5", "7", "8", "9", "10", "11"):
        usual += f",a{sub_range} -0.05 0.002,b{sub_range} -0.01 0.01"
    found = _unlike(values, "platinum", usual)
    slopes = [key for key in sorted(values) if key[0] == "a"]
    sizes = [_value(values, key) for key in slopes]
    if not found and sizes and max(sizes) - min(sizes) > 6 * _ONE // 1000:
        found.append(" and ".join(slopes) + " are close in any platinum; is an exponent mistyped?")
    if slopes in ([], ["a4"]) and ("high" not in values or _value(values, "high") > _ONE // 100):
        found.append("there is no a, so readings above 0.01 C are marked as extrapolated")
    if "a5" not in values:
        found += _cold_side(values, "a4")
    return found


def _of_quadratic(kind: str, values: "dict[str, str]") -> "list[str]":
    """Return the doubts about the coefficients of Callendar-Van Dusen or Actis-Crovini."""
    found = _unlike(values, "platinum", _QUADRATIC + (_CVD if kind == "cvd" else ",gamma -0.3 0.3"))
    bend = "delta" if "alpha" in values else "b"
    if not _value(values, bend):
        found.append(
            f"without {bend}, platinum is off by several kelvin at 200 C; copy it from the certificate"
        )
    if "alpha" in values:
        found += _cold_side(values, "beta")
    elif kind == "cvd":
        found += _cold_side(values, "c")
    return found


def _cold_side(values: "dict[str, str]", key: str) -> "list[str]":
    """Return a doubt if the range reaches below 0 C without the coefficient for there."""
    if key not in values and ("low" not in values or _value(values, "low") < 0):
        return [f"there is no {key}, so readings below 0 C are marked as extrapolated"]
    return []


def _of_thermistor(kind: str, values: "dict[str, str]") -> "list[str]":
    """Return the doubts about a thermistor's coefficients, and about the form that they were entered in."""
    usual = _THERMISTORS[kind]
    if kind == "steinhart-hart":
        a, c, d = [_value(values, key) * 10**9 // _ONE for key in "acd"]
        if abs(a - 3_354_016) < 1000:
            return ["a is 1/298.15, as in the form on ln(R/R25); is the curve steinhart-hart-r25?"]
        if "d" in values:
            usual = _STEINHART_HART_WITH_D
            if abs(d) < 2 and 10 < c < 800:
                return ["beside d, c multiplies the square, but it has a cubic term's size; should d go?"]
        elif abs(c) > 800:
            return ["without d, c multiplies the cube, but is too large; is d missing, or c's exponent off?"]
    found = _unlike(values, "thermistor", usual)
    if kind == "steinhart-hart-inverse" and not found:
        return _of_r25(values)
    return found


def _of_r25(values: "dict[str, str]") -> "list[str]":
    """Return a doubt unless the inverse series gives 0 at 25 C just when it is meant for ln(R/R25)."""
    log = 0
    for key in ("b3", "b2", "b1", "b0"):
        log = log * 100 // 29815 + _value(values, key)
    relative = abs(log) < _ONE // 20
    if "r25" in values and not relative:
        return ["these do not give r25 at 25 C; is one mistyped, or are they for ln R, without r25?"]
    if relative and "r25" not in values:
        return ["these give 1 ohm at 25 C; are they for ln(R/R25), and is r25 missing?"]
    return []


def _unlike(values: "dict[str, str]", what: str, usual: str) -> "list[str]":
    """Return a doubt for each value outside its usual spans, with a guess at the typo. 0 is passed over."""
    spans = {row.split()[0]: row.split()[1:] for row in usual.split(",")}
    found = []
    swapped = ""  # the key that an earlier doubt has already named
    for key in sorted(spans):
        value = _value(values, key)
        ends = spans[key]
        if not value or key == swapped or _within(value, ends) or _within(value, ends[2:]):
            continue
        guess = _typo(value, ends)
        for other in sorted(spans):
            theirs = _value(values, other)
            if other != key and theirs and _within(theirs, ends) and _within(value, spans[other]):
                guess = f"are {key} and {other} swapped?"
                swapped = other
        found.append(
            f"{key} = {values[key]} is not like any {what}, which has {ends[0]} to {ends[1]}; {guess}"
        )
    return found


def _typo(value: int, ends: "list[str]") -> str:
    """Ask after the typo that would have taken a value out of its span."""
    if _within(-value, ends):
        return "is its minus sign missing?" if value > 0 else "is its sign wrong?"
    for power in range(1, 16):
        if _within(value * 10**power, ends) or _within(value // 10**power, ends):
            return "is its exponent or decimal point mistyped?"
    return "is it copied right, with its sign and exponent?"


def _value(values: "dict[str, str]", key: str) -> int:
    """Return a coefficient; one that is left out is 0."""
    return scaled(values.get(key, "0"), 30)


def _within(value: int, ends: "list[str]") -> bool:
    return bool(ends) and scaled(ends[0], 30) <= value <= scaled(ends[1], 30)
