"""From a channel's points to its probe file."""

from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..calibration import assessment, report, result
from ..calibration.baths import distinct
from ..errors import Failure
from ..outputs import note
from ..recording import durable
from . import model
from .channels import Channel
from .points_file import PointsFile


class _Fitted(NamedTuple):
    channel: Channel
    calibration: result.Calibration
    path: Path
    cautions: list[str]


def finish(files: list[PointsFile]) -> bool:
    """Write and report a probe file for each channel that can have one. Return whether all did."""
    fitted, failures = [], []
    for file in files:  # before anything is printed, since the terminal may be gone
        try:
            fitted.append(_fit(file))
        except (Failure, ValueError, OSError) as error:
            failures.append(f"{file.channel.name} gets no probe file: {error}")
    for each in fitted:
        _tell(*each)
    for failure in failures:
        note(failure)
    return not failures


def _fit(file: PointsFile) -> _Fitted:
    channel, points = file.channel, file.read()
    temperatures = distinct(points.celsius) if points else 0
    if not points or temperatures < 2:
        raise Failure(
            f"a curve takes at least 2 temperatures, and it has {temperatures}; "
            "run the same command again to add more"
        )
    calibration = model.fit(channel, points)
    # The curve takes in the errors of its channel. A trim that changes nothing has the board guard those.
    values = calibration.values | {"trim_gain": "1", "trim_for": channel.conditions}
    text = result.probe_file(values, {"serial": channel.probe.get("serial", ""), "date": file.date()})
    return _Fitted(channel, calibration, _save(text.encode(), file.path), file.cautions())


def _save(data: bytes, points: Path) -> Path:
    """Take the first name that is free, or that holds just this already."""
    for number in count(1):
        path = points.with_name(points.stem + (f"-{number}" if number > 1 else "") + ".toml")
        if not path.exists() and not path.is_symlink():
            durable.save(data, path)
            break
        if path.is_file() and path.read_bytes() == data:
            break
    return path


def _tell(channel: Channel, calibration: result.Calibration, path: Path, cautions: list[str]) -> None:
    print(f"\n{channel.name}: {path}")
    print("\n".join(report.lines(calibration, "wire")))
    for caution in cautions:
        print(f"\nWarning: {caution}.")
    print(f"\nIt holds for {channel.conditions} offset=0, and replaces the channel's curve and trim.")
    key = f"ch{channel.number}"
    also = f" --set {key}.offset=0" if channel.offset else ""
    also += f" --set {key}.method=exact" if channel.method == "maeder" else ""
    print(f'To use it: rtdkit flash --set "{key}.probe={path}"{also}', flush=True)
    if channel.offset:
        note(f"{channel.name}: set its offset to 0 with the new file, or it reads {channel.offset:+g} K off")
    if channel.method == "maeder":
        note(f"{channel.name}: set its method to exact with the new file, or the board refuses the file")
    for doubt in assessment.doubts(calibration):
        note(f"{channel.name}: {doubt}")
