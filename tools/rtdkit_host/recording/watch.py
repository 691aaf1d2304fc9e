"""Follows one thermometer through pulled cables and restarts, and marks every stretch that it misses."""

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import Any, NamedTuple

from rtdkit import __version__
from rtdkit.text.dates import is_believable
from rtdkit_app.errors import NOT_A_NUMBER
from rtdkit_app.parts.formats import AFTER_GAP
from rtdkit_app.parts.network.facts import patience_s

from ..errors import Failure
from ..link.device import Device, connect
from ..outputs import note
from .rows import GAP, Row, iso_time

_ASK_EVERY_S = 1
_ANSWER_S = 5
_OLDEST_S = 10  # a row that may have waited longer than this on its way is not passed on
_RETRY_S = 0.5
_DECIMALS = {"celsius": 4, "ohms": 5, "code": 3, "seconds": 3, "uncertainty": 3}  # as the board prints them


class Board(NamedTuple):
    """A channel is overdue when it gives no row for `patience_s`."""

    port: str
    model: str
    serial: str
    version: str
    channels: list[str]
    unit: str
    patience_s: float
    states_uncertainty: bool = False
    has_alarms: bool = False


def watch(
    port: str | None, visit: Callable[[Device], AbstractContextManager[object]] = nullcontext
) -> Generator[Board | Row, None, None]:
    """Yield the Board at each connect, and then its rows. Only the first connect can fail.

    `visit` is entered at each connect, and left before the port is closed.
    """
    board = None
    format_found = told = ""
    while True:
        try:
            with connect(port) as device, ExitStack() as stack:
                if board and device.identity[2] != board.serial:
                    raise Failure(f"{device.port} is another thermometer; plug in number {board.serial}")
                # A board that kept its power while the cable was out is still in our format.
                device.format_found = format_found = format_found or device.format_found
                device.set_clock()
                if not board:
                    _tell_troubles(device)
                stack.enter_context(visit(device))
                board = _describe(device)
                if told:
                    note(f"connected again on {device.port}")
                    told = ""
                yield board
                try:
                    yield from _rows(device, board)
                except Failure:
                    yield from _gaps(board.channels)
                    raise
        except Failure as failure:
            if not board:
                raise
            if str(failure) != told:
                told = str(failure)
                note(f"{told} (trying again)")
        time.sleep(_RETRY_S)


def _tell_troubles(device: Device) -> None:
    if device.identity[3] != __version__:
        note(f"the board has rtdkit {device.identity[3]}, which may hide gaps and alarms; run `rtdkit flash`")
    for trouble in device.troubles():
        note(trouble.text)


def _describe(device: Device) -> Board:
    def setting(key: str, default: str) -> str:
        reply = device.query(key + "?")
        return default if reply == NOT_A_NUMBER else reply  # the board does without a faulty setting

    device.stream(True)  # only json brings every name unchanged
    try:
        numbers = range(1, int(device.query("SYST:CHAN?")) + 1)
        averaged = max(float(setting(f"ch{n}.average", "1")) for n in numbers)
        interval_s = float(setting("interval", "1"))
    except ValueError:
        raise device.garbled() from None
    names = [setting(f"ch{n}.name", f"ch{n}") for n in numbers]
    unit = setting("unit", "C")
    states_uncertainty = device.query_if_known("uncertainty?") == "true"
    limits = [f"ch{n}.alarm_{end}" for n in numbers for end in ("high", "low")]
    has_alarms = any(setting(key, "faulty") != "none" for key in ["alarm_pin", *limits])
    device.stream(False)
    _, model, serial, version = device.identity
    patience = patience_s(round(1000 * interval_s), round(averaged))
    return Board(device.port, model, serial, version, names, unit, patience, states_uncertainty, has_alarms)


def _rows(device: Device, board: Board) -> Iterator[Row]:
    """Yield rows until the board is lost, which raises Failure."""
    heard = dict.fromkeys(board.channels, time.monotonic())
    uptime_s: dict[str, float] = {}  # by channel, since rows of different ones can overtake each other
    for fields in _fresh(device):
        if fields and (row := _row(fields)):
            if float(row.seconds) < uptime_s.get(row.channel, 0):
                raise _restarted(device)
            message = str(fields.get("message") or "")
            if AFTER_GAP in row.flags.split() and uptime_s:
                yield from _gaps(board.channels)
            if message:
                note(f"{row.channel}: {message}")
            uptime_s[row.channel] = float(row.seconds)
            heard[row.channel] = time.monotonic()
            yield row
        elif not fields:  # all that has come is dealt with, so what is missing is the board's doing
            for name in [name for name in heard if time.monotonic() - heard[name] > board.patience_s]:
                del heard[name]
                note(f"{name}: a reading is overdue; run `rtdkit doctor` if none comes")
                yield from _gaps([name])


def _fresh(device: Device) -> Iterator[dict[str, Any] | None]:
    """Yield readings, and None between them, while asking the board again and again for its clock.

    An answer shows that the board is there and has not restarted, however long its interval. It also
    dates the rows: those that follow it were made after the question. A board that has no time is asked
    something else, and shows a restart by its format or its rows.
    """
    question = "SYST:TIME?" if device.has_time else "*OPC?"
    made_after = time.time()  # not the monotonic clock, which stands still while a computer sleeps
    device.stream(True)
    _hasten(device)
    while True:
        asked = time.time()
        if device.query(question, _ANSWER_S) == NOT_A_NUMBER:
            raise _restarted(device)
        until = time.monotonic() + _ASK_EVERY_S
        while True:
            fields = device.row(until - time.monotonic())
            if time.time() - made_after > _OLDEST_S:
                raise Failure("this computer fell behind the thermometer, so old readings are left out")
            yield fields
            if not fields:
                break
        made_after = asked


def _hasten(device: Device) -> None:
    """Start a slow board's schedule anew, as a change of its interval does, so that a row comes now."""
    interval = device.query("interval?")
    if interval != NOT_A_NUMBER and interval.replace(".", "", 1).isdecimal() and float(interval) > 5:
        device.write(f"interval 5;;interval {interval}")  # the empty command puts the first in force


def _row(fields: dict[str, Any]) -> Row | None:
    """Return None for a row that was garbled on its way."""
    cells = {name: str(fields.get(name) or "") for name in ("channel", "fault", "flags")}
    for name, decimals in _DECIMALS.items():
        value = fields.get(name)
        if isinstance(value, int | float):
            cells[name] = str(value) if isinstance(value, int) else f"{value:.{decimals}f}"
    now_s = time.time()
    if not is_believable(int(now_s)):
        cells["flags"] = f"{cells['flags']} clock-doubt".strip()
    row = Row(iso_time(now_s), **cells)
    return row if row.seconds and bool(row.celsius) != bool(row.fault) else None


def _gaps(channels: list[str]) -> list[Row]:
    now = iso_time(time.time())
    return [Row(now, name, fault=GAP) for name in channels]


def _restarted(device: Device) -> Failure:
    return Failure(f"the thermometer on {device.port} restarted; if it does so often, check its supply")
