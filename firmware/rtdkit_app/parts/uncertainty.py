"""Gives each reading its uncertainty."""

from micropython import const

from rtdkit.text.numbers import decimal, square_root
from rtdkit.uncertainty import Budget

from .part import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..record import Record
    from ..settings.plan import Plan
    from ..uptime import Uptime

_SAME_UK = const(250_000)  # the budget's terms are worked out again once a reading has moved further
_ASSUMED_AGE_DAYS = const(365)  # of a calibration, if its date or today's is unknown
_USUAL_UK = const(300_000)  # a first guess for a root
_BENDS = const(16)  # how many the noise is taken from
_STEP_BENDS = const(2)  # so many of the largest are left out, since a step in temperature makes them


class _Account:
    """One channel's budget, or `why_not` if it has none, and its noise."""

    def __init__(self) -> None:
        self.basis: list[object] = []  # all that the budget was made from
        self.budget: Budget | None = None
        self.why_not = "it is not set up"
        self.calibrated_day = 0  # since 1970, or 0 if unknown
        self.offset_uk = 0  # the term for the setting `offset`
        # The budget's terms take long to work out, so the sum of their squares is kept.
        self.squares = 0
        self.terms_uk = 0  # the temperature that they are for
        self.terms_day = -1  # and the day
        self.recent: list[int] = []  # the last two readings, if there was no fault since
        self.bends: list[int] = []  # how far each reading was from the line through the two before it

    def add(self, microcelsius: "int | None") -> None:
        """Take a reading for the noise. None is a fault."""
        if microcelsius is None:
            self.recent.clear()
            return
        if len(self.recent) == 2:
            first, second = self.recent
            self.recent.pop(0)
            if len(self.bends) == _BENDS:
                self.bends.pop(0)
            self.bends.append(abs(first - 2 * second + microcelsius))
        self.recent.append(microcelsius)

    def terms(self) -> "list[tuple[str, int]]":
        """Return the causes other than noise, for `terms_uk` and `terms_day`."""
        assert self.budget
        age_days = _ASSUMED_AGE_DAYS
        if 0 < self.calibrated_day <= self.terms_day:
            age_days = self.terms_day - self.calibrated_day
        curve = self.budget.curve
        within_curve = min(max(self.terms_uk, curve.low), curve.high)
        terms = self.budget.terms(within_curve, 0, age_days)
        if self.offset_uk:
            terms.append(("offset", self.offset_uk))
        return terms

    def noise(self) -> int:
        """Return the rms of the noise. A steady ramp has no bends, and so adds nothing."""
        bends = sorted(self.bends)[:-_STEP_BENDS]
        if not bends:
            return 0
        squares = 0
        for bend in bends:
            squares += bend * bend
        # A bend has 6 times a reading's variance. Without the largest bends, about 3.6 times is left.
        variance = squares * 10 // (36 * len(bends))
        return square_root(variance, 30_000)


def _accounts(plan: "Plan", earlier: "list[_Account]") -> "Iterator[_Account]":
    """Yield one for each channel: the earlier one, if it still holds.

    A generator's frame is not on CircuitPython's small stack.
    """
    settings = plan.settings
    for index, channel in enumerate(plan.channels):
        number = channel.number
        basis: list[object] = [channel.setup, channel.problem, plan.duty(number)]
        basis += [settings.get(name, number) for name in ("rref", "class", "rref_tolerance", "gain_for")]
        if index < len(earlier) and earlier[index].basis == basis:
            yield earlier[index]
            continue
        account = _Account()
        account.basis = basis
        # The error is taken to lie anywhere within the offset's size: at k = 2, that is 2 / sqrt(3) of it.
        account.offset_uk = abs(settings.number("offset", number, 6)) * 1155 // 1000
        if channel.problem or not channel.probe:
            yield account
            continue
        if settings.get("adc", number):
            account.why_not = "the accuracy of the board's ADC is unknown"
            yield account
            continue
        curve = channel.probe.curve
        _, _, known_ohms = settings.get("gain_for", number).partition("ohms=")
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
                known_ohms=known_ohms or 0,
            )
            date = curve.trim_date or curve.date
            if date:
                from rtdkit.text.dates import day_of

                account.calibrated_day = day_of(date[:10], "date")
        except ValueError as error:  # from the date too, which is free text
            account.why_not = str(error)
        yield account


class Uncertainty(Part):
    def __init__(self, uptime: "Uptime") -> None:
        self.uptime = uptime
        self.accounts: list[_Account] = []

    def adopt(self, plan: "Plan", records: "list[Record]") -> None:
        self.records = records
        # Should the new accounts fail, it is better to give no figure than an outdated one.
        self.retire()
        earlier = self.accounts
        self.accounts = []
        self.accounts = list(_accounts(plan, earlier))
        for account, old, record in zip(self.accounts, earlier, records):
            account.recent = old.recent
            account.bends = old.bends
            if record.microcelsius is None:  # the channel measures otherwise now, so its noise may differ
                account.recent.clear()
                account.bends.clear()
        for record in records:
            self._set_uncertainty(record)

    def take(self, record: "Record") -> None:
        if self.accounts:
            self.accounts[record.number - 1].add(record.microcelsius)
            self._set_uncertainty(record)

    def retire(self) -> None:
        for record in self.records:
            record.uncertainty = None

    def terms(self, record: "Record") -> "list[tuple[str, int]]":
        """Return the causes with their sizes in micro-kelvin, in no order; none if there is no figure."""
        if record.uncertainty is None:
            return []
        account = self.accounts[record.number - 1]
        return account.terms() + [("noise", 2 * account.noise())]

    def _set_uncertainty(self, record: "Record") -> None:
        account = self.accounts[record.number - 1]
        microcelsius = record.microcelsius
        record.uncertainty = None
        if microcelsius is None or not account.budget:
            return
        today = self.uptime.today()
        if today != account.terms_day or abs(microcelsius - account.terms_uk) > _SAME_UK:
            account.squares = 0
            account.terms_uk = microcelsius
            account.terms_day = today
        if not account.squares:
            account.squares = sum([size * size for _, size in account.terms()])
        noise_uk = 2 * account.noise()
        record.uncertainty = square_root(account.squares + noise_uk * noise_uk, _USUAL_UK)
