"""`rtdkit compare`: calibrates the other channels against a trusted one in a shared bath."""

from pathlib import Path

import click

from ..flag_types import Between
from ..link.ports import port_option


@click.command("compare")
@port_option
@click.option("--reference", required=True, metavar="CH", help="The trusted channel's name or number.")
@click.option(
    "--uncertainty",
    type=Between(1e-6, 100),
    metavar="KELVIN",
    help="How far off the trusted channel may be (95 % sure).  [default: the board's figure]",
)
@click.option(
    "--stable-band",
    type=Between(0.001, 0.5),
    default=0.02,
    show_default=True,
    metavar="KELVIN",
    help="How much a stable probe may still move, 0.001 to 0.5.",
)
@click.option(
    "--stable-time",
    type=Between(1, 3600),
    default=120,
    show_default=True,
    metavar="S",
    help="The shortest time that it must stay stable, 1 to 3600.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, file_okay=False),
    default="comparison",
    show_default=True,
    metavar="FOLDER",
    help="The folder for points and probe files. A later run adds to it.",
)
def command(
    port: str | None,
    reference: str,
    uncertainty: float | None,
    stable_band: float,
    stable_time: float,
    output: Path,
) -> int:
    """Calibrate the other channels against a trusted one, with all probes in one bath.

    Each time the bath's temperature is steady, a point is taken. Ctrl-C ends the run and writes a probe
    file for each channel.

    \b
    rtdkit compare --reference 1
    """
    from ..comparison.run import compare
    from ..comparison.settling import Rule

    return 0 if compare(port, reference, output, Rule(stable_band, stable_time), uncertainty) else 1
