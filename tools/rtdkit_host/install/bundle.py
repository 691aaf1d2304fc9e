"""All the files of a board, from a profile and settings, checked by the firmware's own code."""

from collections.abc import Mapping

from rtdkit.text import toml_read
from rtdkit_app.parts.table import kinds_of, network_kinds
from rtdkit_app.settings.draft import pins_in_use
from rtdkit_app.settings.files import parse_settings
from rtdkit_app.settings.plan import Plan
from rtdkit_app.settings.values import FILE, PROFILE, Settings

from .. import board_settings
from ..errors import Failure
from ..files import shipped
from ..outputs import note
from . import budget, bytecode, configuration, manifest, modules, packing, profiles, wear
from .configuration import Choices

START = {"micropython": "main.py", "circuitpython": "code.py"}


def assemble(
    profile: profiles.Profile,
    runtime: str,
    writable: bool,
    choices: Choices,
    kept: Mapping[str, bytes],
    as_source: bool = False,
) -> dict[str, bytes]:
    """Return the files by their path on the board, but for the logins. `kept` holds the texts it has now."""
    if runtime not in profile.get("runtimes", runtime).lower().split():
        raise Failure(f"the profile of the {profile['name']} does not list {runtime}; use another runtime")
    if writable and runtime != "circuitpython":
        raise Failure("--writable is for CircuitPython; leave it out, since MicroPython can always write")
    if as_source and runtime != "circuitpython":
        raise Failure("--source is for CircuitPython; leave it out, since MicroPython always takes bytecode")
    if writable and "rescue" not in profile:
        raise Failure("--writable needs a pin to undo it with; add `rescue` to the board's profile")
    on_board = profiles.for_board(profile, writable)
    files, plan = configuration.update({**kept, PROFILE: on_board}, choices, runtime)
    files[PROFILE] = on_board
    if runtime == "circuitpython" and not writable and profiles.has_usb_drive(profile):
        _warn_of_read_only_drive(plan)
    elif runtime == "circuitpython":
        wear.warn_of_short_life(plan)
    for key, gpio in pins_in_use(plan.settings).items():
        if writable and gpio == int(profile["rescue"]):
            raise Failure(
                f"{key} = {gpio} cannot work: it is the rescue pin of --writable; choose another pin"
            )
    files[START[runtime]] = shipped("firmware/main.py").read_bytes()
    if runtime == "circuitpython" and not as_source:
        files[START[runtime]] = bytecode.VERSION_CHECK.encode() + b"\n" + files[START[runtime]]
    if runtime == "circuitpython":
        files["safemode.py"] = shipped("firmware/safemode.py").read_bytes()
    if writable:
        files["boot.py"] = shipped("firmware/boot.py").read_bytes()
    _warn_of_no_network(profile, plan)
    library = modules.library(runtime, as_source)
    if profile.get("small_drive") == "true":  # it needs its room for the log
        library = modules.without_firmwares_stubs(library, runtime, as_source)
        if runtime == "micropython":
            library = packing.packed(library)
    files |= library
    return files | {manifest.NAME: manifest.dumps(files)}


def settings(files: Mapping[str, bytes]) -> Settings:
    return parse_settings(toml_read.decode(files[FILE]), {})


def warn_of_memory(
    profile: profiles.Profile, runtime: str, files: Mapping[str, bytes], machine: str = "", version: str = ""
) -> None:
    """Say which of a build's parts the board has no room for. `machine` and `version` are the board's own."""
    room = budget.room_of(profile, runtime, machine, version)
    budget.warn_of_parts_without_room(board_settings.plan(files, runtime), profile, room)


def wiring(profile: profiles.Profile, files: Mapping[str, bytes]) -> str:
    """Return the pins that a build uses, by their labels."""
    used = pins_in_use(parse_settings(toml_read.decode(files[FILE]), dict(profile)))
    return ", ".join(f"{key} {profiles.label(profile, gpio)}" for key, gpio in used.items())


def _warn_of_no_network(profile: profiles.Profile, plan: Plan) -> None:
    network = network_kinds(plan.settings)
    parts = ", ".join(network)
    if parts and profile.get("radio") == "false":
        note(f"warning: the {profile['name']} has no radio, so {parts} cannot work; use a Pico W or an ESP32")
    elif parts and "wifi" not in network:
        note(f"warning: {parts} cannot work unless your own code joins a network; add --set wifi=on")


def _warn_of_read_only_drive(plan: Plan) -> None:
    if "log" in kinds_of(plan):
        note(
            "warning: the log will stay empty, since CircuitPython cannot write to its drive; add --writable"
        )
    if any(channel.latch for channel in plan.channels):
        note("warning: CircuitPython cannot save a latched alarm, so each start raises one; add --writable")
