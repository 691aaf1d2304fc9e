"""Random walks of the whole firmware, each step compared with a model of the manual.

For a longer hunt, set RTDKIT_SEEDS to a range such as 100:400.
"""

import csv
import json
import os
import random
import re
from collections import Counter

import pytest

from bench_top import BenchTop
from rtdkit_sim import Traits
from rtdkit_sim.probe import platinum
from support import steps
from support.log import logged
from support.model import CABLE, CHOICES, GENERAL, NEVER, PER_CHANNEL, WORDS
from support.screen import BUTTON, digits, words

SEEDS = range(*map(int, os.environ.get("RTDKIT_SEEDS", "0:8").split(":")))
LENGTH = 45
ALARM_PIN = 11
FIXED = f"wires = 2\ndisplay = on\nbutton = {BUTTON}\nalarm_pin = {ALARM_PIN}\nlog = on\nlog_interval = 4\n"
FIELDS = [
    "seconds",
    "channel",
    "celsius",
    "ohms",
    "code",
    "fault",
    "value",
    "unit",
    "flags",
    "message",
    "uncertainty",
]
ERASE = "\r\x1b[K"  # takes a half-typed line off the terminal, to make way for a row
SETTLING = {"fault": 4.6, "repair": 8.5}  # two bad samples make a fault last, and three good ones end it
MARKS = {"high": 64, "low": 128, "fault": 256}


def near(expected, within=0.001):
    return pytest.approx(expected, abs=within)


def read_rows(line):
    """Return the format of a line and a row for each channel in it, with the fields that it has."""
    if line.startswith('{"seconds"'):
        return "json", [json.loads(line)]
    if re.match(r"\d+\.\d{3},", line):
        return "csv", [dict(zip(FIELDS, next(csv.reader([line])), strict=True))]
    if line.startswith("("):
        values = line[1:-1].rstrip(",").split(", ")
        return "plot", [{"slot": n, "of": len(values), "value": each} for n, each in enumerate(values, 1)]
    if found := re.fullmatch(r"(\w+)  +(-?[\d.]+) (\w+)(.*)", line):
        return "human", [dict(zip(("channel", "value", "unit", "flags"), found.groups()))]
    if found := re.fullmatch(r"(\w+)  +(FAULT ([\w-]+).*)", line):
        return "words", [dict(zip(("channel", "message", "fault"), found.groups()))]
    if found := re.fullmatch(r"(\w+)  +(.*)", line):
        return "words", [dict(zip(("channel", "message"), found.groups()))]
    return None, []


def channel_of(row, model):
    if "slot" in row:
        return row["slot"] if row["of"] == len(model.numbers) else None
    return next((n for n in model.numbers if model.get("name", n) == row["channel"]), None)


def flagged(row):
    return set(re.findall(r"alarm-(\w+)", row["flags"] or ""))


def fits(row, model, was):
    """Whether the row is right for this model. A fault that `was` may take some readings to go."""
    if not (n := channel_of(row, model)):
        return False
    faults = {model.fault(n), was.fault(n) if n in was.numbers else None} - {None}
    if row.get("fault"):
        return row["fault"] in faults and not any(row.get(key) for key in ("celsius", "ohms", "value"))
    if row.get("value") == "nan":
        return bool(faults)
    if "value" not in row:
        return True
    if model.fault(n) or row.get("unit", model.get("unit")) != model.get("unit"):
        return False
    right = dict(
        value=model.value(n), celsius=model.celsius(n), ohms=model.ohms(n), code=model.probes[n].code
    )
    return all(abs(float(row[key]) - value) < 0.001 for key, value in right.items() if key in row)


