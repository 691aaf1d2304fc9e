"""A comparison from its first connect to its probe files."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from ..errors import Failure
from ..outputs import note
from ..recording import signals
from ..recording.rows import Row
from ..recording.watch import Board, watch
from . import cautions, fits
from .channels import Channel, Survey, choose
from .plateaus import Plateaus, Point
from .points_file import PointsFile
from .progress import Progress
from .settling import Rule


def compare(port: str | None, trusted: str, folder: Path, rule: Rule, stated_k: float | None) -> bool:
    """Take points until Ctrl-C, and fit them. Return whether all went well for every channel."""
    survey = Survey(wants_uncertainty=stated_k is None)
    unbroken = True
    with signals.as_interrupts(), closing(watch(port, survey.visit)) as events:
        board = next(events)
        assert isinstance(board, Board)
        reference = choose(survey.channels, trusted)
        folder.mkdir(parents=True, exist_ok=True)
        files = {
            each.name: PointsFile(folder, board.serial, each) for each in survey.channels if each != reference
        }
        plateaus = Plateaus(survey.channels, reference, rule, stated_k, _resumed(files, survey.unix_s))
        progress = Progress(reference, stated_k)
        note(f"points are kept in {folder}; Ctrl-C ends with a fit")
        basis = [f"ch{reference.number}", "stated" if stated_k else "board"]
        basis += cautions.of_reference(reference)
        points: list[Point] = []
        try:
            for row in _rows(events, survey):
                if stated_k is None:
                    _need_uncertainty(row, reference, survey)
                points += plateaus.add(row)
                if points and not survey.confirm([reference, *(point.channel for point in points)]):
                    continue  # they wait until the board is back
                for point in points:
                    files[point.channel.name].add(point, " ".join(basis + point.warnings))
                for point in points:
                    progress.point(point)
                points.clear()
                progress.show(plateaus)
        except (KeyboardInterrupt, BrokenPipeError):
            pass
        except Failure as failure:
            note(str(failure))
            unbroken = False
    return fits.finish(list(files.values())) and unbroken


def _need_uncertainty(row: Row, reference: Channel, survey: Survey) -> None:
    if row.channel == reference.name and not row.fault and not row.uncertainty:
        raise Failure(f"{survey.why_no_uncertainty(reference)}; fix that, or give --uncertainty")


def _resumed(files: dict[str, PointsFile], now_s: float) -> dict[str, float]:
    """Return the temperature of the last point of each channel that has some."""
    last = {}
    for name, file in files.items():
        if points := file.read():
            file.check_age(now_s)
            last[name] = float(points.celsius[-1])
            places = ", ".join(f"{round(each, 1) + 0:.1f}" for each in points.celsius)
            note(f"{name} goes on from {file.path}, at {places} C; use another folder for another probe")
            for line in file.cautions():
                note(f"warning: {name}: {line}")
    return last


def _rows(events: Iterator[Board | Row], survey: Survey) -> Iterator[Row]:
    channels = survey.channels
    for event in events:
        if isinstance(event, Row):
            yield event
        elif survey.channels != channels:
            raise Failure("the board came back with other settings; put them back, and run this again")
