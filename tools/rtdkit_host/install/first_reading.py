"""Asks a board that has just been restarted for a reading of each channel, and about its network."""

import time

import click

from rtdkit.text.quoting import printable
from rtdkit_app.errors import NOT_A_NUMBER
from rtdkit_app.settings.values import Settings

from ..errors import Failure
from ..link import device, network
from ..outputs import note

_START_S = 30
_WIFI_START_S = 90  # the radio starts first, and the network's parts take long to load


def show(port: str, settings: Settings) -> None:
    """Print them as the human format has them, whichever format the board prints."""
    deadline = time.monotonic() + (_WIFI_START_S if settings.on("wifi") else _START_S)
    while True:
        try:
            with device.connect(port) as thermometer:
                if (sleep := thermometer.query("SYST:SLEEP?")) not in ("on", "off"):
                    note(printable(sleep))
                click.echo("\n".join(_line(thermometer, settings, number) for number in settings.channels()))
                _show_network(thermometer)
                return
        except Failure:  # the port, too, can be slow to come back
            time.sleep(0.2)
            if time.monotonic() > deadline:
                raise Failure(
                    f"the files are on the board, but it gives no reading; open {port} in a terminal "
                    "and press Ctrl-D to see why"
                ) from None


def _show_network(thermometer: device.Device) -> None:
    try:
        findings = list(network.findings(network.states(thermometer)))
        for _, words in findings:
            click.echo(printable(words))
        if not all(well for well, _ in findings):
            for trouble in thermometer.troubles():
                note("the board reports: " + trouble.text)
    except Failure:
        note("the board did not say how its network is doing; run `rtdkit doctor`")


def _line(thermometer: device.Device, settings: Settings, number: int) -> str:
    name = settings.get("name", number)
    wait_s = 10 + device.SAMPLE_S * settings.number("average", number)
    value = thermometer.query(f"*CLS;READ? (@{number})", wait_s)
    text = thermometer.query("SYST:ERR?").partition(",")[2][1:-1]
    if value == NOT_A_NUMBER:
        return printable(f"{name}  FAULT {text.removeprefix(name + ' ')}")
    return printable(f"{name}  {value} {settings.get('unit')}")
