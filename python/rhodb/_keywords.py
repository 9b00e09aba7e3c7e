"""The keywords that each method takes, for type checkers and editors, and their way into JSON.

The keywords of a query are its JSON fields, which the manual's page on querying explains. Those of a write are the
flags of the command line.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias, TypedDict

from ._errors import Error
from ._results import Node

Name: TypeAlias = str | int | Node
"""A label, key, IRI or prefixed name, or part of an earlier answer."""
Names: TypeAlias = Name | Iterable[Name]
Column: TypeAlias = str | int
"""A column's name, or its number from 1."""


class Limits(TypedDict, total=False):
    timeout_ms: int
    memory_mb: int
    lang: str


class Best(Limits, total=False):
    k: int


class Filters(TypedDict, total=False):
    avoid: Names
    only_properties: Names
    exclude_properties: Names
    only_classes: Names
    exclude_classes: Names
    max_degree: int
    scope: str | Iterable[str]


class Paths(Filters, total=False):
    min_length: int
    max_length: int
    shapes: Iterable[Literal["forward", "backward", "join", "zigzag"]]


class Counting(Limits, Paths, total=False):
    via: Names


class SemRank(Best, total=False):
    mode: float
    keywords: Names


class Relating(Counting, SemRank, total=False):
    ranking: Literal["semrank", "strength", "weighted"]
    two_phase: bool
    weights: Mapping[str, float]
    context: Mapping[str, float]
    trust: Mapping[str, float]


class Connecting(Best, Filters, total=False):
    pass


class Finding(Best, total=False):
    class_: Name


class Tying(Finding, Paths, total=False):
    indirect: bool


class Likening(SemRank, total=False):
    max_length: int
    siblings: bool
    match_classes: bool


class Sharing(Best, total=False):
    max_length: int
    ceiling: Name


class Walking(Finding, total=False):
    edge_weights: Mapping[str, float]
    towards: Names


class Searching(Walking, total=False):
    terms: Iterable[Mapping[str, str]]
    blend: float
    decay: float
    threshold: float
    distance: int
    max_matches: int


class Working(TypedDict, total=False):
    memory_mb: int
    threads: int


class Reading(Working, total=False):
    source: str
    base: str
    strict: bool
    skip_invalid: bool
    simplify: bool
    languages: str | Iterable[str]
    skip_properties: str | Iterable[str]
    contexts: Mapping[str, str | os.PathLike[str]]
    from_column: Column
    to_column: Column
    relation_column: Column
    relation: str
    id_column: Column
    label_column: Column
    type_column: Column
    link_columns: Column | Iterable[Column]
    no_header: bool
    delimiter: str
    sheet: str | int
    tables: bool


class Loading(Reading, total=False):
    type_properties: str | Iterable[str]
    subclass_properties: str | Iterable[str]
    label_properties: str | Iterable[str]


_ONE_NAME = {
    *("class", "ceiling", "name", "sheet"),
    *("from_column", "to_column", "relation_column", "id_column", "label_column", "type_column"),
}
_MANY_NAMES = {
    *("from", "to", "entities", "via", "avoid", "towards", "keywords", "scope", "shapes"),
    *("only_properties", "exclude_properties", "only_classes", "exclude_classes"),
    *("languages", "skip_properties", "link_columns", "type_properties", "subclass_properties", "label_properties"),
}


def name_of(name: object) -> str:
    """The text that names something. A number names the key that it was in a table."""
    if isinstance(name, str):
        return name
    if isinstance(name, Node):
        return name.id
    if isinstance(name, Real) and not isinstance(name, Integral) and float(name).is_integer():
        return str(int(float(name)))
    return str(name)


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
        if field in _ONE_NAME:
            value = name_of(value)
        elif field in _MANY_NAMES:
            is_one = isinstance(value, str) or not isinstance(value, Iterable)
            value = [name_of(value)] if is_one else [name_of(name) for name in value]
        fields[field] = value
    try:
        return _ENCODER.encode(fields)
    except (TypeError, ValueError) as cause:
        raise Error(f"invalid keyword: {cause}", code) from cause
