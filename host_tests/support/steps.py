"""Random things for a user to do to a thermometer, chosen with an eye on the model so that they matter."""

from copy import deepcopy
from typing import NamedTuple

from bench_top import CHIP_SELECTS
from support.model import CHOICES, FAULTS, NEVER, Model, Probe, Unclear

CHIPS = 4


class Step(NamedTuple):
    kind: str
    action: str  # send, restart (after half a line), celsius or fault
    what: object
    channel: int = 0


def first_model(pick, form):
    settings = {"rref": 430, "ch2.cs": 20, "format": form}
    settings |= {"interval": pick.choice((2, NEVER)), "alarm_latch": pick.choice(("true", "false", "false"))}
    if pick.random() < 0.6:
        settings["ch3.cs"] = 21
    errors = pick.sample((-0.45, -0.3, -0.1, 0.15, 0.3), CHIPS)
    probes = {
        n: Probe(100 + errors[n - 1], round(20 * n + pick.uniform(-5, 5), 2)) for n in range(1, CHIPS + 1)
    }
    return Model(settings, probes)


def apply(model, step):
    """Return the model after the step, and whether the step was accepted."""
    model = deepcopy(model)
    if step.action == "send":
        return model, model.send(step.what)
    if step.action == "restart":
        model.restart()
    else:
        setattr(model.probes[step.channel], step.action, step.what)
        model.settle()
    return model, True


def walk(pick, model, length):
    """Return steps whose outcome the manual decides. The last is a restart."""
    steps = []
    while len(steps) < length:
        chosen = Chooser(pick, model).steps()
        try:
            after = model
            for step in chosen:
                after, _ = apply(after, step)
            apply(after, RESTART)
        except Unclear:
            continue
        model = after
        steps += chosen
    return [*steps, RESTART]


RESTART = Step("restart", "restart", "")


