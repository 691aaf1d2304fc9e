"""`rtdkit table`: a probe's resistance, slope and tolerance against temperature."""

import click

from rtdkit import tolerance

from .. import probes, resistance_table
from ..probes import element_option


@click.command("table")
@click.option(
    "--probe",
    metavar="P",
    default="pt100",
    show_default=True,
    help="The kind of probe, a probe file or a maker's table.",
)
@click.option("--low", metavar="T", help="The first temperature.  [default: the curve's lowest]")
@click.option("--high", metavar="T", help="The last temperature.  [default: the curve's highest]")
@click.option("--step", metavar="K", default="10", show_default=True, help="Degrees between rows.")
@click.option(
    "--class",
    "grades",
    type=click.Choice(tolerance.CLASSES, case_sensitive=False),
    metavar="AA|A|B|C",
    multiple=True,
    help="Show only this tolerance class; may be repeated.",
)
@element_option
@click.option(
    "--format",
    "style",
    type=click.Choice(["human", "csv"]),
    default="human",
    show_default=True,
    help="csv is for programs.",
)
def command(
    probe: str,
    low: str | None,
    high: str | None,
    step: str,
    grades: tuple[str, ...],
    element: str,
    style: str,
) -> None:
    """Print a probe's resistance at each temperature, and how far off each tolerance class may be.

    A class is left out at temperatures where the standard does not define it.
    """
    curve = probes.resolve(probe)
    resistance_table.show(curve, resistance_table.steps(curve, low, high, step), grades, element, style)
