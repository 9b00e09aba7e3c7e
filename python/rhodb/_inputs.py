"""Reduces whatever `load` is given to paths, streams of bytes, Arrow streams and rows.

Other libraries' objects are known by their methods, so that none of those libraries has to be imported.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from ._cells import cell, is_a
from ._errors import Error, as_error
from ._native import Source

T = TypeVar("T")

_ROWS_AT_ONCE = 4096
_BYTES_AT_ONCE = 1 << 20
_NOT_TRIPLES = "give the NetworkX graph itself, since its edges are not (source, relation, target)"


def sources(given: Any, name: str, format: str | None) -> list[Source]:
    """`name` is what messages call an input that has no name of its own."""
    if isinstance(given, str | os.PathLike):
        return [Source.path(os.fsdecode(given), format)]
    if is_a(given, "pandas", "DataFrame"):
        return [_pandas(given, name)]
    if is_a(given, "polars", "DataFrame"):
        given = _polars(given)
    if hasattr(given, "__arrow_c_stream__") and not is_a(given, "pandas", "Series"):
        with as_error("invalid_input", f"read {name}", ValueError, TypeError):
            return [Source.arrow(name, given.__arrow_c_stream__())]
    if is_a(given, "networkx", "Graph"):
        return [_networkx(given, name)]
    if type(given).__module__ == "networkx.classes.reportviews":
        raise Error(f"cannot load {name}; {_NOT_TRIPLES}", "invalid_input")
    if hasattr(given, "read"):
        return [Source.stream(str(getattr(given, "name", name)), _chunks(given), format)]
    if isinstance(given, bytes | Mapping) or not isinstance(given, Iterable):
        kinds = "a path, an open file, a data frame, a NetworkX graph, or triples"
        raise Error(f"cannot load {name}, which is a {type(given).__name__}; give {kinds}", "invalid_input")

    items = iter(given)
    first = list(itertools.islice(items, 1))
    items = itertools.chain(first, items)
    if not first:
        return []
    if _is_input(first[0]):
        return [source for n, item in enumerate(items, 1) for source in sources(item, f"{name}, item {n}", format)]
    if isinstance(first[0], tuple) and any(hasattr(term, "n3") for term in first[0]):
        return [Source.stream(name, _trig(items, name), "trig")]
    return [_table(name, ["source", "relation", "target"], _triples(items, name))]


def _is_input(item: object) -> bool:
    """Whether an item of a list is a whole input, and no triple. A frame would pass for the names of its columns."""
    if isinstance(item, str | os.PathLike) or is_a(item, "networkx", "Graph") or is_a(item, "rdflib", "Graph"):
        return True
    is_row = is_a(item, "pandas", "Series") or is_a(item, "polars", "Series")
    methods = ("__arrow_c_stream__", "read")
    return is_a(item, "pandas", "DataFrame") or (not is_row and any(hasattr(type(item), name) for name in methods))


def _batches(items: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(itertools.islice(rest, _ROWS_AT_ONCE)):
        yield batch


def _table(name: str, header: list[str], rows: Iterable[Iterable[object]]) -> Source:
    return Source.rows(name, header, _batches([cell(value) for value in row] for row in rows))


def _chunks(file: Any) -> Iterator[bytes]:
    while chunk := file.read(_BYTES_AT_ONCE):
        yield chunk.encode() if isinstance(chunk, str) else bytes(chunk)


def _triples(items: Iterable[Any], name: str) -> Iterator[tuple[object, ...]]:
    for number, item in enumerate(items, 1):
        is_row = type(item) in (tuple, list) or (
            isinstance(item, Iterable) and not isinstance(item, bytes | Mapping) and not _is_input(item)
        )
        triple = tuple(item) if is_row else ()
        if len(triple) != 3:
            raise Error(
                f"{name}, item {number}: expected (source, relation, target), and found {item!r:.80}", "invalid_input"
            )
        if isinstance(triple[2], dict):
            raise Error(f"{name}, item {number}: a dictionary is no target; {_NOT_TRIPLES}", "invalid_input")
        yield triple


def _trig(statements: Iterable[Any], name: str) -> Iterator[bytes]:
    """The triples or quads of rdflib, whose terms spell themselves."""

    def spelled(statement: Any) -> str:
        triple = " ".join(term.n3() for term in statement[:3])
        graph = getattr(statement[3], "identifier", statement[3]) if len(statement) > 3 else None
        if graph is None or str(graph) == "urn:x-rdflib:default":
            return f"{triple} .\n"
        return f"{graph.n3()} {{ {triple} }}\n"

    for batch in _batches(statements):
        # rdflib raises a plain Exception for an invalid IRI.
        with as_error("invalid_input", f"read {name} as rdflib terms", Exception):
            chunk = "".join(map(spelled, batch)).encode()
        yield chunk


def _cell_of_frame(value: object) -> str:
    """In a frame a tuple is a list, as it is for Arrow. Elsewhere it is a name, such as that of a node of a grid."""
    return cell(list(value) if isinstance(value, tuple) else value)


def _has_objects(column: Any) -> bool:
    """Whether Arrow would guess a type for a column of pandas, or would have only its inner numbers."""
    kind = getattr(getattr(column.dtype, "categories", None), "dtype", column.dtype)
    return str(kind).startswith(("period", "interval")) or (
        str(kind) == "object" and not all(isinstance(value, str) for value in column)
    )


def _pandas(frame: Any, name: str) -> Source:
    # An index with a name is a column, such as the ids. One without is only the numbering of the rows.
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    header = [] if list(frame.columns) == list(range(frame.shape[1])) else [str(column) for column in frame.columns]
    if header:
        for at in range(frame.shape[1]):
            if _has_objects(frame.iloc[:, at]):
                frame.isetitem(at, [_cell_of_frame(value) for value in frame.iloc[:, at].array])
        # pandas needs pyarrow for this, and some of its types have no match there.
        with contextlib.suppress(
            ImportError, AttributeError, ValueError, TypeError, OverflowError, NotImplementedError
        ):
            return Source.arrow(name, frame.__arrow_c_stream__())
    columns = (map(_cell_of_frame, frame.iloc[:, at].array) for at in range(frame.shape[1]))
    return _table(name, header, zip(*columns, strict=True))


def _polars(frame: Any) -> Any:
    """The frame with texts in place of the columns that Polars hands over in ways of its own."""
    polars = sys.modules["polars"]
    own = ("Object", "Null", "Int128", "UInt128")
    return frame.with_columns(
        polars.Series(name, [_cell_of_frame(value) for value in frame[name].to_list()], dtype=polars.String)
        for name, kind in frame.schema.items()
        if set(re.findall(r"(?<!')\b\w+", str(kind))).intersection(own)
    )


def _networkx(graph: Any, name: str) -> Source:
    """The graph as node-link JSON, so that it means what its file would. A line is an edge, and below those a node."""
    if len(set(map(cell, graph))) < len(graph):
        raise Error(
            f"cannot load {name}: some of its nodes differ only in their type, such as 1 and '1'", "invalid_input"
        )

    def item(data: Mapping[object, object], **own: object) -> str:
        # Apart from the ends and the key, an attribute may have any name.
        attributes = {str(key): cell(value) for key, value in data.items()}
        return json.dumps({key: cell(value) for key, value in own.items()} | {"attributes": attributes})

    def joined(items: Iterable[str]) -> Iterator[bytes]:
        for number, batch in enumerate(_batches(items)):
            yield ((",\n" if number else "") + ",\n".join(batch)).encode()

    def chunks() -> Iterator[bytes]:
        yield b'{"multigraph": true, "edges": ['
        if graph.is_multigraph():
            # Keys that are not just the numbers of parallel edges name their relations.
            keyed = graph.edges(keys=True, data=True)
            yield from joined(
                item(data, source=a, target=b, key=key if isinstance(key, str) else 0) for a, b, key, data in keyed
            )
        else:
            yield from joined(item(data, source=a, target=b) for a, b, data in graph.edges(data=True))
        yield b'],\n"nodes": ['
        yield from joined(item(data, id=node) for node, data in graph.nodes(data=True))
        yield b"]}"

    return Source.stream(name, chunks(), "node-link")
