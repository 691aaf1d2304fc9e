"""`rtdkit doctor`: checks a connected thermometer and names what to fix."""

import math

import click

from rtdkit.text.quoting import printable

from ..errors import Failure
from ..link import ports
from ..link.device import connect
from ..link.examination import examine


@click.command()
@ports.port_option
@click.option(
    "--about", type=click.FloatRange(-273, 1000), metavar="C", help="The probes' rough true temperature."
)
def command(port: str | None, about: float | None) -> None:
    """Check the bus, faults, noise and glitches of each channel. Exit 1 if something needs fixing.

    A wrong reference resistor, probe type or lead resistance gives a believable temperature. --about
    lets those be found too.
    """
    if about is not None and math.isnan(about):
        raise click.UsageError("--about needs a temperature, such as 22")
    problems = 0
    with connect(port) as device:
        print(printable(f"rtdkit {device.identity[3]} on {device.identity[1]}, at {device.port}"))
        for trouble in device.troubles(flush=True):
            print(f"  FIX  {printable(trouble.text)}")
            problems += 1
        for number in range(1, int(device.query("SYST:CHAN?")) + 1):
            print(printable(device.name(number)))
            for well, words in examine(device, number, about):
                print(f"  {'ok ' if well else 'FIX'}  {printable(words)}", flush=True)
                problems += not well
            if (alarms := device.query(f"ALAR? {number}")) != "none":
                print(f"  !    in alarm: {printable(alarms)}")
    if problems:
        raise Failure(f"{problems} to fix, marked FIX; send any `command` on the console, and then *SAV")
    if about is None:
        print("To check the settings against the hardware as well, give --about with the rough temperature.")
