"""The way of a method's keywords into JSON. `_fields` has their types."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from ._errors import Error
from ._fields import MANY_NAMES, ONE_NAME
from ._names import name_of
from ._times import gap_text, period_text


def _plain(value: object) -> object:
    """What JSON has in place of a value that it lacks, such as a NumPy number or a set."""
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"{value!r} is no text, number, list or dict")


_ENCODER = json.JSONEncoder(default=_plain, allow_nan=False)


def to_json(keywords: Mapping[str, Any], code: str) -> str:
    """A keyword that is None counts as not given. An underscore at the end, as in `class_`, is dropped."""
    fields: dict[str, object] = {}
    for keyword, value in keywords.items():
        if value is None:
            continue
        field = str(keyword).removesuffix("_")
        if field == "during":
            value = period_text(value)
        elif field == "max_gap":
            value = gap_text(value)
        elif field in ONE_NAME:
            value = name_of(value)
        elif field in MANY_NAMES:
            is_one = isinstance(value, str) or not isinstance(value, Iterable)
            value = [name_of(value)] if is_one else [name_of(name) for name in value]
        fields[field] = value
    try:
        return _ENCODER.encode(fields)
    except (TypeError, ValueError) as cause:
        raise Error(f"invalid keyword: {cause}", code) from cause
