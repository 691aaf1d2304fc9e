"""`rtdkit characterize`: a probe's self-heating, response time and drift, from recorded readings."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import Failure
from ..flag_types import Between
from ..link import ports
from ..outputs import note
from ..tables.reader import Options, table_options

if TYPE_CHECKING:
    from ..behaviour.response import Floats

_FILE = click.Path(path_type=Path, allow_dash=True)
_DAY_S = 86400
_YEAR_S = 365.25 * _DAY_S


def _record_options(function: Callable[..., Any]) -> Callable[..., Any]:
    probe = click.option(
        "--probe",
        metavar="P",
        help="The kind of probe, or a probe file, to convert ohms with.  [default: pt100]",
    )
    channel = click.option("--channel", metavar="NAME", help="The channel to use, if the file holds several.")
    return probe(channel(table_options(function)))


@click.group("characterize")
def command() -> None:
    """Find a probe's self-heating, response time or drift."""


@command.command("self-heating", short_help="Find how much the measuring current warms the probe.")
@click.argument("files", nargs=-1, type=_FILE)
@click.option(
    "--current", type=float, multiple=True, metavar="MA", help="The current in mA, once for each file."
)
@click.option(
    "--share",
    type=float,
    multiple=True,
    metavar="SHARE",
    help="The share of time with the current on, up to 1. Once for each file.",
)
@ports.port_option
@click.option(
    "--dwell",
    type=Between(1, 3600),
    metavar="S",
    help="Measure on the connected thermometer, for this many seconds at each of five steps (default 60).",
)
@_record_options
def self_heating(
    files: tuple[Path, ...],
    current: tuple[float, ...],
    share: tuple[float, ...],
    port: str | None,
    dwell: float | None,
    probe: str | None,
    channel: str | None,
    options: Options,
) -> None:
    """Find how much the measuring current warms the probe, from readings at two or more powers.

    The power comes from a column of current or share, or from a flag for each file. With --port or
    --dwell instead of files, a connected thermometer varies it.

    \b
    rtdkit characterize self-heating two-currents.csv
    rtdkit characterize self-heating slow.csv fast.csv --share 0.07 --share 1
    rtdkit characterize self-heating --dwell 60
    """
    levels = current or share
    if bool(files) == bool(port or dwell):
        raise click.UsageError("give either a file of readings, or --port or --dwell for a thermometer")
    if (current and share) or (levels and len(levels) != len(files)):
        raise click.UsageError("give either --current or --share, once for each file")

    from ..behaviour.record import read_record
    from ..behaviour.self_heating import describe, doubt, powers, zero_power

    readings: list[tuple[float, float]] = []
    if not files:
        from ..behaviour.duty import measure
        from ..link.device import connect

        with connect(port) as device:
            readings = measure(device, channel, dwell or 60)
    quantities = ("current",) if current else ("share",) if share else ("current", "share")
    for at, file in enumerate(files):
        record = read_record(file, options, () if levels else quantities, probe, channel)
        if record.against:
            quantities = (record.against.quantity,)
        power = powers(record, quantities[0], levels[at] if levels else None)
        readings += zip(power, record.celsius.tolist())
    line = zero_power(readings)
    if quantities == ("share",) or not files:
        print(describe(line, "with the bias always on"))
    else:
        print(describe(line, f"for each mW in a {record.curve.name}"))
        for milliwatts in (min(readings)[0], max(readings)[0]):
            print(f"At {milliwatts:.4g} mW: {1000 * line.slope * milliwatts:+.1f} mK")
    if warning := doubt(line):
        note(warning)


@command.command("response", short_help="Find how fast the probe follows a change.")
@click.argument("file", type=_FILE)
@_record_options
def response(file: Path, probe: str | None, channel: str | None, options: Options) -> None:
    """Find how fast the probe follows a change, from a FILE that records one sudden step.

    It prints the time to 50 % and to 90 % of the step, and the time constant, which is the time to 63 %.
    """
    from ..behaviour.lags import read_times
    from ..behaviour.record import read_record
    from ..behaviour.response import fit_step

    record = read_record(file, options, ("time",), probe, channel, one_step=True)
    step = fit_step(record.across, record.celsius)
    times = read_times(record.across, record.celsius, step)
    print(f"Time constant: {step.tau:.3f} +- {step.tau_uncertainty:.3f} s")
    print(f"To 50 %: {times.to_50:.3f} s")
    print(f"To 90 %: {times.to_90:.3f} s")
    print(f"Step: {times.before:.3f} to {times.after:.3f} C, {times.begins:.2f} s after the first reading")
    print(f"Residuals: {1000 * step.scatter:.1f} mK rms")
    if times.doubt:
        note(times.doubt)


@command.command("drift", short_help="Find how much the probe changes as it ages.")
@click.argument("file", type=_FILE)
@_record_options
def drift(file: Path, probe: str | None, channel: str | None, options: Options) -> None:
    """Find how much the probe changes as it ages, from a FILE of checks in an ice bath.

    Each row needs ohms or Celsius, and a date, a time or the number of heating cycles so far.
    """
    import numpy as np

    from ..behaviour import cycles
    from ..behaviour.record import read_record

    record = read_record(file, options, ("time", "cycle"), probe, channel)
    if record.celsius.max() - record.celsius.min() > 10:
        raise Failure("these readings differ by over 10 K; keep only the checks at the ice point")
    counted = np.isfinite(record.cycles)
    if record.against and record.against.quantity == "time":
        _drift_in_time(record.across - record.across.min(), record.celsius)
        if not counted.all():
            note(f"checks without a cycle, left out of the shifts: {np.count_nonzero(~counted)}")
        if len(np.unique(record.cycles[counted])) < 2:
            return
        note(
            "time and cycles pass together, so the drift and the shift are the same change, shown in two ways"
        )
    print("\n".join(cycles.describe(record.cycles[counted], record.celsius[counted])))


def _drift_in_time(elapsed: "Floats", celsius: "Floats") -> None:
    from ..behaviour.line import fit_line, with_uncertainty

    span = float(elapsed.max())
    if span < 1e-3:
        raise Failure("drift needs checks at two times or more; add a later one")
    line = fit_line(elapsed, 1000 * celsius)

    def over(seconds: float) -> str:
        uncertainty = None if line.slope_uncertainty is None else line.slope_uncertainty * seconds
        return with_uncertainty(line.slope * seconds, uncertainty, 1, "+")

    print(f"Drift: {over(_YEAR_S)} mK a year")
    print(f"Change: {over(span)} mK in {span / _DAY_S:.4g} days, from {line.intercept / 1000:.4f} C")
    if line.scatter is not None:
        print(f"Residuals: {line.scatter:.1f} mK rms, of {len(elapsed)} readings")
    if span < _DAY_S:
        note("the checks span less than a day, which says little about a year; check the unit of time")
    elif abs(line.slope) < 2 * (line.slope_uncertainty or 0):
        note("the drift is within the scatter of the checks")
