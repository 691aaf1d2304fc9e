"""The project as a whole: how it installs, and that its manual holds together."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from rtdkit.chip import advice
from rtdkit_host.install.bytecode import compiled
from support.interpreters import ROOT, missing

BOARD_FILES = sorted([*ROOT.glob("lib/**/*.py"), *ROOT.glob("firmware/**/*.py")])


def run(*command, cwd):
    done = subprocess.run(
        [*map(str, command)], cwd=cwd, capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_works_once_installed_outside_the_checkout(tmp_path, source):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "node_modules", "__pycache__", "dist"))
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=copy)  # from the sdist
        (package,) = tmp_path.glob("*.whl")
    elif shutil.which("git"):
        for step in ("init", "add .", "-c user.name=t -c user.email=t@example.com commit --no-gpg-sign -m t"):
            run("git", *step.split(), cwd=copy)
        package = "git+" + copy.as_uri()
    else:
        missing("git is not installed")
    environment = tmp_path / "environment"
    venv.create(environment)
    paths = sysconfig.get_paths(vars={"base": environment, "platbase": environment})
    # The dependencies are borrowed. A folder named in a .pth file does not bring its own .pth files, so
    # the checkout stays out of reach.
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = shutil.which("python", path=paths["scripts"])
    run(
        python,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        package,
        cwd=tmp_path,
    )
    shutil.rmtree(copy, ignore_errors=True)
    assert run(python, "-c", "import rtdkit_app; print(rtdkit_app.__file__)", cwd=tmp_path).startswith(
        str(environment)
    )
    command = shutil.which("rtdkit", path=paths["scripts"])
    assert run(command, "sim", "--count", 1, cwd=tmp_path) == "ch1  24.990 C\n"
    run(
        command,
        "build",
        "--board=pico",
        "--runtime=circuitpython",
        "--wires=3",
        "--rref=430",
        "-oout",
        cwd=tmp_path,
    )
    assert (tmp_path / "out/code.py").exists()


def test_every_board_file_compiles_with_mpy_cross_as_it_is_written():
    assert len(BOARD_FILES) > 50
    for path in BOARD_FILES:
        assert compiled(path.name, path.read_text("utf-8")).startswith(b"M")


def test_the_manual_explains_every_fault():
    page = (ROOT / "docs/troubleshooting.md").read_text("utf-8")
    assert [name for name in advice._ANY_WIRING if f"| `{name}`" not in page] == []
