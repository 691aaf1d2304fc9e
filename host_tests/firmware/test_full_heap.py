"""Whenever memory runs out during a change, the old instrument or the new runs afterwards, whole."""

import sys

import pytest

import full_heap
from rtdkit_host.install.bytecode import compiled
from support.interpreters import ROOT, run_script

pytestmark = pytest.mark.sweep


@pytest.fixture(scope="module")
def bytecode(tmp_path_factory):
    """A folder of compiled modules, as boards have. On 64 bits, compiling one can take all that is left."""
    folder = tmp_path_factory.mktemp("bytecode")
    for place in (ROOT / "lib", ROOT / "firmware"):
        for path in place.glob("rtdkit*/**/*.py"):
            name = path.relative_to(place)
            target = folder / name.with_suffix(".mpy")
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(compiled(name.as_posix(), path.read_text("utf-8"), "micropython"))
    return folder


@pytest.mark.parametrize("line", full_heap.CHANGES)
def test_micropython_with_its_heap_filled_to_each_level(tmp_path, bytecode, line):
    script = f"""
import sys
sys.path.insert(0, {str(bytecode)!r})
import full_heap
sizes = [0, 500, 1000, 2000] + list(range(4000, 70_000, 8000))
full_heap.sweep({str(tmp_path)!r}, {line!r}, sizes, (0,))
full_heap.sweep({str(tmp_path)!r}, {line!r}, (0, 3000), range(1, 10, 2))
"""
    old, new, *_ = map(int, run_script("unix", script, heap="700K").split())
    assert new > 0
    assert old > 0 or line == "probe pt1000"  # which is refused anyway


def test_each_call_in_turn_fails(tmp_path):
    """MicroPython's heap decides where a sweep fails. Here each place in the firmware has its turn."""
    tried = set()

    def fail_somewhere_new(frame, event, _):
        caller = frame.f_back
        place = caller.f_code.co_filename, caller.f_lineno
        if (
            event == "call"
            and "rtdkit_app" in place[0]
            and place not in tried
            and frame.f_code.co_name not in SAFE
            and frame.f_code.co_qualname != "LineEditor.take"
        ):
            tried.add(place)
            raise MemoryError

    for line in full_heap.CHANGES:
        old, new = full_heap.expected(str(tmp_path), line)
        count = -1
        while count < len(tried):
            count = len(tried)
            top = full_heap.prepared(str(tmp_path))
            top.line.incoming = line.encode() + b"\n"
            sys.settrace(fail_somewhere_new)  # an exception from it ends the tracing
            try:
                while top.busy():
                    top.loop.step()
            finally:
                sys.settrace(None)
            top.run(10 * (not top.instrument.all_started))
            full_heap.outcome(top, old, new)
    assert len(tried) > 200


# These need no memory on a board, where a call takes none either.
SAFE = ("swap", "set_trouble", "console_failed", "source", "feed", "_edit", "read", "asks")
