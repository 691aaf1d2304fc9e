"""`rtdkit calibrate`: fits a curve to a probe's points, and writes its probe file."""

from contextlib import ExitStack
from datetime import datetime
from pathlib import Path

import click

from rtdkit.text.quoting import printable

from .. import files
from ..flag_types import Between
from ..outputs import keep_apart, note
from ..probes import element_option, is_file
from ..tables.options import Options, untimed_options

_MODELS = ["cvd", "polynomial", "actis-crovini", "two-point", "its90", "beta", "steinhart-hart"]
_BELONGS_TO = {"degree": ["polynomial", "two-point"], "terms": ["steinhart-hart"], "reference": ["two-point"]}


@click.command("calibrate")
@click.argument("file", metavar="POINTS.csv", type=click.Path(path_type=Path, allow_dash=True))
@click.option(
    "--model",
    type=click.Choice(_MODELS, case_sensitive=False),
    default="cvd",
    show_default=True,
    metavar="NAME",
    help=f"The kind of curve: {', '.join(_MODELS)}. cvd suits platinum, and the last two suit thermistors.",
)
@click.option(
    "--degree",
    type=Between(2, 8, whole=True),
    metavar="N",
    help="For polynomial: its degree, 2 (default) to 4. For two-point: 2 to 8, to fit the shape too.",
)
@click.option(
    "--terms", type=Between(3, 4, whole=True), metavar="N", help="For steinhart-hart: 3 (default) or 4 terms."
)
@click.option(
    "--reference",
    metavar="PROBE",
    help="For two-point: the probe or probe file whose shape to use.  [default: pt100]",
)
@click.option(
    "--probe",
    metavar="P",
    help="For indicated temperatures: the probe that the thermometer was set to.  [default: pt100]",
)
@click.option(
    "--uncertainty",
    type=float,
    metavar="KELVIN",
    help="How far off each point may be (95 % sure), if no column says.",
)
@click.option("--channel", metavar="NAME", help="The channel to use, if the file holds several.")
@click.option("--keep-all", is_flag=True, help="Also use the points that look mistyped.")
@element_option
@click.option("--serial", default="", help="The probe's serial number, for the probe file.")
@click.option(
    "--date", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="The date of the calibration."
)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write the probe file here.")
@click.option(
    "--plot", type=click.Path(path_type=Path), help="Draw how well the curve fits, as a .png, .svg or .pdf."
)
@untimed_options
def command(
    file: Path,
    model: str,
    probe: str | None,
    uncertainty: float | None,
    channel: str | None,
    keep_all: bool,
    element: str,
    serial: str,
    date: datetime | None,
    output: Path | None,
    plot: Path | None,
    options: Options,
    **choices: int | str | None,
) -> None:
    """Find a probe's own curve from measured points, and write it as a probe file.

    The table needs the columns celsius and ohms, and may have uncertainty and direction. For a certificate of
    a whole thermometer, use the columns reference (the true temperature) and indicated (what it showed).

    \b
    rtdkit calibrate points.csv --model cvd --serial A123 -o probe.toml
    """
    given = {name: value for name, value in choices.items() if value is not None}
    for name in given:
        if model not in _BELONGS_TO[name]:
            raise click.UsageError(f"--{name} goes with --model {' or '.join(_BELONGS_TO[name])}")
    if "degree" in given and "reference" in given:
        raise click.UsageError("give either --degree, to fit Z(T), or --reference, to borrow it")
    if model == "polynomial" and int(given.get("degree", 2)) > 4:
        raise click.UsageError("a polynomial's --degree is 2, 3 or 4; --model two-point goes up to 8")
    if uncertainty is not None and not 1e-6 <= uncertainty <= 100:
        raise click.UsageError("--uncertainty is in kelvin, from 0.000001 to 100")
    if plot and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise click.UsageError("the name after --plot must end in .png, .svg or .pdf")
    if len(serial) > 40 or printable(serial) != serial or not serial.isprintable():
        raise click.UsageError("--serial takes up to 40 printable characters")
    inputs: list[Path | str] = [
        file,
        *(name for name in (probe, str(given.get("reference", ""))) if name and is_file(name)),
    ]
    keep_apart(output, inputs)
    keep_apart(plot, (*inputs, output))

    from ..calibration import assessment, models, points, report, result

    measured = points.read_points(file, options, probe, uncertainty, channel)
    found = result.calibrate(measured, model, models.Choices(**given), keep_all)  # type: ignore[arg-type]
    labels = {"serial": serial, "date": date.date().isoformat() if date else ""}
    with ExitStack() as written:
        if output:
            text = result.probe_file(found.values, labels)
            written.enter_context(files.replacing(output)).write_text(text, "utf-8", newline="\n")
        if plot:
            from ..calibration.picture import draw

            draw(found, written.enter_context(files.replacing(plot)))
    print("\n".join(report.lines(found, element)))
    if found.suspects and not keep_all:
        note(f"points left out as likely mistyped: {len(found.suspects)}; correct them, or give --keep-all")
    for doubt in assessment.doubts(found):
        note(doubt)
