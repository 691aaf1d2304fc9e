import subprocess
import sys

from rtdkit_host.install.shrink import shrink
from rtdkit_host.install.strip import strip
from support.interpreters import ROOT

BASE = """
from micropython import const
_STEP = const(2)
def total(values, scale=1):
    return values
class Base:
    def __init__(self):
        self._mine, self._shared = _STEP, 3
    def run(self, amount):
        doubled = [total * 2 for total in (self._mine, self._hook(by=amount))]
        return total(doubled, scale=1)
    def _hook(self, by):
        return 0
"""
DERIVED = """
class Derived(Base):
    def _hook(self, by):
        self._other = 100
        return self._shared * by
"""


def test_names_that_others_can_see_survive_and_the_rest_go():
    short = shrink({"base": BASE, "derived": DERIVED})
    names = {}
    exec(short["base"] + short["derived"], names)
    instance = names["Derived"]()
    assert instance.run(amount=5) == instance.run(5) == [4, 30]
    assert [word for word in ("_STEP", "const", "_mine", "doubled") if word in short["base"]] == []


def test_the_firmwares_own_tests_pass_on_the_shrunk_source(tmp_path):
    sources = {
        path.relative_to(ROOT / top).as_posix(): strip(path.read_text("utf-8"))
        for top in ("lib", "firmware")
        for path in (ROOT / top).glob("rtdkit*/**/*.py")
    }
    for name, source in shrink(sources).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(source, "utf-8")
    (tmp_path / "marked.py").write_text(
        f"import rtdkit.cycle as c; assert c.__file__.startswith({str(tmp_path)!r})"
    )
    folders = [tmp_path, *(ROOT / each for each in ("host_tests", "host_tests/scripts", "tools"))]
    options = ["-o", "pythonpath=" + " ".join(f"'{each.as_posix()}'" for each in folders), "-p", "marked"]
    options += ["-p", "no:cacheprovider", "-k", "not pyvisa and not power_cuts", "-q", "host_tests/firmware"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *options], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
