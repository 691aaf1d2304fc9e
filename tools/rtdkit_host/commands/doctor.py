"""`rtdkit doctor`: checks a connected thermometer and names what to fix."""

from datetime import date

import click

from rtdkit.curves.doubts import doubts
from rtdkit.text.quoting import printable

from ..errors import Failure
from ..flag_types import Between
from ..link import network, ports
from ..link.chip_report import report
from ..link.chip_verdicts import DIFFERS, FAILS
from ..link.device import connect
from ..link.examination import examine, probe_values
from ..outputs import note


@click.command()
@ports.port_option
@click.option(
    "--about",
    type=Between(-273, 1000),
    metavar="C",
    help="Your guess of the probes' temperature, in Celsius.",
)
@click.option("--chip", is_flag=True, help="Test whether the MAX31865 behaves as its datasheet says.")
def command(port: str | None, about: float | None, chip: bool) -> None:
    """Check a connected thermometer's wiring, noise and network. The exit status is 1 if any needs fixing.

    A wrong reference resistor, probe type or lead resistance gives a wrong temperature that looks normal.
    Give --about to check those too.
    """
    if chip and about is not None:
        raise click.UsageError("give --about or --chip, not both")
    if chip:
        _test_chips(port)
    else:
        _examine(port, about)


def _test_chips(port: str | None) -> None:
    marks = []
    with connect(port) as device:
        for mark, words in report(device):
            print(printable(f"  {mark}  {words}" if mark else words), flush=True)
            marks.append(mark)
    note(f"{marks.count(DIFFERS)} marked odd, which the driver copes with. Paste all into a bug report")
    if FAILS in marks:
        raise Failure(f"{marks.count(FAILS)} marked FIX, which the driver cannot work with")


def _examine(port: str | None, about: float | None) -> None:
    problems = 0
    with connect(port) as device:
        print(printable(f"rtdkit {device.identity[3]} on {device.identity[1]}, at {device.port}"))
        states = network.states(device)  # first, since the board may still be joining
        troubles = device.troubles(flush=True)
        for trouble in troubles:
            print(f"  FIX  {printable(trouble.text)}")
            problems += 1
        for well, words in network.findings(states):
            untold = not well and not troubles
            print(f"  {'ok ' if well else 'FIX' if untold else '!  '}  {printable(words)}")
            problems += untold
        if (sleep := device.query_if_known("SYST:SLEEP?")) not in ("", "on", "off"):
            print(f"  !    sleep is on, but {printable(sleep)}")
        for number in range(1, int(device.query("SYST:CHAN?")) + 1):
            print(printable(device.name(number)))
            for well, words in examine(device, number, about):
                print(f"  {'ok ' if well else 'FIX'}  {printable(words)}", flush=True)
                problems += not well
            if device.query(f"FETC:FAUL? {number}") != "settings":
                for doubt in doubts(probe_values(device, number)):
                    print(f"  !    {printable(doubt)}")
            if "0" < (due := device.query_if_known(f"CAL:DUE? {number}")) < date.today().isoformat():
                print(f"  !    its calibration was due on {printable(due)}")
            if (alarms := device.query(f"ALAR? {number}")) != "none":
                print(f"  !    in alarm: {printable(alarms)}")
    if problems:
        raise Failure(f"{problems} to fix, marked FIX; send any `command` on the console, and then *SAV")
    if about is None:
        print("To check the settings against the hardware as well, give --about with the rough temperature.")
