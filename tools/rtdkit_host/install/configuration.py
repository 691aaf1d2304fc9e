"""A board's settings and probe files after a flash: what it has, with what the user asks for on top."""

from collections.abc import Mapping
from dataclasses import dataclass

import click

from rtdkit.parsing import scaled
from rtdkit.text import encodings, toml_edit, toml_read
from rtdkit_app.errors import NOT_SET, Refusal
from rtdkit_app.settings.check_change import check_older_calibrations
from rtdkit_app.settings.files import parse_settings
from rtdkit_app.settings.plan import Plan, Probe
from rtdkit_app.settings.values import FILE, Settings, is_file
from rtdkit_app.text import temperature

from .. import board_settings
from ..errors import Failure
from ..outputs import note


@dataclass
class Choices:
    """What the user asked for."""

    settings: dict[str, str]
    probe_files: dict[str, bytes]
    unset: tuple[str, ...] = ()


def update(kept: Mapping[str, bytes], choices: Choices, runtime: str) -> tuple[dict[str, bytes], Plan]:
    """Return the files to write and the plan that they make, or raise if a channel could not measure."""
    old = board_settings.plan(kept, runtime)
    changes: dict[str, str | None] = {**choices.settings}
    files = dict(choices.probe_files)
    remarks = _respect_calibrations(old, kept, changes, files)
    for key in choices.unset:
        changes.setdefault(key, None)
        if key not in old.settings.values and key not in old.settings.problems:
            remarks.append(f"warning: {key} is not set on the board, so --unset changes nothing")
    files[FILE] = _settings_file(kept.get(FILE), changes)
    plan = board_settings.plan({**kept, **files}, runtime)
    if problem := board_settings.first_problem(plan):
        raise _in_terms_of_flags(problem, plan.settings, changes)
    for channel in plan.channels:
        check_older_calibrations(old, plan, channel.number, changes)
    remarks += ["warning: " + warning for warning in plan.wiring.warnings]
    for before, after in zip(old.channels, plan.channels):
        key, was = old.settings.key("probe", before.number), before.probe
        if (
            key in choices.unset
            and was
            and after.probe
            and after.probe.name != was.name
            and is_file(was.name)
        ):
            remarks.append(_no_longer_used(before.name, after.probe.name, was))
    for key, value in plan.settings.values.items():
        name = key.rpartition(".")[2]
        if key in changes:
            if name in ("alarm_high", "alarm_low") and plan.unit in ("F", "K"):
                shown = temperature(scaled(value, 6), plan.unit, 2)
                remarks.append(
                    f"{key} = {value} C, which is {shown} {plan.unit}; a limit may end in {plan.unit}"
                )
            continue
        if name == "probe" and value in files and kept.get(value, files[value]) != files[value]:
            raise Failure(
                f"the board has another {value}, which {key} uses; rename your file, or --set {key} to it too"
            )
        if name in choices.unset:
            remarks.append(f"warning: the board still has {key} = {value}; remove that with --unset {key}")
        elif name in changes and value != changes[name]:
            remarks.append(
                f"warning: the board's {key} = {value} overrides {name}; change it with --set {key}=..."
            )
    for remark in remarks:
        note(remark)
    return files, plan


def _respect_calibrations(
    old: Plan, kept: Mapping[str, bytes], changes: dict[str, str | None], files: dict[str, bytes]
) -> list[str]:
    """Keep a trim if the probe that is asked for is the one that was trimmed. Return what to tell."""
    remarks = []
    alone = len(old.channels) == 1
    for channel in old.channels:
        own = f"ch{channel.number}.probe"
        reached = alone or own not in old.settings.values
        asked = changes.get(own) or (changes.get("probe") if reached else None)
        probe = channel.probe
        if not asked or not probe or not is_file(probe.name) or (asked == probe.name and asked not in files):
            continue
        has = _values(kept[probe.name])
        wanted = _values(files.get(asked) or kept.get(asked, b"")) if is_file(asked) else {"curve": asked}
        if probe.trimmed and wanted in (has, {key: has[key] for key in has if not key.startswith("trim_")}):
            remarks.append(
                f"{channel.name} keeps its trim in {probe.name}; CAL:CLEAR on the console removes it"
            )
            if asked == probe.name:
                del files[asked]
            else:
                changes[own] = probe.name
            continue
        if probe.trimmed or asked != probe.name:
            remarks.append(_no_longer_used(channel.name, asked, probe))
        changes.setdefault(own, None)
    if alone and "gain" in changes:  # the console's calibrations are under the channel's own keys
        if (gain := old.settings.get("gain", 1)) not in ("1", changes["gain"]):
            remarks.append(f"warning: gain = {changes['gain']} takes the place of the board's {gain}")
        changes.update({key: None for key in ("ch1.gain", "ch1.gain_for") if key not in changes})
    return remarks


def _no_longer_used(channel: str, new: str, old: Probe) -> str:
    lost = "trim" if old.trimmed else "calibration"
    return f"warning: {channel} now uses {new}, and not the {lost} in {old.name}"


def _values(probe_file: bytes) -> dict[str, str]:
    return {
        key: value for key, value in toml_read.loads(toml_read.decode(probe_file)).items() if key != "version"
    }


def _settings_file(old: bytes | None, changes: dict[str, str | None]) -> bytes:
    try:
        text = toml_read.decode(old or b"")
    except ValueError as error:
        raise Failure(f"the board's {FILE}: {error}") from None
    settings = parse_settings(text, {})
    if old and not settings.problems and all(settings.values.get(key) == changes[key] for key in changes):
        return old
    return encodings.encode(toml_edit.update(text if text.strip() else "version = 1\n", changes), old or b"")


def _in_terms_of_flags(problem: Refusal, settings: Settings, changes: Mapping[str, object]) -> Exception:
    if problem.key == NOT_SET and problem.setting in ("wires", "rref"):
        flags = " and ".join(f"--{name}" for name in ("wires", "rref") if name not in settings.values)
        return click.UsageError(f"give {flags}: a guess would give a wrong temperature that looks normal")
    if problem.line and problem.setting not in changes:
        return Failure(f"the board's {problem.located()} (fix it with a flag, on the console or in the file)")
    return Failure(problem.text)
