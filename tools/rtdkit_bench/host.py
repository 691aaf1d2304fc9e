"""How long the command takes on this computer."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections import deque
from datetime import UTC, datetime, timedelta
from pathlib import Path

from rtdkit_host.recording.rows import HEADER

from . import heading, show


def _cpu_s() -> float:
    """Windows does not tell the time of child processes, so the clock stands in there."""
    times = os.times()
    return times.children_user + times.children_system if os.name == "posix" else time.perf_counter()


def _measure(*arguments: str) -> tuple[float, float]:
    """Return the CPU seconds, which other programs change least, and the peak megabytes of one run."""
    start = _cpu_s()
    with subprocess.Popen(
        [sys.executable, "-m", "rtdkit_host", *arguments], stdout=subprocess.DEVNULL
    ) as process:
        peak_kb = 0
        status = Path(f"/proc/{process.pid}/status")  # getrusage would count this process's pages too
        while process.poll() is None:
            if os.name == "posix" and status.exists():
                peak_kb = max(
                    [
                        peak_kb,
                        *(
                            int(line.split()[1])
                            for line in status.read_text().splitlines()
                            if "VmHWM" in line
                        ),
                    ]
                )
            time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"rtdkit {' '.join(arguments)} failed")
    return _cpu_s() - start, peak_kb / 1024


def run() -> None:
    heading("This computer, in CPU time")
    for command in ("--help", "convert --probe pt100 --ohms 110"):
        show(f"rtdkit {command}, best of 5, s", f"{min(_measure(*command.split())[0] for _ in range(5)):.2f}")
    with tempfile.TemporaryDirectory() as folder:
        for rows in (50_000, 500_000):
            path = Path(folder, "readings.csv")
            path.write_text("ohms\n" + "".join(f"{100 + row % 100_000 / 1000:.3f}\n" for row in range(rows)))
            seconds, megabytes = _measure("convert", "--probe", "pt100", str(path))
            show(f"convert {rows} rows (memory on Linux only)", f"{seconds:.1f} s {megabytes:.0f} MB")
        for rows, every in ((100_000, 1000), (1_000_000, 1000), (1_000_000, 4)):
            _write_record(path, rows, every)
            seconds, megabytes = _measure("summary", "--low", "2", "--high", "8", str(path))
            show(f"summary of {rows} rows, {rows // every} excursions", f"{seconds:.1f} s {megabytes:.0f} MB")
            if (rows, every) == (1_000_000, 1000):
                seconds, megabytes = _measure("plot", str(path), "-o", str(path.with_suffix(".png")))
                show("plot of the same", f"{seconds:.1f} s {megabytes:.0f} MB")
                show("Python's csv module alone on the same", f"{_split_s(path):.1f} s")
        _write_week(path)
        board = str(Path(folder, "board"))
        seconds, _ = _measure("sim", "--play", str(path), "--set", "alarm_high=8", "--drive", board)
        show("sim --play of a week at one reading a minute, with a log", f"{seconds:.1f} s")


def _write_week(path: Path) -> None:
    """A fridge that warms and cools between 3 and 7 C, and is too warm for 20 minutes a day."""
    rows = ["seconds,celsius\n"]
    for minute in range(7 * 1440 + 1):
        celsius = 12 if 600 <= minute % 1440 < 620 else 3 + abs(minute % 40 - 20) / 5
        rows.append(f"{60 * minute},{celsius:.1f}\n")
    path.write_text("".join(rows))


def _split_s(path: Path) -> float:
    """A yardstick for the computer."""
    start = time.process_time()
    with path.open(newline="") as file:
        deque(csv.reader(file), maxlen=0)
    return time.process_time() - start


def _write_record(path: Path, rows: int, every: int) -> None:
    """Two channels each minute, with one row in `every` too warm."""
    start = datetime(2027, 1, 1, tzinfo=UTC)
    with path.open("wb") as file:
        file.write(HEADER)
        for row in range(rows):
            moment = (start + timedelta(minutes=row // 2)).isoformat()
            celsius = (9 if row // 2 % every == 0 else 4) + row % 997 / 1000
            file.write(f"{moment},ch{row % 2 + 1},{celsius:.4f},,,,,1,\n".encode())
