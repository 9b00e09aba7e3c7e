"""Python's values as the cells of a table.

The spellings themselves are in the native module, so a value gives the same text here as through Arrow or from a file.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from ._names import name_of
from ._native import Spelling

_EPOCH = datetime(1970, 1, 1)
# NumPy's units. Months and years have no fixed length, and are turned into days first.
_NANOS_IN = {"W": 604_800 * 10**9, "D": 86_400 * 10**9, "h": 3600 * 10**9, "m": 60 * 10**9}
_NANOS_IN |= {"s": 10**9, "ms": 10**6, "us": 1000, "ns": 1}


def is_a(value: object, module: str, kind: str) -> bool:
    """Whether a value is of another library's class, without importing that library."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def cell(value: object) -> str:
    """The text of a value. That of a missing one is empty."""
    if isinstance(value, str):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        return Spelling.of_float(value)
    if isinstance(value, Decimal):
        return _decimal(value)
    if isinstance(value, date | time | timedelta):
        return _time(value)
    if isinstance(value, bytes | bytearray | memoryview):
        return Spelling.of_bytes(bytes(value))
    if isinstance(value, list):
        return Spelling.of_list([cell(item) for item in value])
    if isinstance(value, set):
        return Spelling.of_list(sorted(map(cell, value)))
    if isinstance(value, Mapping):
        return Spelling.of_record([(cell(name), cell(item)) for name, item in value.items()])
    if is_a(value, "numpy", "generic") or is_a(value, "numpy", "ndarray"):
        return _numpy(value)
    return name_of(value)


def _decimal(number: Decimal) -> str:
    is_negative, digits, exponent = number.as_tuple()
    if not isinstance(exponent, int):
        return "" if number.is_nan() else Spelling.of_float(float(number))
    return Spelling.of_decimal("-" * is_negative + "".join(map(str, digits)), -exponent)


def _nanos(length: timedelta) -> int:
    # The parts are added up, since pandas cannot divide its longest lengths.
    seconds = length.days * 86_400 + length.seconds
    return seconds * 10**9 + length.microseconds * 1000 + int(getattr(length, "nanoseconds", 0))


def _time(value: date | time | timedelta) -> str:
    if isinstance(value, timedelta):
        return Spelling.of_clock(_nanos(value))
    if isinstance(value, date) and not isinstance(value, datetime):
        return Spelling.of_time(_nanos(value - _EPOCH.date()), False)
    clock = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if isinstance(value, time):
        return Spelling.of_clock(_nanos(clock))
    offset = value.utcoffset()
    since_epoch = value.date() - _EPOCH.date() + clock - (offset or timedelta())
    return Spelling.of_time(_nanos(since_epoch) + getattr(value, "nanosecond", 0), offset is not None)


def _numpy(value: Any) -> str:
    numpy, kind = sys.modules["numpy"], value.dtype.kind
    if value.ndim > 0:
        return cell(list(value))
    if kind == "f":
        # By way of its shortest text, a float32 of 0.1 stays 0.1.
        return Spelling.of_float(float(str(value)))
    if kind not in "mM":
        return cell(value.item())
    if numpy.isnat(value):
        return ""
    unit, count = numpy.datetime_data(value.dtype)
    if unit not in _NANOS_IN:
        return cell(value.astype("M8[D]")) if kind == "M" and unit in "YM" else str(value)
    nanos = int(value.astype("int64")) * count * _NANOS_IN[unit]
    return Spelling.of_time(nanos, False) if kind == "M" else Spelling.of_clock(nanos)
