"""Gives each reading its uncertainty."""

from micropython import const

from rtdkit.text.dates import day_of
from rtdkit.text.numbers import decimal, square_root
from rtdkit.uncertainty import Budget, combined

from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..record import Record
    from ..settings.plan import Plan
    from ..uptime import Uptime

_SAME_UK = const(250_000)  # within which the terms are not worked out again
_NOISE_READINGS = const(16)


class _Account:
    """One channel's budget, or `why_not`, and its noise."""

    def __init__(self) -> None:
        self.budget: Budget | None = None
        self.why_not = "it is not set up"
        self.terms: list[tuple[str, int]] = []
        self.others: list[tuple[str, int]] = []
        self.made_for: tuple[int, int] | None = None  # the temperature and the day
        self.recent: list[int] = []
        self.bends: list[int] = []  # how far each reading was from the line through the two before it
        self.calibrated = 0  # the day

    def listen(self, value: "int | None") -> None:
        self.recent = [] if value is None else self.recent[-2:] + [value]
        if len(self.recent) == 3:
            first, second, third = self.recent
            self.bends = self.bends[1 - _NOISE_READINGS :] + [abs(first - 2 * second + third)]

    def noise(self) -> int:
        """Return the rms. A ramp adds nothing, and the two largest bends may be those of a step."""
        bends = sorted(self.bends)[:-2]
        return (
            square_root(sum([each * each for each in bends]) * 10 // (36 * len(bends)), 30_000)
            if bends
            else 0
        )


def _accounts(plan: "Plan") -> "Iterator[_Account]":
    """Yield one for each channel. A generator's frame is not on CircuitPython's small stack."""
    for channel in plan.channels:
        account = _Account()
        settings, number = plan.settings, channel.number
        offset = abs(settings.number("offset", number, 6)) * 1155 // 1000
        account.others = [("offset", offset)] if offset else []
        if channel.problem or not channel.probe:
            yield account
            continue
        if settings.get("adc", number):
            account.why_not = "the accuracy of the board's ADC is unknown"
            yield account
            continue
        curve = channel.probe.curve
        try:
            account.budget = Budget(
                curve,
                settings.get("rref", number),
                settings.number("wires", number),
                grade=settings.get("class", number),
                rref_tolerance=settings.get("rref_tolerance", number),
                lead=settings.get("lead", number),
                duty=decimal(plan.duty(number), 3),
                method=settings.get("method", number),
                known_ohms=settings.get("gain_for", number).partition("ohms=")[2] or 0,
            )
            account.calibrated = day_of((curve.trim_date or curve.date)[:10], "date")
        except ValueError as error:  # from a date too, which is free text
            account.why_not = str(error)
        yield account


class Uncertainty(Part):
    def __init__(self, uptime: "Uptime") -> None:
        self.uptime = uptime
        self.accounts: list[_Account] = []

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.records = records
        for record in records:
            record.uncertainty = None
        earlier, self.accounts = self.accounts, []  # if the next line fails, no figure beats an outdated one
        self.accounts = list(_accounts(plan))
        for account, old, record in zip(self.accounts, earlier, records):
            if record.microcelsius is not None:  # it measures as before
                account.recent, account.bends = old.recent, old.bends
        for record in records:
            self._state(record)

    def take(self, record: "Record") -> None:
        if self.accounts:
            self.accounts[record.number - 1].listen(record.microcelsius)
            self._state(record)

    def retire(self) -> None:
        for record in self.records:
            record.uncertainty = None

    def terms(self, record: "Record") -> "Iterator[tuple[str, int]]":
        """Yield the causes with their sizes, in no order; none if there is no figure."""
        account, value = self.accounts[record.number - 1], record.microcelsius
        if value is None or not account.budget:
            return
        today, made_for = self.uptime.today(), account.made_for
        if not made_for or abs(value - made_for[0]) > _SAME_UK or today != made_for[1]:
            curve = account.budget.curve
            days = today - account.calibrated if 0 < account.calibrated <= today else 365
            account.terms = account.budget.terms(min(max(value, curve.low), curve.high), 0, days)
            account.made_for = value, today
        yield from account.terms + account.others + [("noise", 2 * account.noise())]

    def _state(self, record: "Record") -> None:
        terms = list(self.terms(record))
        record.uncertainty = combined([size for _, size in terms]) if terms else None
