"""What the second release stored: version 2 of the log, a record with uncertainties, and compared points.

Its calibrations, its latched alarm and the number of its run are in its console transcript.
"""

import json
import shutil
import tomllib
from datetime import datetime

import pytest

from released.frozen import SECOND, ideal_celsius, included, load, platinum, played
from support.cable import Cable, table

TRUE = (21.5, 55, 180, 4)
RECORD = SECOND / "record.csv"
COMPARED = 'interval = 0.5\nch2.cs = 20\nch2.name = "Bad Süd"\n'


def as_released(rows, old):
    """Keep the old rows' columns. Times become instants, since they are printed in the local zone."""
    return [
        {name: row[name] for name in old[0]} | {"time": row["time"] and datetime.fromisoformat(row["time"])}
        for row in rows
    ]


def connect(monkeypatch, tmp_path, drive):
    cable = Cable(monkeypatch, tmp_path / "drive", celsius=played(*TRUE))
    load(drive, tmp_path / "drive", SECOND)
    cable.bench.restart()
    return cable


def after_the_old_log(rtdkit, name):
    """Check that a download begins with the whole old log, and return the old rows and the new ones."""
    old = table((SECOND / name).read_text("utf-8"))
    done = rtdkit("log")
    assert done.status == 0, done.err
    rows = table(done.out)
    assert list(rows[0])[: len(old[0])] == list(old[0])
    assert as_released(rows[: len(old)], old) == as_released(old, old)
    return old, [row for row in rows[len(old) :] if row["fault"] != "gap"]


def test_the_log_is_whole_and_goes_on(rtdkit, monkeypatch, tmp_path):
    connect(monkeypatch, tmp_path, "drive").sleep(1)
    old, new = after_the_old_log(rtdkit, "log.csv")
    assert {int(row["run"]) for row in new} == {int(old[-1]["run"]) + 1}
    assert [float(row["celsius"]) for row in new[:4]] == pytest.approx(TRUE, abs=0.04)


def test_every_fault_keeps_its_number_in_the_log(rtdkit, monkeypatch, tmp_path):
    connect(monkeypatch, tmp_path, "drive-with-every-fault")
    after_the_old_log(rtdkit, "every-fault.csv")


@pytest.mark.parametrize("name", ["record", "log"])
def test_a_summary_has_the_fields_that_it_had(rtdkit, name):
    done = rtdkit("summary", SECOND / f"{name}.csv", "--low", 2, "--high", 60, "--max-gap", "90s", "--json")
    assert done.status == 0, done.err
    wanted = json.loads((SECOND / f"{name}-summary.json").read_text("utf-8"))
    assert included(wanted, json.loads(done.out)) == wanted


def test_a_record_with_uncertainties_is_converted(rtdkit):
    done = rtdkit("convert", RECORD)
    assert done.status == 0, done.err
    old = table(RECORD.read_text("utf-8"))
    assert [{name: row[name] for name in old[0]} for row in table(done.out)] == old


def test_a_record_with_uncertainties_is_added_to(rtdkit, monkeypatch, tmp_path):
    Cable(monkeypatch, tmp_path / "drive", 'name = "air"\nuncertainty = on\n')
    record = shutil.copy(RECORD, tmp_path / "record.csv")
    done = rtdkit("monitor", "--count", 2, "--csv", record)
    assert done.status == 0, done.err
    assert record.read_bytes().startswith(RECORD.read_bytes())
    last = table(record.read_text("utf-8"))[-1]
    assert (last["channel"], last["celsius"]) == ("air", "24.9901")
    assert float(last["uncertainty"]) == pytest.approx(0.61, abs=0.02)
    assert None not in last and None not in last.values(), "rows must fit the header"


def compare_at(rtdkit, monkeypatch, tmp_path, celsius):
    """Add a point to tmp_path/comparison. The second probe has 100.11 ohm at 0 C."""

    def prepare(bench):
        bench.board.serial_number = b"\xe6\x61\x00\x2a"

    def ctrl_c():
        raise KeyboardInterrupt

    both = (celsius, ideal_celsius(platinum(celsius, 100.11)))
    Cable(monkeypatch, tmp_path / "drive", COMPARED, both, prepare=prepare).after(10, ctrl_c)
    flags = ("--reference", 1, "--stable-time", 2, "--uncertainty", 0.03)
    return rtdkit("compare", *flags, "-o", tmp_path / "comparison")


def test_a_comparison_goes_on_from_its_points(rtdkit, monkeypatch, tmp_path):
    folder = load("comparison", tmp_path / "comparison", SECOND)
    done = compare_at(rtdkit, monkeypatch, tmp_path, 120)
    assert done.status == 0, done.err
    points = (folder / "ch2.csv").read_text("utf-8")
    assert points.startswith((SECOND / "comparison/ch2.csv").read_text("utf-8"))
    rows = table(points.partition("\n")[2])
    assert [float(row["celsius"]) for row in rows] == pytest.approx([0, 60, 120], abs=0.02)
    assert (folder / "ch2.toml").read_bytes() == (SECOND / "comparison/ch2.toml").read_bytes()
    fitted = tomllib.loads((folder / "ch2-2.toml").read_text("utf-8"))
    assert [fitted["calibrated_low"], fitted["calibrated_high"]] == pytest.approx([0, 120], abs=0.02)
