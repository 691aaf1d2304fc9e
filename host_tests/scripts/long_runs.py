"""Days of the firmware on a virtual clock, for `make bench`. Runs on unix MicroPython."""

import gc

import vfs

from bench_top import BenchTop
from power_cuts import Flash

BASE = "wires = 4\nrref = 430\nlog = on\nsleep = on\ninterval = 60\n"
FAULTS = ("open", "unplugged", "over-voltage", "short", "brown-out", "rtd-minus-low")


def week(folder):
    """Print the heap in use at the end of each day."""
    extras = "format = json\nch2.cs = 20\nstats = on\nalarm_high = 30\nalarm_pin = 15\nlog_size = 16"
    top = BenchTop(folder, BASE + extras, celsius=(25, 25), noise=1)
    for hour in range(7 * 24):
        top.chips[0].set_celsius(10 + hour % 24)
        top.chips[1].play(FAULTS[hour % len(FAULTS)])
        top.run(300)
        top.chips[1].repair()
        top.ask("READ?;CALC:MEAN?;:LOG:CAT?;:nonsense%d;SYST:ERR?;:ch2.offset 0.%d;*SAV" % (hour, hour % 24))
        top.run(3300)
        if hour % 24 == 23:
            gc.collect()
            print(gc.mem_alloc())


def wear():
    """Print the blocks erased in a day."""
    flash = Flash(vfs.VfsLfs2).mount()
    top = BenchTop("/flash", BASE + "format = quiet")
    before = flash.erases
    top.run(86400)
    print(flash.erases - before)
