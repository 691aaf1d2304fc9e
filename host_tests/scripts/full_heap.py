"""Makes a change with too little memory, and sees which instrument runs afterwards. For MicroPython too."""

import gc
import os

from bench_top import BenchTop
from rtdkit_app.parts.log.decoding import decode_header, decode_records

SETTINGS = "wires = 4\nrref = 430\nformat = quiet\nalarm_pin = 15\nalarm_high = 300\nch2.cs = 20\n"
SETTINGS += "log = on\nlog_interval = 1\nstats = on\n"
CHANGES = (
    "ch3.cs 21;offset 1;display on;alarm_high 350",
    "CAL:PROBE curve=its90,rtpw=100.1,a=-0.0196,a4=-0.0196",
    "CAL:POINT 25.5",
    "*RST",
    "*SAV",
    "probe pt1000",
)


def prepared(folder):
    for place in (folder + "/log", folder):
        for name in os.listdir(place) if "log" in os.listdir(folder) else ():
            if name != "log":
                os.remove(place + "/" + name)
    top = BenchTop(folder, SETTINGS, celsius=(25, 400, 50))
    top.ask("ch2.offset 2")
    top.ask("READ? (@1,2);:LOG:CAT?")
    top.session.interpreter = None
    top.loop.memory.drop_visitors()
    return top


def state(top):
    """Return all that a user can see of the instrument, now and after a restart. It must be working."""
    top.run(2.5)
    now = top.ask("SETT?;READ? (@1,2);ALAR? (@1,2);:SYST:CHAN?"), any(top.oled.frame)
    assert top.board.levels[15] == 1
    top.chips[1].set_celsius(25)
    top.run(2)
    assert top.board.levels[15] == 0
    last = int(top.ask("LOG:CAT?").split(",")[1])
    with open("%slog/%08d.rtl" % (top.root, last), "rb") as file:
        data = file.read()
    records = list(decode_records(data, decode_header(data)[1]))
    assert [each for each in records[-6:] if each[1] == 2 and abs(each[4] - 26e6) < 1.1e6], records
    top.restart()
    return now, top.ask("SETT?;READ?")


def outcome(top, old, new):
    """Return "old" or "new", after checking that it is whole, and that a change that failed was reported."""
    top.run(0.2)
    top.line.outgoing = b""
    reported = top.ask("SYST:ERR?")[0] == "-"
    had_trouble = any([source.text for source in top.instrument.troubles.sources])  # which is an error too
    found = state(top)
    assert found in (old, new), (found, old, new)
    assert found == new or reported
    assert found == old or had_trouble or not reported  # an error says that nothing has changed
    return "new" if found == new else "old"


def expected(folder, line):
    old = state(prepared(folder))
    top = prepared(folder)
    top.ask(line)
    return old, state(top)


def fill(free):
    """Return ballast that leaves about this many bytes."""
    spared = bytearray(free)
    ballast = None
    size = 1 << 16
    gc.collect()
    while size:
        try:
            ballast = (ballast, bytearray(size) if size > 32 else None)
        except MemoryError:
            size >>= 2
    del spared
    return ballast


def sweep(folder, line, sizes, steps):
    """Print how often the old instrument went on, and how often the new.

    The heap fills up to each of the `sizes` as the line arrives, or at one of the `steps` of its commit.
    """
    old, new = expected(folder, line)
    tally = {"old": 0, "new": 0}
    for free, step in [(free, step) for free in sizes for step in steps]:
        top = prepared(folder)
        ballast = [None]
        if step:
            top.loop.commit = filling(top.loop.commit, ballast, free, step)
        else:
            top.loop.console.advance = filled(top.loop.console.advance, ballast, free)
        top.line.incoming = line.encode() + b"\n"
        starved = 0  # turns without the memory to go on, or even to tell of it
        while starved < 10 and top.busy():
            top.loop.step()
            starved += bool(top.session.troubles.unannounced or top.session.troubles.source("loop").error)
        ballast[0] = "released"
        gc.collect()
        while top.busy():
            top.loop.step()
        tally[outcome(top, old, new)] += 1
    print(tally["old"], tally["new"])


def filled(advance, ballast, free):
    def first_step():
        ballast[0] = ballast[0] or fill(free)
        return advance()

    return first_step


def filling(commit, ballast, free, step):
    def steps(change):
        for count, _ in enumerate(commit(change), 1):
            if count == step and not ballast[0]:
                ballast[0] = fill(free)
            yield None

    return steps
