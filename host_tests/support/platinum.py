"""The platinum equation in floats, written apart from the library as its independent check."""

import numpy as np

IEC = (3.9083e-3, -5.775e-7, -4.183e-12)


def ratio(t, coefficients=IEC):
    a, b, c = coefficients
    return 1 + a * t + b * t**2 + np.where(t < 0, c * (t - 100) * t**3, 0)


def solve(w, coefficients=IEC):
    """Return Celsius by bisection, to far below a micro-kelvin."""
    low, high = np.full_like(w, -210.0), np.full_like(w, 860.0)
    for _ in range(45):
        middle = (low + high) / 2
        above = ratio(middle, coefficients) > w
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return low


def maeder(w, corrected=True, coefficients=IEC):
    a, b, _ = coefficients
    r = (w - 1) * (1 - np.maximum((1.13 - w) / 4.08, 0) ** 3 if corrected else 1)
    return (np.sqrt(a * a + 4 * b * r) - a) / (2 * b)
