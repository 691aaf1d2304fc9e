"""Doubts about the coefficients of a platinum probe."""

from .slips import unlike, value_of

_SUBRANGES = ",4,5,7,8,9,10,11"
_QUADRATIC = "a 3.7e-3 4.05e-3,b -6.8e-7 -5e-7"
# A calibration that ends at about -40 C can give a small positive c, and so a negative beta.
_CVD = ",c -1.5e-11 -1e-12 0 3e-12,d -2e-10 2e-10,alpha 0.0037 0.00395,delta 1.3 1.8,beta 0.03 0.4 -0.08 0"


def of_platinum(kind: str, values: "dict[str, str]") -> "list[str]":
    if kind == "polynomial":  # of any metal, so only its a tells that it is platinum
        platinum = not unlike(values, "", "a 3.7e-3 4.05e-3")
        return unlike(values, "platinum", "b -8e-7 -4e-7") if platinum else []
    if kind == "its90":
        rows = ["a" + n + " -0.05 0.002,b" + n + " -0.01 0.01" for n in _SUBRANGES.split(",")]
        found = unlike(values, "platinum", ",".join(rows) + ",c -0.003 0.003,c7 -0.003 0.003")
        slopes = [key for key in sorted(values) if key[0] == "a"]
        sizes = [value_of(values, key) for key in slopes]
        if not found and sizes and max(sizes) - min(sizes) > 6 * 10**27:
            found.append(" and ".join(slopes) + " are close in any platinum; is an exponent mistyped?")
        below = "" if "a5" in values else "a4"
        if slopes in ([], ["a4"]) and ("high" not in values or value_of(values, "high") > 10**28):
            found.append("there is no a, so readings above 0.01 C are marked as extrapolated")
    else:
        found = unlike(values, "platinum", _QUADRATIC + (_CVD if kind == "cvd" else ",gamma -0.3 0.3"))
        bend, below = ("delta", "beta") if "alpha" in values else ("b", "c" if kind == "cvd" else "")
        if not value_of(values, bend):
            found.append(
                f"without {bend}, platinum is off by several kelvin at 200 C; copy it from the certificate"
            )
    if below and below not in values and ("low" not in values or value_of(values, "low") < 0):
        found.append(f"there is no {below}, so readings below 0 C are marked as extrapolated")
    return found
