"""What the board says of its channels, and the one setting that a comparison borrows."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from rtdkit.curves.base import Curve
from rtdkit.probefile import curve_from
from rtdkit.text import toml_read
from rtdkit.text.quoting import quoted
from rtdkit_app.errors import NOT_A_NUMBER
from rtdkit_app.settings.conditions import trim_conditions
from rtdkit_app.settings.schema import outline
from rtdkit_app.settings.values import Settings

from ..errors import Failure
from ..link.device import Device, Disconnected

_SETTINGS = ("adc", "cs", "wires", "rref", "lead", "gain", "offset", "method")
_PAIR = re.compile(r'(\w+)=("(?:[^"\\]|\\.)*"|\S+)')
_NO_CALIBRATION = {"curve", "serial", "date", "low", "high", "due"}


@dataclass(frozen=True)
class Channel:
    """`conditions` are the settings that its ohms depend on. `probe` holds its probe file's values.

    `curve` is None if the board cannot make one of them either.
    """

    number: int
    name: str
    conditions: str
    offset: float
    probe: dict[str, str]
    curve: Curve | None = field(compare=False)
    method: str = "exact"

    @property
    def calibrated(self) -> bool:
        return bool(self.probe.keys() - _NO_CALIBRATION)

    @property
    def shape(self) -> str:
        """The name of the probe whose shape its curve has, or else the file's kind of curve."""
        kind = self.probe.get("curve", "").strip().lower()
        if kind == "two-point" and not any(key.startswith("z") for key in self.probe):
            return self.probe.get("reference", "pt100").strip().lower()
        return "pt100" if kind in ("cvd", "its90", "actis-crovini") else kind

    @property
    def kind(self) -> str:
        """The kind of probe, in a word that the file from a comparison does not change."""
        if self.curve and self.curve.forward(self.curve.low) > self.curve.forward(self.curve.high):
            return "thermistor"
        if re.match(r"pt\d", self.shape):
            return "platinum"
        return self.shape if self.shape.startswith(("ni", "cu", "ptc")) else "other"

    @property
    def nominal_ohms(self) -> float:
        """At 0 C, or at 25 C for a thermistor."""
        if not self.curve:
            return 0.0
        at = 25_000_000 if self.kind == "thermistor" else 0
        return self.curve.forward(min(max(at, self.curve.low), self.curve.high)) / 1e9

    def words(self) -> list[str]:
        """Return all that its readings depend on, as key=value."""
        values = {"name": self.name, "offset": f"{self.offset:g}", "method": self.method} | self.probe
        return self.conditions.split()[1:] + [f"{key}={value}" for key, value in values.items()]


class Survey:
    """Give `visit` to `watch`. Then `channels` are those found at the latest connect, at `unix_s`."""

    _device: Device

    def __init__(self, wants_uncertainty: bool) -> None:
        self.channels: list[Channel] = []
        self.unix_s = 0.0
        self._wants_uncertainty = wants_uncertainty
        self._undo = ""  # kept over a lost connection, after which the switch may still be on

    @contextmanager
    def visit(self, device: Device) -> Iterator[None]:
        self._device = device
        try:
            device.stream(True)  # only json brings every name unchanged
            try:
                self.channels = [_read(device, n + 1) for n in range(int(device.query("SYST:CHAN?")))]
                self.unix_s = device.now_s()
            except ValueError:
                raise Failure(f"the replies on {device.port} are garbled; check the cable") from None
            device.stream(False)
            if (count := device.query("count?")) not in ("0", NOT_A_NUMBER):
                raise Failure(
                    f"the setting `count` stops the board after {count} readings; "
                    "end that with `rtdkit flash --set count=0`"
                )
            if self._wants_uncertainty:
                self._switch_on(device)
            yield
        finally:
            if self._undo:
                with suppress(Disconnected):
                    device.write("\x15" + self._undo)  # Ctrl-C may have left a reply on its way

    def confirm(self, channels: list[Channel]) -> bool:
        """Raise Failure if these are no longer so. Return False if the board cannot be asked just now."""
        try:
            found = [_read(self._device, each.number) for each in channels]
        except (Disconnected, ValueError):
            return False
        for was, now in zip(channels, found):
            if was != now:
                gone = [word for word in was.words() if word not in now.words()]
                raise Failure(
                    f"{was.name} was changed during the run, so no more points are taken; "
                    f"put back {quoted(' '.join(gone)) if gone else 'its probe file'}, and run this again"
                )
        return True

    def why_no_uncertainty(self, channel: Channel) -> str:
        """Return the board's own words."""
        reply = ""
        with suppress(Disconnected):
            reply = self._device.query(f"*CLS;FETC:UNC? (@{channel.number});:SYST:ERR?")
        found = re.search(r'-\d+,"(.*)"', reply)
        return found[1] if found else f"{channel.name} has no uncertainty"

    def _switch_on(self, device: Device) -> None:
        found = device.query_if_known("uncertainty?")
        if found == "false":
            was_set = re.search(r"(^|, )uncertainty = ", device.query("SETT?"))
            self._undo = self._undo or ("uncertainty off" if was_set else "unset uncertainty")
            device.command("uncertainty on")
        elif found != "true":
            raise Failure("this board states no uncertainty; run `rtdkit flash`, or give --uncertainty")


def choose(channels: list[Channel], text: str) -> Channel:
    """Return the channel with this name or number."""
    if len(channels) < 2:
        raise Failure("the board has one channel, and a comparison takes two or more; add one with ch2.cs")
    found = [each for each in channels if text in (each.name, str(each.number), f"ch{each.number}")]
    if len(found) != 1:
        known = ", ".join(f"{each.number} ({each.name})" for each in channels)
        raise Failure(f"{quoted(text)} names no single channel; give --reference one of {known}")
    return found[0]


def _read(device: Device, number: int) -> Channel:
    values = {}
    # In one line, since rows grow old while a slow board answers. Only a name can hold a semicolon.
    names = (*_SETTINGS, "name")
    replies = device.query(";".join(f"ch{number}.{name}?" for name in names)).split(";", len(_SETTINGS))
    for name, reply in zip(names, replies, strict=True):
        absent = reply == NOT_A_NUMBER or (reply == "none" and name != "name")
        values[f"ch{number}.{name}"] = "" if absent else reply
    settings = Settings(outline(), {}, values)
    pairs = _PAIR.findall(device.query(f"CAL? (@{number})"))
    pairs += _PAIR.findall(device.query_if_known(f"CAL:HIST? (@{number})"))
    probe = toml_read.loads("".join(f"{key} = {value}\n" for key, value in pairs if key != "gain"))
    try:
        curve = curve_from(probe)
    except ValueError:
        curve = None
    return Channel(
        number,
        settings.get("name", number) or f"ch{number}",
        trim_conditions(settings, number),
        float(settings.get("offset", number) or 0),
        probe,
        curve,
        settings.get("method", number),
    )
