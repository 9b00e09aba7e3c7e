"""Python's dates and times, to and from the texts of the JSON."""

from __future__ import annotations

import re
from calendar import monthrange
from datetime import date, datetime, timedelta, timezone
from numbers import Integral
from typing import TypeAlias

Instant: TypeAlias = str | int | date
"""ISO 8601 at any precision, a year, a date, or a datetime. One without a zone is in UTC."""
Period: TypeAlias = Instant | tuple[Instant | None, Instant | None]
"""One of those, a text such as "2010..2015-06", or a first and a last. None leaves that side open."""


def _instant(instant: object) -> object:
    if isinstance(instant, datetime):
        # pandas' NaT is a datetime that differs from itself.
        if instant != instant:
            return ""
        utc = instant.astimezone(timezone.utc).replace(tzinfo=None) if instant.utcoffset() is not None else instant
        return utc.isoformat(timespec="milliseconds")
    if isinstance(instant, date):
        return instant.isoformat()
    if isinstance(instant, Integral):
        return f"{int(instant):0{5 if int(instant) < 0 else 4}}"
    return "" if instant is None else str(instant)


def period_text(period: object) -> object:
    """The text of `during`."""
    if isinstance(period, tuple | list) and len(period) == 2:
        return f"{_instant(period[0])}..{_instant(period[1])}"
    return _instant(period)


def gap_text(gap: object) -> object:
    """The text of `max_gap`."""
    return f"{gap // timedelta(milliseconds=1)}ms" if isinstance(gap, timedelta) else gap


def first_instant(text: str | None) -> datetime | None:
    """When a time begins, in UTC. None if it is open, or before the year 1, which `datetime` cannot hold."""
    if text is None or text.startswith(("-", "0000")):
        return None
    parts = [int(part) for part in re.split("[-T:.]", text)]
    year, month, day, hour, minute, second, millisecond = parts + [1, 1, 1, 0, 0, 0, 0][len(parts) :]
    return datetime(year, month, day, hour, minute, second, 1000 * millisecond, timezone.utc)


def last_instant(text: str | None) -> datetime | None:
    """The last millisecond of such a time, so that of 2011 is on the 31st of December."""
    if text is None or (first := first_instant(text)) is None:
        return None
    # The units that the text leaves out take their greatest values.
    stated = len(re.split("[-T:.]", text))
    month = 12 if stated < 2 else first.month
    day = monthrange(first.year, month)[1] if stated < 3 else first.day
    clock = [first.hour, first.minute, first.second, first.microsecond][: max(stated - 3, 0)]
    hour, minute, second, microsecond = clock + [23, 59, 59, 999_000][len(clock) :]
    return datetime(first.year, month, day, hour, minute, second, microsecond, timezone.utc)
