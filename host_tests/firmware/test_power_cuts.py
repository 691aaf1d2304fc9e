import pytest

from support.interpreters import run_script


def run(call):
    return run_script("unix", "import vfs, power_cuts\npower_cuts." + call)


@pytest.mark.parametrize(("kind", "tears"), [("VfsLfs2", False), ("VfsLfs2", True), ("VfsFat", False)])
def test_a_cut_while_saving_leaves_the_old_or_the_new_settings(kind, tears):
    old, new, reported = map(int, run(f"saving(vfs.{kind}, {tears})").split())
    assert (old > 0, new > 0, reported) == (True, True, 0)


def test_where_a_torn_fat_sector_does_damage_that_is_reported():
    assert sum(map(int, run("saving(vfs.VfsFat, True)").split())) > 8  # the script asserts each outcome


@pytest.mark.parametrize(("kind", "tears"), [("VfsLfs2", False), ("VfsLfs2", True), ("VfsFat", False)])
@pytest.mark.sweep
def test_a_cut_while_logging_loses_one_flush_interval_at_most(kind, tears):
    cuts, seconds_lost, _ = map(int, run(f"logging(vfs.{kind}, {tears})").split())
    assert cuts > 10
    assert seconds_lost <= 4  # the records at 0, 1, 2 and 3 s of a 3 s interval


def test_a_torn_fat_sector_never_yields_a_wrong_record():
    _, _, damaged = map(int, run("logging(vfs.VfsFat, True)").split())
    assert damaged > 0  # the script asserts that every record that it can read is right


@pytest.mark.parametrize("kind", ["VfsLfs2", "VfsFat"])
@pytest.mark.parametrize(("why", "code"), [("full", -254), ("read-only", -258)])
def test_a_drive_that_refuses_is_named_and_measuring_goes_on(kind, why, code):
    log, save, no_more, reading = run(f"refusing(vfs.{kind}, {why!r})").splitlines()
    assert log.startswith(f'{code},"cannot write the log: the drive is {why}')
    assert save.startswith(f'{code},"cannot write rtdkit.toml: the drive is {why}')
    assert (no_more, reading) == ('0,"No error"', "25.9901 0")


@pytest.mark.parametrize("kind", ["VfsLfs2", "VfsFat"])
def test_the_log_wraps_when_the_drive_fills_first(kind):
    assert run(f"overfilling(vfs.{kind})").strip() == "5999 []"
