import pytest

from support.interpreters import ROOT, run_script

EXAMPLES = sorted(path.name for path in (ROOT / "docs/examples").glob("*.py"))
RIGS = {"micropython": ("unix", 17), "circuitpython": ("cpython", 17), "raspberry": ("cpython", 5)}
FILES = {"micropython_battery.py": "temperatures.csv", "micropython_shared_bus.py": "/sd/temperatures.csv"}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_reads_with_the_bias_mostly_off_and_reports_a_fault(name, tmp_path):
    interpreter, cs = RIGS[name.partition("_")[0]]
    source = (ROOT / "docs/examples" / name).read_text()
    script = f"import os, example_rig\nos.chdir({str(tmp_path)!r})\n"
    lines = run_script(
        interpreter, script + f"example_rig.run({source!r}, {cs}, {FILES.get(name)!r})"
    ).splitlines()
    share, violations = lines[11].split(" ", 1)
    assert (lines[:10], lines[10].split()[0]) == (["21.51 C"] * 10, "no-chip")
    assert (float(share) < 0.11, violations) == (True, "[]")
    assert [line.partition(",")[2] for line in lines[12:]] == (lines[:11] if name in FILES else [])