class Walk:
    """The firmware and the model side by side."""

    def __init__(self, folder, model, seen, traits):
        self.folder, self.seen = folder, seen
        self.was = self.model = model
        settings = FIXED + "".join(f"{key} = {json.dumps(value)}\n" for key, value in model.saved.items())
        temperatures = [probe.celsius for probe in model.probes.values()]
        self.top = BenchTop(
            folder, settings, temperatures, wires=2, leads=(CABLE / 2, CABLE / 2), traits=traits
        )
        for chip, probe in zip(self.top.chips, model.probes.values()):
            chip.front_end.probe.ohms_at = platinum(probe.r0)
        self.records, self.last_records = 0, {}
        self.rows = []
        self.run(1)

    def take(self, step):
        self.rows = []
        self.was = self.model
        self.tap()
        files = self.files()
        self.hear(self.top.ask("*CLS").split("\n"))
        if step.action == "restart":
            self.top.line.incoming += step.what.encode()
            self.run(0.3)
        elif step.action != "send":
            self.wait_for_rest()
        self.model, accepted = steps.apply(self.was, step)
        self.seen[step.kind, "accepted" if accepted else "refused"] += 1

        if step.action == "send":
            self.hear(self.top.ask(step.what).split("\n"), early=True)
            (error,) = self.query("SYST:ERR?", whole=True)
            assert error.startswith("0,") == accepted, (
                f"the model says accepted={accepted}; the board: {error}"
            )
            if not accepted and "*SAV;" not in step.what:
                assert self.files() == files, "a refused line changed a file"
        elif step.action == "restart":
            for chip in self.top.chips:  # they lose their power too
                chip.reset()
            self.top.restart()
        else:
            chip = self.top.chips[step.channel - 1]
            (chip.set_celsius if step.action == "celsius" else chip.play)(step.what)
            if self.model.get("interval") == NEVER and step.kind != "repair":
                self.check_fresh_readings()
        delayed = any(self.model.get("alarm_delay", n) == 2 for n in self.model.numbers)
        self.run(SETTLING.get(step.kind, 2.3) + 2.5 * delayed)

        self.check_pin_and_display()
        self.check_rows(step)
        self.check_replies()
        self.check_log()
        if step.action in ("send", "restart"):
            self.check_settings()
        if step.kind == "save":  # rarely, because a fresh reading would hide one that is overdue
            self.check_fresh_readings()

    def files(self):
        return {path.name: path.read_bytes() for path in self.folder.glob("*.toml*")}

    def wait_for_rest(self):
        """Wait until no chip converts, so that none sees a blend of before and after."""
        for _ in range(40):
            if not any(chip.bias for chip in self.top.chips):
                return
            self.run(0.05)
        raise AssertionError(f"a bias stays on: {[chip.bias for chip in self.top.chips]}")

    def tap(self):
        self.top.board.levels[BUTTON] = 0
        self.run(0.1)
        self.top.board.levels[BUTTON] = 1
        self.run(0.1)

    def run(self, seconds):
        self.hear(self.top.run(seconds))

    def hear(self, lines, early=False):
        """Check the numbers in rows. Those that come `early` may be from before the step."""
        for line in lines:
            form, rows = read_rows(line.split(ERASE)[-1])
            for row in rows:
                models = [self.model, self.was] if early else [self.model]
                model = next((each for each in models if fits(row, each, self.was)), None)
                assert model, f"a wrong row: {line}"
                assert form in ("words", *[each.get("format") for each in models]), line
                self.rows.append((channel_of(row, model), row))
                self.seen["row", form] += 1

    def query(self, *queries, whole=False):
        lines = self.top.ask(";:".join(["*OPC?", *queries])).split("\n")
        self.hear(lines)
        texts = [json.loads(line)["reply"] if line.startswith('{"reply"') else line for line in lines]
        (reply,) = [text[2:] for text in texts if text.startswith("1;")]
        return [reply] if whole else reply.split(";")

    def check_numbers(self, query, right):
        model = self.model
        (reply,) = self.query(f"{query} (@1:{len(model.numbers)})")
        found = [
            None if each in ("no reading", "9.91E37") else float(each.split()[0]) for each in reply.split(",")
        ]
        assert found == [None if model.fault(n) else near(right(n)) for n in model.numbers], query

    def check_fresh_readings(self):
        self.check_numbers("READ?", self.model.value)
        self.check_numbers("MEAS:RES?", self.model.ohms)

    def check_replies(self):
        model, everyone = self.model, f"(@1:{len(self.model.numbers)})"
        count, faults, alarms = self.query("SYST:CHAN?", "FETC:FAUL? " + everyone, "ALAR? " + everyone)
        assert int(count) == len(model.numbers)
        assert faults.split(",") == [model.fault(n) or "none" for n in model.numbers]
        assert [set(each.split()) for each in alarms.split(",")] == [
            model.alarms(n) or {"none"} for n in model.numbers
        ], "ALAR?"
        self.check_numbers("FETC?", model.value)

    def check_settings(self):
        model = self.model
        groups = [{key: model.get(key) for key in GENERAL}]
        groups += [{f"ch{n}.{key}": model.get(key, n) for key in PER_CHANNEL} for n in model.numbers]
        for group in groups:
            for (key, right), reply in zip(
                group.items(), self.query(*[key + "?" for key in group]), strict=True
            ):
                if right is None or key.split(".")[-1] in WORDS:
                    assert reply == (right or "none"), key
                else:
                    assert float(reply) == near(right), key

    def check_pin_and_display(self):
        model, text = self.model, words(self.top)
        assert self.top.board.levels[ALARM_PIN] == any(map(model.alarms, model.numbers)), "the alarm pin"
        names = {n: model.get("name", n).upper() for n in model.numbers}
        (shown,) = [n for n in names if text.startswith(names[n])]
        others = [n for n in names if n != shown and (model.alarms(n) or model.fault(n))]
        assert ("ALARM" in text) == bool(others or model.alarms(shown)), text
        assert any(f"!{names[n]}" in text for n in others) == bool(others), text
        if model.fault(shown):
            assert "FAULT" + model.fault(shown).replace("-", "").upper() in text
        elif 0 < model.value(shown) < 999:  # what `digits` can read
            assert int(digits(self.top)) / 100 == near(model.value(shown), 0.006), "digits"
            self.seen["display", "digits"] += 1
        if found := re.search(r"LO(-?[\d.]+)C?HI(-?[\d.]+)", text):
            low, high = map(float, found.groups())
            history = [near(model.in_unit(each), 0.06) for each in model.channels[shown].history]
            assert low in history and high in history, text
            assert low - 0.06 < model.in_unit(model.celsius(shown)) < high + 0.06, text

    def check_rows(self, step):
        nothing_to_plot = self.model.get("format") == "plot" and all(
            map(self.model.fault, self.model.numbers)
        )
        scheduled = self.model.get("interval") != NEVER and not nothing_to_plot
        for n in self.model.numbers:
            rows = [row for number, row in self.rows if number == n]
            told = " ".join(row.get("message") or "" for row in rows)
            fault, alarms = self.model.fault(n), self.model.alarms(n)
            goes_on = n in self.was.numbers and step.action != "restart"
            old_fault, old_alarms = (self.was.fault(n), self.was.alarms(n)) if goes_on else (None, set())
            assert rows or not scheduled, f"no row for ch{n}"
            if fault and fault != old_fault:
                assert any(row.get("fault") == fault for row in rows), f"no row for the fault of ch{n}"
            if old_fault and not fault:
                assert "recovered" in told, f"no word of the recovery of ch{n}"
            for kind in (alarms ^ old_alarms) - {"fault"}:
                word = "began" if kind in alarms else "ended"
                assert f"alarm-{kind} {word}" in told, f"no word that alarm-{kind} of ch{n} {word}: {rows}"
                self.seen[word, "in turn" if scheduled or step.action != "send" else "at once"] += 1
            marked = [flagged(row) for row in rows if "flags" in row]
            assert all(each <= alarms | self.alarms_before(n) for each in marked), f"false alarm: {rows}"
            if self.model.get("format") in ("json", "csv") and (marked or alarms != old_alarms):
                assert marked[-1:] == [alarms], f"the last flags of ch{n}: {rows}"

    def alarms_before(self, n):
        return self.was.alarms(n) if n in self.was.numbers else set()

    def check_log(self):
        self.query("LOG:CAT?")
        records = logged(self.folder)
        for record in records[self.records :]:
            _, marks, fault, _, microcelsius = record
            if fault in ("crossing", "peak"):
                fault = ""
            n, alarms = marks & 15, {kind for kind, mark in MARKS.items() if marks & mark}
            models = [each for each in (self.was, self.model) if n in each.numbers]
            assert any(
                fault == each.fault(n)
                or not (fault or each.fault(n) or microcelsius / 1e6 != near(each.celsius(n)))
                for each in models
            ), f"a wrong record: {record}"
            assert alarms <= set().union(*[each.alarms(n) for each in models]), f"a false alarm: {record}"
            self.last_records[n] = fault or None, alarms
            self.seen["log", "record"] += 1
        self.records = len(records)
        for n in self.model.numbers:
            assert self.last_records[n] == (self.model.fault(n), self.model.alarms(n)), (
                f"last record of ch{n}"
            )