class Chooser:
    """Each kind of step is a method. It returns a line, a list of steps, or nothing if it does not fit."""

    WEIGHTS = {
        "setting": 8,
        "output": 6,
        "limit": 9,
        "lift_limit": 6,
        "alarm_rule": 6,
        "several": 4,
        "mistyped": 4,
        "cut_short": 2,
        "ctrl_u": 2,
        "half_then_restart": 2,
        "add_channel": 3,
        "remove_channel": 3,
        "point": 7,
        "ice": 2,
        "cal_clear": 5,
        "cal_undo": 4,
        "other_file": 5,
        "under_trim": 5,
        "save": 3,
        "reset": 3,
        "alarm_clear": 4,
        "restart": 2,
        "fault": 4,
        "repair": 10,
        "temperature": 8,
    }

    def __init__(self, pick, model):
        self.pick, self.model = pick, model
        self.n = pick.choice(model.numbers)
        self.trimmed = [n for n in model.numbers if model.curve(n) and model.curve(n).trim_for]

    def steps(self):
        (kind,) = self.pick.choices(list(self.WEIGHTS), self.WEIGHTS.values())
        found = getattr(self, kind)()
        return [Step(kind, "send", found)] if isinstance(found, str) else found or []

    def one(self, *choices):
        return self.pick.choice(choices)

    def assign(self, word, *values):
        key = self.one(word, f"ch{self.n}.{word}", f"ch{self.n}.{word}")
        if key in self.model.settings and key != "rref" and self.pick.random() < 0.25:
            return "unset " + key
        return f"{key} {self.one(*values)}"

    def setting(self):
        n = self.n
        return self.one(
            self.assign("offset", 0, 0, -1.5, 3),
            self.assign("lead", 0, 0.1, 0.2),
            self.assign("rref", 430, 429.5, 431),
            self.assign("name", "air", "bath", "oven"),
            self.one(f"ch{n}.probe pt1000", f"ch{n}.probe pt1000;ch{n}.rref 4300"),
        )

    def output(self):
        word = self.one("format", "format", "unit", "unit", "interval")
        return f"{word} {self.one(*CHOICES.get(word, (1, 2, NEVER, NEVER)))}"

    def limit(self):
        celsius = round(self.model.probes[self.n].celsius + self.one(-8, -3, -1, 1, 3, 8))
        spelled = (celsius, celsius, f"{celsius * 1.8 + 32:.1f}F", f"{celsius + 273.15:.2f}K")
        return self.assign(self.one("alarm_high", "alarm_low"), *spelled)

    def lift_limit(self):
        for kind, limit in (("high", 150), ("low", -50)):
            if kind in self.model.alarms(self.n):
                return f"ch{self.n}.alarm_{kind} {limit}"

    def alarm_rule(self):
        return self.one(
            self.assign("alarm_band", 0, 2, 6),
            self.assign("alarm_delay", 0, 2, 2, NEVER),
            self.assign("alarm_latch", "true", "true", "false"),
        )

    def _valid(self):
        self.n = self.pick.choice(self.model.numbers)
        return self.one(self.setting, self.output, self.limit, self.alarm_rule)()

    def several(self):
        return ";".join(self._valid() for _ in range(self.one(2, 3))) + self.one("", ";*SAV")

    def mistyped(self):
        slip = self.one("prob pt1000", "ofset 1", "unit X", "lead 0.1.2", "ch2.alarm_hihg 5", "CAL:PIONT 20")
        return self.one(
            "rref 4300;prob pt1000;*SAV",
            f"{self._valid()};{slip};*SAV",
            f"{slip};{self._valid()}",
            f"{self._valid()};*SAV;{slip}",
        )

    def cut_short(self):
        return f"{self._valid()};{self.one('ch2.offs', 'ch2.offset', 'alarm_high -', '*SA', 'CAL:POI')}"

    def _half(self):
        line = f"{self._valid()};*SAV;{self._valid()}"
        return line[: self.pick.randrange(3, len(line) + 1)]

    def ctrl_u(self):
        return self._half() + "\x15" + self._valid()

    def half_then_restart(self):
        return [Step("half_then_restart", "restart", self._half())]

    def add_channel(self):
        last = self.model.numbers[-1]
        n = last + bool(self.model.get("cs", last))
        if n <= CHIPS:
            return f"ch{n}.cs {CHIP_SELECTS[n - 1]}" if self.one(1, 1, 0) else f"ch{n}.name spare"

    def remove_channel(self):
        last = self.model.numbers[-1]
        keys = [key for key in self.model.settings if key.startswith(f"ch{last}.")]
        if last > 2:
            return ";".join("unset " + key for key in self.one(keys, keys, keys, [f"ch{self.n + 1}.cs"]))

    def point(self):
        return f"CAL:POINT {self.model.probes[self.n].celsius + self.one(0, 0, 0, 0.4, 9):.2f},(@{self.n})"

    def ice(self):
        ice = Step("ice", "send", f"CAL:ICE (@{self.n})")
        dip, back = (
            Step("temperature", "celsius", t, self.n) for t in (0, self.model.probes[self.n].celsius)
        )
        return self.one([dip, ice, back], [dip, ice, back], [ice])

    def cal_clear(self):
        return self.trimmed and f"CAL:CLEAR (@{self.one(self.n, *self.trimmed, *self.trimmed)})"

    def cal_undo(self):
        return (self.model.undo or self.pick.random() < 0.4) and "CAL:UNDO"

    def other_file(self):
        return (
            self.model.files and f"ch{self.n}.probe {self.one('pt100', *self.model.files, *self.model.files)}"
        )

    def under_trim(self):
        if self.trimmed:
            self.n = self.one(*self.trimmed)
            return self.one(self.assign("lead", 0.05, 0.15), self.assign("rref", 429, 430.5))

    def save(self):
        return "*SAV"

    def reset(self):
        return "*RST"

    def alarm_clear(self):
        return self.one("ALAR:CLE", f"ALAR:CLE (@{self.n})")

    def restart(self):
        return [RESTART]

    def fault(self):
        return not self.model.probes[self.n].fault and [Step("fault", "fault", self.one(*FAULTS), self.n)]

    def repair(self):
        broken = [n for n, probe in self.model.probes.items() if probe.fault]
        return broken and [Step("repair", "fault", None, self.one(*broken))]

    def temperature(self):
        near = self.model.get(self.one("alarm_high", "alarm_low"), self.n) or 20 * self.n
        return [Step("temperature", "celsius", round(near + self.pick.uniform(-7, 7), 2), self.n)]
