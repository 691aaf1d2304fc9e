"""A board's settings on the host: from flags to the file, and checked by the firmware's own code."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import click

from rtdkit.text import toml_edit, toml_read
from rtdkit_app.errors import Refusal
from rtdkit_app.settings.files import load_settings
from rtdkit_app.settings.normalize import normalize
from rtdkit_app.settings.plan import Plan
from rtdkit_app.settings.planner import planning

from . import probe_tables, probes
from .errors import Failure

_LOGIN = re.compile(r"pass|pwd|psk|ssid|user|login|secret|token|(wifi|mqtt)[^a-z]?(ca|key|name|pw)")
_NO_SETTING = (
    "a login is not a setting; with --set wifi=on or --set mqtt=URL, `rtdkit flash` asks for it, or set "
    "RTDKIT_WIFI_SSID, RTDKIT_WIFI_PASSWORD, RTDKIT_MQTT_USERNAME, RTDKIT_MQTT_PASSWORD or RTDKIT_MQTT_CA"
)


def _refuse_logins(_context: click.Context, _option: object, assignments: tuple[str, ...]) -> tuple[str, ...]:
    """As the flag is parsed: any later refusal, even click's own, would repeat the value."""
    for assignment in assignments:
        key, equals, value = assignment.lower().partition("=")
        if _LOGIN.search(key):
            raise click.UsageError(_NO_SETTING)
        if equals and key.strip() == "wifi":
            try:
                normalize("wifi", value)
            except Refusal:
                raise click.UsageError("wifi must be on or off, and " + _NO_SETTING) from None
    return assignments


set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    callback=_refuse_logins,
    metavar="KEY=VALUE",
    help="Any other setting, such as log=on. May be repeated.",
)


def from_flags(flags: Mapping[str, object], assignments: Iterable[str] = ()) -> dict[str, str]:
    """Return the settings that were given, as flags or with --set, in their one spelling."""
    given = {key: str(value) for key, value in flags.items() if value is not None}
    try:
        for assignment in assignments:
            key, equals, value = assignment.partition("=")
            if not equals:
                raise ValueError(f"--set takes KEY=VALUE, such as interval=5, not {assignment!r}")
            given[key.strip().lower()] = value
        return {key: value if _is_probe(key) else normalize(key, value) for key, value in given.items()}
    except (Refusal, ValueError) as error:
        raise click.UsageError(str(error)) from None


def take_probe_files(settings: dict[str, str]) -> dict[str, bytes]:
    """Check each probe. Give those that are files a name on the board, and return the files by that name."""
    files: dict[str, bytes] = {}
    for key in filter(_is_probe, settings):
        probe = settings[key]
        if probes.is_file(probe):
            name = re.sub(r"[^a-z0-9_-]", "_", Path(probe).stem.lower())[:40]
            name = ("probe_" if name.startswith("rtdkit") else "") + name + ".toml"
            data = _board_text(Path(probe)).encode()
            if files.setdefault(name, data) != data:
                raise Failure(f"two probe files would both be {name} on the board; rename one")
            probe = name
        else:
            probes.resolve(probe)
        settings[key] = normalize(key, probe)
    return files


def plan(files: Mapping[str, bytes], runtime: str) -> Plan:
    """Return the plan that a board would make of these files."""

    def read(name: str) -> str | None:
        return toml_read.decode(files[name]) if name in files else None

    return next(filter(None, planning(load_settings(read), read, runtime == "circuitpython")))


def first_problem(plan: Plan) -> Refusal | None:
    return next((channel.problem for channel in plan.channels if channel.problem), None)


def _board_text(path: Path) -> str:
    values = probes.load(path)
    if probe_tables.is_table(path):
        return toml_edit.update("", dict(values))
    return toml_read.decode(path.read_bytes())


def _is_probe(key: str) -> bool:
    return key.rpartition(".")[2] == "probe"