def walk(folder, seed, seen):
    pick = random.Random(seed)
    model = steps.first_model(pick, CHOICES["format"][seed % 4])
    story = [f"seed {seed}", f"settings {model.saved}", f"probes {model.probes}"]
    try:
        both = Walk(folder, model, seen, Traits("esp32" if seed // 4 % 2 else "rp2040"))
        for step in steps.walk(pick, model, LENGTH):
            story.append(f"  {step.action} {step.what!r}" + (f" on ch{step.channel}" if step.channel else ""))
            both.take(step)
    except Exception:
        print("\n".join(story))
        raise


def test_the_firmware_does_what_the_model_does(tmp_path):
    seen = Counter()
    for seed in SEEDS:
        folder = tmp_path / str(seed)
        folder.mkdir()
        walk(folder, seed, seen)

    always_refused = {"mistyped", "cut_short", "under_trim"}
    sometimes_refused = {"setting", "point", "cal_undo", "other_file"}
    wanted = {(kind, "accepted"): 3 for kind in steps.Chooser.WEIGHTS.keys() - always_refused}
    wanted |= {(kind, "refused"): 3 for kind in always_refused | sometimes_refused}
    wanted |= {(word, when): 3 for word in ("began", "ended") for when in ("at once", "in turn")}
    wanted |= {("row", form): 50 for form in CHOICES["format"]}
    wanted |= {("display", "digits"): 100, ("log", "record"): 100}
    assert {key: seen[key] for key, least in wanted.items() if seen[key] < least} == {}, "too rare"
