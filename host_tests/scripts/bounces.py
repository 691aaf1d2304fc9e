"""Counts the wrong readings that a loose contact gives. `make soak` runs it long.

The driver on the simulated chip is the real test. The judge alone, on bare results, reaches larger numbers.
"""

import math
import sys
from collections import Counter

from rtdkit import RTD, Converter
from rtdkit.arguments import jump_sizes
from rtdkit.chip.jumps import Judge
from rtdkit_sim import Board, Chip, Machine, Probe, VirtualClock
from rtdkit_sim.contact import Contact
from rtdkit_sim.noise import Noise
from rtdkit_sim.probe import platinum

RATES = (0.5, 2, 5, 10, 20)
KINDS = (("open", "short"), ("short",), ("open",))
WRONG_K = 2


def beta(celsius):
    return 10_000 * math.exp(3950 * (1 / (celsius + 273.15) - 1 / 298.15))


def on_the_chip(readings, celsius, rate, kinds, seed, slope=0, **arguments):
    """Tally "right", "wrong" and the faults' names. `slope` is in K/s."""
    clock = VirtualClock()
    board = Board(clock)
    chip = board.add_chip(Chip(clock, Probe(lambda s: celsius + slope * s), noise=1, seed=seed), 17)
    machine = Machine(board)
    rtd = RTD(machine.SPI(0), machine.Pin(17), 4, 430, clock=clock, **arguments)
    chip.front_end.contact = Contact(rate, kinds)
    chip.play("loose-contact")
    tally = Counter()
    for _ in range(readings):
        rtd.start()
        while not rtd.poll():
            clock.spend_us(4000)
        reading, truth = rtd.reading, celsius + slope * (clock.now_us() / 1e6 - 0.04)
        wrong = not reading.fault and abs(reading.microcelsius / 1e6 - truth) > WRONG_K
        tally[reading.fault.name if reading.fault else "wrong" if wrong else "right"] += 1
    assert chip.violations == []
    return tally


def on_bare_results(readings, celsius, rate, kinds, seed, streams=False, anew=False, thermistor=False):
    """The same without a chip, and so without the help of its fault cycle. `anew` restarts after each."""
    probe, rref, ohms = ("ntc10k-b3950", 10_000, beta) if thermistor else ("pt100", 430, platinum())
    sizes = jump_sizes(Converter(probe, rref), 10**6)
    judge, random, contact = Judge(sizes, 16, None), Noise(seed), Contact(rate, kinds)
    true, beside = (ohms(each) / rref * 32768 for each in (celsius, celsius + WRONG_K))
    levels = {None: true, "open": 40000, "short": 3}
    contact.close(0, random)
    tally, now = Counter(), 0
    while tally.total() < readings:
        length, gap = (20_000, 0) if streams and judge.calm else (62_500, 7000)
        now, end, total = now + gap, now + gap + length, 0
        while contact.changes_at < end:
            total += levels[contact.state] * max(contact.changes_at - now, 0)
            now = max(now, contact.changes_at)
            contact.change(random)
        code = round((total + levels[contact.state] * (end - now)) / length + random.normal())
        now = end
        judge.take(min(max(code, 0), 32767), (end - length // 2) // 1000)
        if judge.settled(0):
            tally[
                "unsteady"
                if judge.unsteady
                else "wrong"
                if abs(code - true) > abs(beside - true)
                else "right"
            ] += 1
            judge = Judge(sizes, 16, None) if anew else judge
    return tally


def survey(trial, readings, temperatures, **arguments):
    """Spread the readings over every rate and kind of bounce."""
    cases = [(celsius, rate, kinds) for celsius in temperatures for rate in RATES for kinds in KINDS]
    tallies = [trial(readings // len(cases), *case, seed, **arguments) for seed, case in enumerate(cases)]
    return sum(tallies, Counter())


if __name__ == "__main__":
    count, temperatures = int(sys.argv[1]), (-196, 60, 600)
    for mode in ("one-shot", "continuous"):
        print(mode, "on the chip", dict(survey(on_the_chip, count, temperatures, mode=mode)))
        print(
            mode, "bare", dict(survey(on_bare_results, 10 * count, temperatures, streams=mode != "one-shot"))
        )
    print("bare, each the first", dict(survey(on_bare_results, 10 * count, temperatures, anew=True)))
    print("bare, a thermistor", dict(survey(on_bare_results, 10 * count, (40,), thermistor=True)))
