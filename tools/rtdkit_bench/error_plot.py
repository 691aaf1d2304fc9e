"""Draws the conversion's errors for docs/conversion.md. Usage: python -m rtdkit_bench.error_plot FILE.png"""

import sys

from matplotlib.figure import Figure

from rtdkit import Converter

from .interpreter import error_mk

figure = Figure(figsize=(8, 5), layout="constrained")
panels = figure.subplots(2, sharex=True)
for axes, method in zip(panels, ("maeder", "exact")):
    converter = Converter(method=method)
    codes = range(converter.first, converter.last + 1)
    celsius = [converter.microcelsius(code) / 1e6 for code in codes]
    axes.plot(celsius, list(map(error_mk, codes, celsius)), linewidth=0.7)
    axes.set(title=f'method="{method}", every code of a Pt100 on 430 Ω', ylabel="error / mK")
    axes.grid(alpha=0.3)
panels[1].set_xlabel("temperature / °C")
figure.savefig(sys.argv[1], metadata={"Software": None})
