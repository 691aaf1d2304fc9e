"""Between the temperature scales of 1968 and 1990, from -200 to 1064 C."""

# t90 - t68, lowest power first: in t90 / 630 up to 630.6 C, and in t90 above.
_LOWER = (0, -0.148759, -0.267408, 1.080760, 1.269056, -4.089591, -1.871251, 7.438081, -3.536296)
_UPPER = (78.687209, -0.47135991, 1.0954715e-3, -1.2357884e-6, 6.7736583e-10, -1.4458081e-13)


def _difference(t90: float) -> float:
    terms, x = (_LOWER, t90 / 630) if t90 <= 630.6 else (_UPPER, t90)
    return sum(term * x**power for power, term in enumerate(terms))


def from_its90(t90: float) -> float:
    return t90 - _difference(t90)


def to_its90(t68: float) -> float:
    t90 = t68
    for _ in range(3):  # the difference changes by under 2 mK/K, so each round gains nearly three digits
        t90 = t68 + _difference(t90)
    return t90
