"""When the alarms and faults of a play began and ended."""

from dataclasses import dataclass, field

from rtdkit.text.quoting import printable
from rtdkit_app.record import Record, alarm_names

from ..summary.times import length
from .history import History


@dataclass
class Events:
    history: History
    lines: list[str] = field(default_factory=list)
    alarms: int = 0  # how many began
    standing: dict[str, dict[str, float]] = field(default_factory=dict)  # when each began, by channel

    def add(self, seconds: float, text: str) -> None:
        self.lines.append(f"{self.history.time_text(seconds)}  {printable(text)}")

    def take(self, seconds: float, record: Record, unit: str) -> None:
        """Note what begins or ends with a reading."""
        standing = self.standing.setdefault(record.name, {})
        present = ["alarm-" + name for name in alarm_names(record.alarms)]
        if record.fault:
            present.insert(0, "fault " + record.fault.name)
        for name in [name for name in standing if name not in present]:
            self.add(seconds, f"{record.name}  {name} ended after {_between(standing.pop(name), seconds)}")
        for name in present:
            if name in standing:
                continue
            standing[name] = seconds
            self.alarms += name.startswith("alarm-")
            text = f"{record.name}  {name} began"
            if not record.fault:
                text += f" at {record.value_text(unit, 2)} {unit}"
            self.add(seconds, text)

    def end(self, seconds: float) -> None:
        """Note what has not ended."""
        for channel, standing in self.standing.items():
            for name, since_s in standing.items():
                self.add(seconds, f"{channel}  {name} is still on, after {_between(since_s, seconds)}")


def _between(from_s: float, until_s: float) -> str:
    """Return the difference of two times that are shown in whole seconds."""
    return length(int(until_s) - int(from_s))
