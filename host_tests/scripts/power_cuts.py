"""Cuts the power at each write in turn, under real littlefs and FAT. Runs on unix MicroPython."""

import os

import vfs

from bench_top import BenchTop
from rtdkit_app.parts.log.decoding import decode_header, decode_records
from rtdkit_app.parts.log.files import LogFiles
from rtdkit_app.settings import values as settings
from rtdkit_app.settings.files import load_settings
from rtdkit_app.storage.drive import Drive


class Flash:
    """After `left` more writes the power is off: the next is torn if `tears`, and the rest never happen."""

    def __init__(self, kind, data=None, blocks=128):
        self.kind = kind
        self.size = 512 if kind is vfs.VfsFat else 4096
        self.data = bytearray(data or b"\xff" * blocks * self.size)
        self.left = -1
        self.tears = False
        self.after_cut = None
        self.erases = 0
        if not data:
            kind.mkfs(self)

    def mount(self, readonly=False):
        if "flash" in os.listdir("/"):
            vfs.umount("/flash")
        vfs.mount(self.kind(self), "/flash", readonly=readonly)
        return self

    def readblocks(self, block, buffer, offset=0):
        start = block * self.size + offset
        buffer[:] = self.data[start : start + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        start = block * self.size + offset
        if self.left == 0:
            self.after_cut = bytearray(self.data)
            if self.tears:
                half = len(buffer) // 2
                self.after_cut[start : start + len(buffer)] = bytes(buffer[:half]) + b"\xff" * half
        self.left -= 1
        self.data[start : start + len(buffer)] = buffer

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases += 1
            self.writeblocks(block, b"\xff" * self.size)
        return {4: len(self.data) // self.size, 5: self.size}.get(operation, 0)


def each_cut(start, action, tears):
    """Yield the flash as each possible cut leaves it, mounted, and what `action` had done by then."""
    cut = 0
    while True:
        flash = Flash(start.kind, start.data).mount()
        top = BenchTop("/flash", None)
        flash.left, flash.tears = cut, tears
        done = action(top, flash)
        if flash.after_cut is None:
            return
        yield Flash(start.kind, flash.after_cut).mount(), done
        cut += 1


def saving(kind, tears):
    """Print how often the old settings load, the new, or a reported problem."""
    start = Flash(kind).mount()
    BenchTop("/flash", "# a comment that fills a second sector\n" * 15 + "wires = 4\nrref = 430\n")
    old = {"wires": "4", "rref": "430"}
    new = {"wires": "3", "rref": "4300", "version": "1"}
    outcomes = {"old": 0, "new": 0, "reported": 0}

    def save(top, flash):
        top.ask("wires 3;rref 4k3;*SAV")

    def outcome():
        loaded = load_settings(Drive("/flash/").read)
        if not loaded.problems and loaded.values in (old, new):
            return "old" if loaded.values == old else "new"
        assert "FAULT settings" in BenchTop("/flash", None).run(0.5)[-1], loaded.values
        return "reported"

    for flash, _ in each_cut(start, save, tears):
        damaged = bytes(flash.data)
        first = outcome()
        outcomes[first] += 1
        cut = 0
        while first == "new" and not tears:  # and a second cut, while the first save is being completed
            again = Flash(kind, damaged).mount()
            again.left = cut
            Drive("/flash/").read(settings.FILE)
            if again.after_cut is None:
                break
            Flash(kind, again.after_cut).mount()
            assert outcome() == "new"
            cut += 1
    print(outcomes["old"], outcomes["new"], outcomes["reported"])


def logged():
    files = LogFiles(Drive("/flash/"))
    found = []
    for number in files.numbers():
        data = files.read(number)
        found += decode_records(data, decode_header(data)[1])
    return found


def hasten(top, seconds):
    """Log that many seconds without measuring."""
    log, record = dict(top.instrument.pipeline.parts)["log"], top.instrument.channels[0].record
    for second in range(seconds):
        record.taken_ms = 1000 * second
        log.take(record)
        if log.poll():
            log.work()
    log.work()


def logging(kind, tears):
    """Print the number of cuts, the most seconds lost by one, and how many left damage that shows."""
    start = Flash(kind).mount()
    top = BenchTop("/flash", "wires=4\nrref=430\nlog=on\nlog_interval=1\nlog_flush=3\nlog_size=8\nsleep=on")
    hasten(top, 504)  # so that the run crosses into a new file, and the oldest has to go
    earlier = logged()[255:]
    cuts = worst = damaged = 0

    def record(top, flash):
        while flash.after_cut is None and top.session.uptime.now_ms < 13000:
            top.run(0.05)
        return top.session.uptime.now_ms // 1000 + 1

    for _, seconds in each_cut(start, record, tears):
        found = logged()
        kept = [each for each in found if each and each[0] == 1][-len(earlier) :]
        times = [each[3] for each in found if each and each[0] == 2]
        cuts += 1
        assert all(each[4] in (0, 24990149) for each in found if each)
        if tears and kind is vfs.VfsFat:
            damaged += None in found or kept != earlier
            continue
        assert None not in found and kept == earlier and times == list(range(len(times))), found[-9:]
        worst = max(worst, seconds - len(times))
        BenchTop("/flash", None).run(4.5)
        assert [each[3] for each in logged()[-5:]] == [0, 1, 2, 3, 4]
    print(cuts, worst, damaged)


def refusing(kind, why):
    """Print what the console and the log report on a full or read-only drive."""
    flash = Flash(kind, blocks=128 if kind is vfs.VfsFat else 16).mount()
    top = BenchTop("/flash", "wires=4\nrref=430\nformat=quiet\nlog=on\nlog_interval=1\nlog_flush=2")
    if why == "full":
        try:
            for count in range(9999):
                top.put("filler%d" % count, bytes(flash.size - 100))
        except OSError:
            pass
    else:
        flash.mount(readonly=True)
    top.run(20)
    top.ask("name " + "n" * 20 + ";" + "offset 1;*SAV")
    for _ in range(3):
        print(top.ask("SYST:ERR?"))
    print(top.ask("READ?"), load_settings(Drive("/flash/").read).get("offset"))


def overfilling(kind):
    """Print the last second logged on a drive that is smaller than log_size, and the first error."""
    Flash(kind, blocks=128 if kind is vfs.VfsFat else 16).mount()
    top = BenchTop("/flash", "wires=4\nrref=430\nformat=quiet\nlog=on\nlog_interval=1")
    hasten(top, 6000)
    print([each for each in logged() if each][-1][3], top.session.troubles.standing())
