"""What may stand for an entity, a class, a property or a column."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral, Real
from typing import TypeAlias

from ._results import Node

Name: TypeAlias = str | int | Node
"""A label, key, IRI or prefixed name, or part of an earlier answer."""
Names: TypeAlias = Name | Iterable[Name]
Column: TypeAlias = str | int
"""A column's name, or its number from 1."""


def name_of(name: object) -> str:
    """The text that names something. A number names the key that it was in a table."""
    if isinstance(name, str):
        return name
    if isinstance(name, Node):
        return name.id
    if isinstance(name, Real) and not isinstance(name, Integral) and float(name).is_integer():
        return str(int(float(name)))
    return str(name)
