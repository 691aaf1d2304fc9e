"""Plays the releases' console transcripts, whose first lines explain their marks."""

import json
import re

import pytest
import serial

from bench_top import BenchTop
from released.frozen import DATA, every_section, load, played, sections
from support.sim_port import sim_port

SECTIONS = sections("console.txt")
ON_THE_BENCH = [each for each in every_section("console.txt") if each.values[1] != "on a serial port"]
NUMBER = r"-?\d+(?:\.\d+)?"
WILDCARDS = {"<any>": ".*", "<field>": "[^,;]+", "<number>": NUMBER}


def fits(pattern, text, more=""):
    """Match text with wildcards. `more` is a regular expression for what may follow."""
    expression, ranges = "", []
    for piece in re.split(r"(<[^<>]+>)", pattern):
        if near := re.fullmatch(r"<(.+)\+-(.+)>", piece):
            ranges.append(pytest.approx(float(near[1]), abs=float(near[2])))
            expression += f"({NUMBER})"
        else:
            expression += WILDCARDS.get(piece) or re.escape(piece)
    found = re.fullmatch(expression + more, text)
    return bool(found) and [float(each) for each in found.groups()] == ranges


def fits_json(pattern, text):
    if not text.startswith("{"):
        return False
    wanted, got = json.loads(pattern), json.loads(text)
    return list(got)[: len(wanted)] == list(wanted) and all(
        {"<number>": isinstance(got[key], int | float), "<any>": isinstance(got[key], str)}.get(
            value, got[key] == value
        )
        for key, value in wanted.items()
    )


def agrees(expected, text):
    mark, _, pattern = expected.partition(" ")
    if mark == "<csv":
        return fits(pattern, text, "(?:,.*)?")
    if mark == "<json":
        return fits_json(pattern, text)
    if mark == "<pairs":
        return all(any(fits(pair, each) for each in text.split()) for pair in pattern.split())
    return fits(re.sub(r'^(-?\d+),".*"$', r'\1,"<any>"', pattern), text)


def check(step, expected, printed):
    if "..." in expected:
        rest = iter(printed)
        good = all(any(agrees(line, text) for text in rest) for line in expected if line != "...")
    else:
        good = len(printed) == len(expected) and all(map(agrees, expected, printed))
    assert good, f"after {step!r}, expected {expected} but got {printed}"


def steps(lines):
    found = []
    for line in lines:
        if line[0] in ">!":
            found.append((line, []))
        else:
            found[-1][1].append(line)
    return found


def sent(step):
    return step[2:].encode().decode("unicode_escape").encode("latin-1")


class Player:
    """Does a transcript's steps on the bench. Each public method is one of its `!` words."""

    def __init__(self, folder, release=DATA):
        self._folder = folder
        self._release = release

    def __call__(self, step):
        if step[0] == ">":
            return self._bench.ask(sent(step)).splitlines()
        word, *arguments = step[2:].split(" ")
        return getattr(self, word)(*arguments) or []

    def start(self, wires, *celsius):
        settings = f'wires = {wires}\nrref = 430\nformat = "quiet"\n'
        self._bench = BenchTop(self._folder, settings, [float(each) for each in celsius], wires=int(wires))

    def load(self, drive):
        self._bench = BenchTop(load(drive, self._folder, self._release), None, played(20, 20, 20, 20))

    def file(self, name, *words):
        self._bench.put(name, " ".join(words).replace("\\n", "\n"))

    def restart(self):
        self._bench.restart()

    def wait(self, seconds):
        return self._bench.run(float(seconds))

    def celsius(self, channel, value):
        self._bench.chips[int(channel) - 1].set_celsius(float(value))

    def fault(self, channel, name=None):
        self._bench.chips[int(channel) - 1].play(name)

    def drdy(self, gpio):
        self._bench.board.add_chip(self._bench.chips[0], 17, int(gpio))

    def analog(self, gpio, share):
        self._bench.board.analog[int(gpio)] = lambda: float(share)

    def level(self, gpio):
        return [str(self._bench.board.levels[int(gpio)])]

    def repeat(self, times, *words):
        return [line for _ in range(int(times)) for line in self("> " + " ".join(words))]


@pytest.mark.parametrize(("release", "title", "lines"), ON_THE_BENCH)
def test_the_console_answers_as_it_did(tmp_path, release, title, lines):
    play = Player(tmp_path, release)
    for step, expected in steps(lines):
        check(step, expected, play(step))


def test_a_serial_port_answers_as_it_did():
    with sim_port("--format", "quiet") as path, serial.Serial(path, 115200, timeout=20) as port:
        for step, expected in steps(SECTIONS["on a serial port"]):
            port.write(sent(step) + b"\r\n")
            printed = [port.readline().decode("ascii") for _ in expected]
            assert all(line.endswith("\r\n") for line in printed), step
            check(step, expected, [line[:-2] for line in printed])
