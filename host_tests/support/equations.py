"""The published equations in floats, sharing nothing with the library. Each gives ohms from Celsius."""

import math

from scipy.optimize import brentq

_A = (
    -2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
    0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134,
)  # fmt: skip
_C = (
    2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444,
    0.00511868, 0.00187982, -0.00204472, -0.00046122, 0.00045724,
)  # fmt: skip


def series(terms, x):
    return sum(term * x**power for power, term in enumerate(terms))


def root(function, target, low, high):
    return brentq(lambda x: function(x) - target, low, high, xtol=1e-13, rtol=1e-15)


def its90(rtpw, a4=0, b4=0, a=0, b=0, c=0):
    def reduced(w):
        return w - ((a4 + b4 * math.log(w)) * (w - 1) if w < 1 else series((0, a, b, c), w - 1))

    def ohms(t):
        if t >= 0.01:
            wr = series(_C, (t - 481) / 481)
        else:
            wr = math.exp(series(_A, (math.log((t + 273.15) / 273.16) + 1.5) / 1.5))
        return rtpw * root(reduced, wr, 0.05, 5)

    return ohms


def polynomial(r0, *terms):
    return lambda t: r0 * series((1, *terms), t)


def actis_crovini(r0, a, b, gamma, t1=100, t2=419.527):
    quadratic = polynomial(r0, a, b)
    return lambda t: quadratic(t - gamma * (t / 100) * (t / t1 - 1) * (t / t2 - 1) * (t / 630.74 - 1))


def beta(r0, b, t0=25):
    return lambda t: r0 * math.exp(b * (1 / (t + 273.15) - 1 / (t0 + 273.15)))


def steinhart_hart(*terms, unit=1):
    return lambda t: unit * math.exp(root(lambda x: series(terms, x), 1 / (t + 273.15), -8, 20))
