"""The build puts the resident modules together, and they must work as before."""

import re
import subprocess
import sys

import pytest

from rtdkit_host.errors import Failure
from rtdkit_host.install.joining import CORES, joined
from rtdkit_host.install.strip import strip
from support.interpreters import ROOT

SMALL = {
    "rtdkit/__init__.py": "from .a import twice",
    "rtdkit/a.py": "from .b import ONE as UNIT\ndef twice():\n from .c import add\n return add(UNIT)",
    "rtdkit/b.py": "ONE = 1",
    "rtdkit/c.py": "from .b import ONE\ndef add(number):\n return number + ONE",
    "rtdkit_app/start.py": "",
}


def write(sources, folder):
    for name, source in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(source, "utf-8")


def test_only_top_level_imports_are_joined_and_each_module_can_still_be_imported(tmp_path):
    write(joined(SMALL), tmp_path)
    script = """
import sys, rtdkit
ours = lambda: sorted(name for name in sys.modules if name.startswith("rtdkit."))
print(ours(), rtdkit.twice(), ours())
from rtdkit.b import ONE
print(ONE)
"""
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said == "['rtdkit.core'] 2 ['rtdkit.c', 'rtdkit.core']\n1\n"


@pytest.mark.parametrize("line", ["def twice(): pass", "UNIT = 2", "from math import twice", "min = 0"])
def test_a_name_with_two_meanings_stops_the_build(line):
    with pytest.raises(Failure, match="rename one"):
        joined({**SMALL, "rtdkit/b.py": "ONE = 1\n" + line})


@pytest.mark.sweep
def test_the_firmwares_own_tests_pass_on_the_joined_source(tmp_path):
    sources = {
        path.relative_to(ROOT / top).as_posix(): strip(path.read_text("utf-8"))
        for top in ("lib", "firmware")
        for path in (ROOT / top).glob("rtdkit*/**/*.py")
    }
    results = joined(sources)
    for name, source in results.items():
        stub = re.fullmatch(r"from (rtdkit[\w.]+) import .*\n", source)
        if stub and not name.endswith("__init__.py"):  # so that what a test patches is the code that runs
            results[name] = f"import sys, {stub[1]}\nsys.modules[__name__] = {stub[1]}\n"
    write(results, tmp_path)
    (tmp_path / "marked.py").write_text("import " + ", ".join(CORES))
    folders = [tmp_path, *(ROOT / each for each in ("host_tests", "host_tests/scripts", "tools"))]
    options = ["-o", "pythonpath=" + " ".join(f"'{each.as_posix()}'" for each in folders), "-p", "marked"]
    options += ["-p", "no:cacheprovider", "-q", "-m", "not sweep"]
    # Those that are left out start another process, which has the checkout, or repeat a test on another chip.
    options += [
        "-k",
        "not pyvisa and not power_cuts and (circuitpython or not esp32) and not rp2040-micropython",
    ]
    options += ["host_tests/firmware"]
    # These make a build, and so run on joined code already.
    options += [f"--ignore=host_tests/firmware/test_{name}.py" for name in ("from_flash", "heap", "visitors")]
    options += [f"host_tests/network/test_{name}.py" for name in ("broker", "time", "web", "wifi")]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
