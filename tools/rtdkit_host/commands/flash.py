"""`rtdkit flash`: puts the firmware on a connected board."""

from pathlib import Path
from typing import Any

import click

from rtdkit_app.settings.values import FILE, PROFILE

from .. import code_pages
from ..install import backup, bundle, bytecode, connection, first_reading, logins, options, profiles, survey
from ..install.upload import upload
from ..link import ports
from ..outputs import note


@click.command()
@ports.port_option
@click.option("--drive", type=Path, metavar="DIR", help="The CIRCUITPY drive, if it is not found.")
@click.option("--board", metavar="B", help="The board, if it is not recognised: " + options.BOARD_HELP)
@options.settings_options
@click.option(
    "--unset", multiple=True, metavar="KEY", help="Remove a setting from the board. May be repeated."
)
@click.option("--writable/--no-writable", default=None, help=options.WRITABLE_HELP)
@click.option("--source", "as_source", is_flag=True, help=options.SOURCE_HELP)
@click.option("--ask-logins", is_flag=True, help="Ask again for the Wi-Fi and MQTT logins.")
@click.option(
    "--backup", "backups", type=Path, metavar="DIR", help="The folder for backups of the board's files."
)
def command(
    port: str | None,
    drive: Path | None,
    board: str | None,
    unset: tuple[str, ...],
    writable: bool | None,
    as_source: bool,
    ask_logins: bool,
    backups: Path | None,
    **flags: Any,
) -> None:
    """Put the firmware on a connected board, restart it and show its first reading.

    The first flash needs --wires and --rref. Later ones keep the board's settings, calibrations and log, and
    change only the settings that you give. If a flash is interrupted, run it again.

    With wifi or mqtt on, it asks for the logins that the board lacks, or takes them from RTDKIT_WIFI_SSID,
    RTDKIT_WIFI_PASSWORD, RTDKIT_MQTT_USERNAME and RTDKIT_MQTT_PASSWORD. For mqtts://, RTDKIT_MQTT_CA names
    the broker's CA certificate, a PEM file.
    """
    named = profiles.load(board) if board else None
    choices = options.choices(flags)
    choices.unset = tuple(key.strip().lower() for key in unset)
    with connection.hold(port, drive) as held:
        note(f"found {held.machine}, {held.runtime} {held.version}")
        found = survey.take(held.store)
        profile = profiles.choose(named, found.texts.get(PROFILE), held.machine)
        if held.repl and "console" in profile and ports.is_espressifs_usb(held.repl.port):
            profile = {**profile, "console": "usb"}
        if writable is None:
            writable = held.runtime == "circuitpython" and "rescue" in profiles.kept(found.texts.get(PROFILE))
        if (
            held.runtime == "circuitpython"
            and not as_source
            and not bytecode.suits_circuitpython(held.version)
        ):
            note(f"CircuitPython {held.version} gets source, since bytecode is not known to suit it")
            as_source = True
        files = bundle.assemble(profile, held.runtime, writable, choices, found.texts, as_source)
        bundle.warn_of_memory(profile, held.runtime, files, held.machine, held.version)
        settings = bundle.settings(files)
        files |= logins.for_flash(settings, held.runtime, found.texts, ask_logins)
        note(f"wiring: {bundle.wiring(profile, files)}")
        upload(held, found, files, backups or backup.default_folder())
    code_pages.tell_of_guesses(f"the board's {FILE}", files[FILE])
    if not held.repl:
        note("reset the board to start it; with --port, flash does that and shows a reading")
    elif settings.number("count"):
        note("no reading is shown, because the setting `count` stops the firmware; --set count=0 ends that")
    else:
        first_reading.show(held.repl.port, settings)
