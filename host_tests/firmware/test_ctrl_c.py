"""Ctrl-C at each line in turn: wherever the firmware is interrupted, it leaves every bias off."""

import os
import sys

import pytest

from bench_top import BenchTop
from rtdkit_sim import Traits

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="each interruption is tried in a fork")

SETTINGS = "wires = 4\nrref = 430\ninterval = 0\nformat = quiet\nch2.cs = 20\n"


class Interrupter:
    """At each new line that runs with a bias on, a copy of this process gets Ctrl-C and the original goes on.

    `is_wanted` picks the functions to interrupt, by their code objects.
    """

    def __init__(self, top, is_wanted):
        self.top = top
        self.is_wanted = is_wanted
        self.is_copy = False
        self.tried = set()
        self.failures = []

    def run(self, seconds):
        """Run the firmware's own loop, and return the places at which Ctrl-C leaves a bias on."""
        end_us = self.top.clock.now_us() + 1e6 * seconds
        read_byte = self.top.line.read

        def read():
            if self.top.clock.now_us() > end_us:
                sys.settrace(None)
                raise KeyboardInterrupt
            return read_byte()

        self.top.line.read = read
        earlier_trace = sys.gettrace()
        sys.settrace(self._on_call)
        try:
            self.top.loop.run()
        except KeyboardInterrupt:
            pass
        finally:
            if self.is_copy:
                os._exit(self._is_biased())
            sys.settrace(earlier_trace)
        assert self.tried
        assert not self._is_biased()
        return self.failures

    def _is_biased(self):
        return any(chip.bias for chip in self.top.chips)

    def _on_call(self, frame, event, argument):
        return self._on_line if self.is_wanted(frame.f_code) else None

    def _on_line(self, frame, event, argument):
        place = (frame.f_code.co_filename, frame.f_lineno, frame.f_back.f_lineno)
        if event == "line" and place not in self.tried and self._is_biased():
            self.tried.add(place)
            copy = os.fork()
            if not copy:
                self.is_copy = True
                raise KeyboardInterrupt
            if os.waitpid(copy, 0)[1]:
                self.failures.append(place)
        return self._on_line


def bench(folder, mode, runtime):
    return BenchTop(folder, f"{SETTINGS}mode = {mode}", (25, 25), traits=Traits("rp2040", runtime))


@pytest.mark.parametrize("line", ["wires 2", "unset ch2.cs"])
def test_ctrl_c_while_a_change_stops_a_channel(tmp_path, line):
    top = bench(tmp_path, "continuous", "micropython")
    top.run(0.3)
    top.line.incoming = line.encode() + b"\n"
    assert Interrupter(top, lambda code: code.co_name in ("swap", "adopt", "stop")).run(0.1) == []


@pytest.mark.sweep
@pytest.mark.parametrize("runtime", ["micropython", "circuitpython"])
@pytest.mark.parametrize("mode", ["continuous", "one-shot"])
def test_ctrl_c_at_each_line_of_measuring(tmp_path, mode, runtime):
    """The simulator's lines count too, since Ctrl-C falls there under `rtdkit sim`."""
    packages = tuple(f"{os.sep}{name}{os.sep}" for name in ("rtdkit", "rtdkit_app", "rtdkit_sim"))
    top = bench(tmp_path, mode, runtime)
    assert Interrupter(top, lambda code: any(each in code.co_filename for each in packages)).run(0.4) == []
