"""The rules that keep the board's code small and checkable, and that the checkers do see a breach of them."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.interpreters import ROOT

BOARD_FILES = sorted([*ROOT.glob("lib/rtdkit/**/*.py"), *ROOT.glob("firmware/rtdkit_app/**/*.py")])


def files_that_use(*words):
    """Return the board's files that have one of these as a name, an attribute or an import."""
    found = set()
    for path in BOARD_FILES:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if any(getattr(node, field, None) in words for field in ("id", "attr", "name", "module")):
                found.add(path.relative_to(ROOT).as_posix().split("/", 2)[2])
    return found


def outside_port(names):
    return {name for name in names if not name.startswith("port/")}


def test_nothing_depends_on_where_its_file_is():
    assert files_that_use("__file__", "__path__") == set()


def test_only_the_runtimes_own_modules_are_imported_by_string():
    assert files_that_use("__import__", "importlib", "exec", "eval") == {"port/__init__.py"}


def test_only_the_port_collects_garbage_and_only_memory_drops_code():
    assert outside_port(files_that_use("gc")) == set()
    assert outside_port(files_that_use("modules")) == {"memory.py"}


@pytest.fixture
def spoilt(tmp_path):
    """Change one text in a copy of the firmware, run a checker there, and return what it says."""

    def check(file, old, new, *command):
        for folder in ("lib", "firmware", "tools"):
            litter = shutil.ignore_patterns("node_modules", "__pycache__")
            shutil.copytree(ROOT / folder, tmp_path / folder, ignore=litter)
        shutil.copy(ROOT / "pyproject.toml", tmp_path)
        path = tmp_path / "firmware/rtdkit_app" / file
        assert old in path.read_text("utf-8")
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
        folders = os.pathsep.join(str(tmp_path / each) for each in ("lib", "firmware", "tools"))
        program = shutil.which(command[0], path=str(Path(sys.executable).parent))
        done = subprocess.run(
            [program, *command[1:]],
            cwd=tmp_path,
            env={**os.environ, "PYTHONPATH": folders},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 1, done.stdout + done.stderr
        return done.stdout

    return check


@pytest.mark.sweep
def test_a_misspelt_name_in_visiting_code_fails_mypy(spoilt):
    file = "parts/table.py"
    said = spoilt(file, "import Alarms", "import Alarm as Alarms", "mypy", "firmware/rtdkit_app/" + file)
    assert 'has no attribute "Alarm"' in said


@pytest.mark.sweep
def test_visiting_code_from_a_wrong_layer_fails_the_import_linter(spoilt):
    wrong = "import Alarms\n    from ..console import editor\n"
    said = spoilt("parts/table.py", "import Alarms\n", wrong, "lint-imports")
    assert "rtdkit_app.parts is not allowed to import rtdkit_app.console" in said
