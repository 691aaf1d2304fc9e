"""Throws random faults, repairs, resets, bit flips and temperatures at the driver. `make soak` runs it long.

Every reading must be a fault or right, and soon after a repair it must be right.
"""

import io
import random
import sys
from collections import Counter
from contextlib import redirect_stderr

from rtdkit import RTD
from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock, faults
from rtdkit_sim.chip import QUIRKS

# docs/troubleshooting.md lists these two as not detectable.
UNDETECTABLE = ("rtd-plus-loose", "bit-flips")
SHORTEST_WIRING_FAULT_MS = 250  # the loose contact plays the shorter ones
RIGHT_K = 0.025  # half a code
EDGE_K = 1.3  # a blend too small to count as a jump
BOUNCE_K = 2
NO_MANUAL_CYCLE = ("first-step-hidden", "second-step-hangs")  # rare, or the usual cycle would hardly run
RECOVERY_READINGS = 8


class Trial:
    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.clock = VirtualClock(pick.choice((29, 30)), wrap_after_ms=pick.randrange(5000))
        self.board = Board(self.clock)
        self.board.bus.floating = pick.choice((0, 0xFF, None))
        wires = pick.choice((2, 3, 4))
        quirks = tuple(
            quirk for quirk in QUIRKS if pick.random() < (0.1 if quirk in NO_MANUAL_CYCLE else 0.5)
        )
        if "start-clears-early" in quirks:  # such a chip would hide a stray start: listed as not detectable
            quirks = tuple(quirk for quirk in quirks if quirk != "restart-ignored")
        self.chip = self.board.add_chip(Chip(self.clock, Probe(25), wires=wires, quirks=quirks), 17, 20)
        self.faults = [name for name in faults.names(wires) if name not in UNDETECTABLE]
        self.faults += ["loose-contact"] * 3
        self.chip.front_end.contact.per_second = pick.choice((0.5, 2, 5, 10, 20))
        self.continuous = pick.random() < 0.5
        machine = Machine(self.board)
        self.rtd = RTD(
            machine.SPI(0),
            machine.Pin(17),
            wires,
            430,
            mains=pick.choice((50, 60)),
            mode="continuous" if self.continuous else "one-shot",
            check=1,
            drdy=machine.Pin(20) if pick.random() < 0.3 else None,
            average=pick.choice((1, 1, 1, 3)),
            clock=self.clock,
        )
        self.history = [(0, 25)]  # each temperature, and since when
        self.starts = [0, 0]  # of the reading before, and of this one
        self.calm_readings = 0
        self.next_event_ms = 0
        self.wiring_fault_until_ms = 0
        self.edge_ms = self.loose_ms = -1000
        self.before_fault = 25
        self.tally = Counter()

    @property
    def now_ms(self):
        return self.clock.now_us() // 1000

    def run(self, samples):
        for _ in range(samples):
            self.rtd.start()
            while not self.rtd.poll():
                self.clock.spend_us(self.random.choice((300, 1000, 3000, 9000, 19000)))
                if self.chip.fault == "loose-contact":
                    self.loose_ms = self.now_ms
                if self.now_ms >= self.next_event_ms:
                    self.disturb()
            self.judge(self.rtd.reading)
        return self.tally

    def disturb(self):
        pick = self.random
        self.next_event_ms = self.now_ms + pick.choice((3, 30, 100, 400, 2000))
        event = pick.choice(("fault", "repair", "repair", "repair", "reset", "flip", "flip", "warm", "warm"))
        self.tally[event] += 1
        if event == "warm":
            # Over this span a wrong probe is out of range.
            self.history.append((self.now_ms, pick.uniform(-40, 180)))
            self.chip.set_celsius(self.history[-1][1])
            return
        self.calm_readings = 0
        if event == "reset":
            self.chip.reset()
        elif event == "flip":
            self.board.bus.flip(pick.randrange(60), **{pick.choice(("mosi", "miso")): 1 << pick.randrange(8)})
        elif self.now_ms >= self.wiring_fault_until_ms or not self.in_wiring_fault():
            was_wiring = self.in_wiring_fault()
            self.chip.play(pick.choice(self.faults) if event == "fault" else None)
            self.tally["loose"] += self.chip.fault == "loose-contact"
            if was_wiring or self.in_wiring_fault():
                self.edge_ms = self.now_ms
            if self.in_wiring_fault():
                self.wiring_fault_until_ms = self.now_ms + SHORTEST_WIRING_FAULT_MS

    def in_wiring_fault(self):
        return self.chip.fault in faults.WIRING or self.chip.fault in faults.WRONG_PROBE

    def judge(self, reading):
        self.calm_readings = 0 if self.chip.fault else self.calm_readings + 1
        since_ms = self.starts[0] - 70  # a continuous conversion may have begun before the last was read
        self.starts = [self.starts[1], self.now_ms]
        while len(self.history) > 1 and self.history[1][0] < since_ms:
            self.history.pop(0)
        if reading.fault:
            assert reading.microcelsius is None
            assert self.calm_readings <= RECOVERY_READINGS, f"{reading.fault.name} outlasts its cause"
            self.tally["faults"] += 1
            return
        truths = [celsius for _, celsius in self.history]
        celsius = reading.microcelsius / 1e6
        error = max(min(truths) - celsius, celsius - max(truths))
        if RIGHT_K < error <= EDGE_K and self.edge_ms >= since_ms:
            self.tally["within 1.3 K, as a wiring fault began or ended"] += 1
            return
        if RIGHT_K < error <= BOUNCE_K and self.loose_ms >= since_ms:
            self.tally["within 2 K, with a loose contact"] += 1
            return
        in_window = self.continuous and self.edge_ms >= since_ms - 1100  # before the next fault cycle
        if error > RIGHT_K and in_window and abs(celsius - self.before_fault) <= EDGE_K:
            self.tally["near the last right reading, in continuous mode's window"] += 1
            return
        assert error <= RIGHT_K, f"wrong: {celsius} C for {truths} with {self.chip.fault} at {self.now_ms} ms"
        self.before_fault = celsius
        self.tally["right"] += 1


def soak(seeds, samples_each):
    tally = Counter()
    for seed in seeds:
        try:
            tally += Trial(seed).run(samples_each)
        except AssertionError as error:
            raise AssertionError(f"seed {seed}: {error}") from None
    return tally


if __name__ == "__main__":
    with redirect_stderr(io.StringIO()):  # where each unusual chip is announced
        found = soak(range(int(sys.argv[1]) // 1000), 1000)
    for name, count in sorted(found.items()):
        print(f"{count:9} {name}")
