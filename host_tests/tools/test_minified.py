import shutil
import subprocess
import sys

import pytest

from rtdkit_host.install.minify import minified
from rtdkit_host.install.modules import TEXTS
from support.interpreters import ROOT


@pytest.mark.sweep
def test_the_firmwares_own_tests_pass_on_the_minified_source(tmp_path):
    for top in ("lib", "firmware"):
        for path in (ROOT / top).glob("rtdkit*/**/*.py"):
            copy = tmp_path / path.relative_to(ROOT / top)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_text(
                minified(path.relative_to(ROOT / top).as_posix(), path.read_text("utf-8")), "utf-8"
            )
    for name in TEXTS:
        shutil.copy(ROOT / "firmware/rtdkit_app" / name, tmp_path / "rtdkit_app" / name)
    (tmp_path / "marked.py").write_text(
        f"import rtdkit; assert rtdkit.__file__.startswith({str(tmp_path)!r})"
    )
    folders = [tmp_path, *(ROOT / each for each in ("host_tests", "host_tests/scripts", "tools"))]
    options = ["-o", "pythonpath=" + " ".join(f"'{each.as_posix()}'" for each in folders), "-p", "marked"]
    options += [
        "-p",
        "no:cacheprovider",
        "-k",
        "not pyvisa and not power_cuts and not full_heap and (circuitpython or not esp32)"
        " and not rp2040-micropython and not test_the_trend and not its_restart",
        "-q",
        "host_tests/firmware",
        *[f"host_tests/network/test_{name}.py" for name in ("broker", "time", "web", "wifi")],
    ]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
