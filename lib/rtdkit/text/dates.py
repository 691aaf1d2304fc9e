"""The calendar: Unix time and days since 1970 to dates in UTC, and back. Runtimes differ in their epoch."""

from micropython import const

from .quoting import quoted

_DAY_S = const(86400)
_DAYS_IN_400_YEARS = const(146_097)


def days_to(year: int, month: int, day: int) -> int:
    """Return the days from the start of 1970 to a date. Month 13 is the next January."""
    month -= 3  # counted from March, a leap day is its year's last
    if month < 0:
        month += 12
        year -= 1
    leap_days = year // 4 - year // 100 + year // 400
    days_before_month = (153 * month + 2) // 5  # from March on, each five months have 153 days
    return 365 * year + leap_days + days_before_month + day - 719_469


def civil(seconds: int) -> "tuple[int, int, int, int, int, int]":
    """Return year, month, day, hour, minute and second of a Unix time."""
    days, seconds = divmod(seconds, _DAY_S)
    # Year and month are each guessed late, and then taken back.
    year = 1970 + days * 400 // _DAYS_IN_400_YEARS + 1
    while days_to(year, 1, 1) > days:
        year -= 1
    month = min((days - days_to(year, 1, 1)) // 28 + 1, 12)
    while days_to(year, month, 1) > days:
        month -= 1
    day = days - days_to(year, month, 1) + 1
    return year, month, day, seconds // 3600, seconds // 60 % 60, seconds % 60


def iso_time(seconds: int, fraction: str = "") -> str:
    """Return a Unix time as 2027-01-31T12:00:00+00:00. `fraction`, such as ".25", follows the seconds."""
    return "%d-%02d-%02dT%02d:%02d:%02d" % civil(seconds) + fraction + "+00:00"


def is_believable(seconds: int) -> bool:
    """Return whether a time lies between 2025 and 2096. A clock that has lost its own shows 1970 or 2000."""
    return 1_735_689_600 <= seconds < 4_000_000_000


def date_of(days: int) -> str:
    """Return days since 1970 as a date such as 2027-01-31."""
    return "%d-%02d-%02d" % civil(days * _DAY_S)[:3]


def day_of(date: str, what: str) -> int:
    """Return a date such as 2027-01-31 as days since 1970. A refusal calls the date `what`."""
    parts = date.split("-")
    if [len(part) for part in parts] == [4, 2, 2] and "".join(parts).isdigit():
        year, month, day = [int(part, 10) for part in parts]
        days = days_to(year, month, day)
        if year > 1970 and 1 <= month <= 12 and day and days < days_to(year, month + 1, 1):
            return days
    raise ValueError(f"{what} must be a date such as 2027-01-31, not {quoted(date)}")
