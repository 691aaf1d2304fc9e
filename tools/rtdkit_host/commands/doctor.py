"""`rtdkit doctor`: checks a connected thermometer and names what to fix."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import click

from rtdkit.curves.doubts import doubts
from rtdkit.text.dates import is_believable
from rtdkit.text.errors import BadValue
from rtdkit.text.quoting import printable

from ..errors import Failure
from ..flag_types import Between
from ..link import clocks, network, ports
from ..link.chip_report import report
from ..link.chip_verdicts import DIFFERS, FAILS
from ..link.device import Device, connect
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
    """Check a connected thermometer's wiring, noise, clock and network. The exit status is 1 for a problem.

    A wrong reference resistor, probe type or lead resistance gives a wrong temperature that looks normal.
    Give --about to check those too.
    """
    if chip and about is not None:
        raise click.UsageError("give --about or --chip, not both")
    if chip:
        _test_chips(port)
    else:
        _examine(port, about)


@contextmanager
def _connected(port: str | None) -> Iterator[Device]:
    """Yield the thermometer. Replies that cannot be taken apart end the visit with their likely cause."""
    with connect(port) as device:
        try:
            yield device
        except BadValue:  # the library's refusal says what is wrong
            raise
        except (ValueError, LookupError):
            raise device.garbled() from None


def _test_chips(port: str | None) -> None:
    marks = []
    with _connected(port) as device:
        for mark, words in report(device):
            print(printable(f"  {mark}  {words}" if mark else words), flush=True)
            marks.append(mark)
    note(f"{marks.count(DIFFERS)} marked odd, which the driver copes with. Paste all into a bug report")
    if FAILS in marks:
        raise Failure(f"{marks.count(FAILS)} marked FIX, which the driver cannot work with")


def _check_clocks(device: Device) -> bool:
    """Say how far the board's clock is from this computer's, and return whether all is well. Set nothing."""
    if not is_believable(int(device.now_s())):
        print(f"  FIX  {clocks.unbelievable(device.now_s())}; set its clock")
        return False
    ahead_s = device.clock_ahead_s()
    if ahead_s is None:
        return True
    well, words = clocks.finding(ahead_s)
    print(f"  {'ok ' if well else 'FIX'}  {words}")
    return well


def _examine(port: str | None, about: float | None) -> None:
    problems = 0
    with _connected(port) as device:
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
        problems += not _check_clocks(device)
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
