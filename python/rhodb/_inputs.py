"""Reduces whatever `load` is given to paths, streams of bytes, Arrow streams and rows.

Other libraries' objects are known by their methods, so that none of those libraries has to be imported.
"""

from __future__ import annotations

import itertools
import math
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from ._errors import Error, as_error
from ._names import name_of
from ._native import Source

T = TypeVar("T")

_ROWS_AT_ONCE = 4096
_BYTES_AT_ONCE = 1 << 20
_NODE_COLUMN = "NetworkX node"


def sources(given: Any, name: str, format: str | None, keywords: dict[str, object]) -> list[Source]:
    """`name` is what messages call an input that has no name of its own. It may add to the write's `keywords`."""
    if isinstance(given, str | os.PathLike):
        return [Source.path(os.fsdecode(given), format)]
    if _is_a(given, "pandas", "DataFrame"):
        return [_pandas(given, name)]
    if hasattr(given, "__arrow_c_stream__") and not _is_a(given, "pandas", "Series"):
        with as_error("invalid_input", f"read {name}", ValueError, TypeError):
            return [Source.arrow(name, given.__arrow_c_stream__())]
    if _is_a(given, "networkx", "Graph"):
        return _networkx(given, name, keywords)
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
    if isinstance(first[0], str | os.PathLike):
        return [source for path in items for source in sources(path, name, format, keywords)]
    if isinstance(first[0], tuple) and any(hasattr(term, "n3") for term in first[0]):
        return [Source.stream(name, _trig(items, name), "trig")]
    return [_table(name, ["source", "relation", "target"], _triples(items, name))]


def _is_a(value: object, module: str, kind: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def _batches(items: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(itertools.islice(rest, _ROWS_AT_ONCE)):
        yield batch


def _cell(value: object) -> str:
    """Spells a value as it would be spelled if it came through Arrow."""
    if isinstance(value, str):
        return value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return ";".join(map(_cell, value))
    return value.isoformat() if hasattr(value, "isoformat") else name_of(value)


def _table(name: str, header: list[str], rows: Iterable[Iterable[object]]) -> Source:
    return Source.rows(name, header, _batches([_cell(value) for value in row] for row in rows))


def _chunks(file: Any) -> Iterator[bytes]:
    while chunk := file.read(_BYTES_AT_ONCE):
        yield chunk.encode() if isinstance(chunk, str) else bytes(chunk)


def _triples(items: Iterable[Any], name: str) -> Iterator[tuple[object, ...]]:
    for number, item in enumerate(items, 1):
        triple = tuple(item) if isinstance(item, Iterable) and not isinstance(item, str | Mapping) else ()
        if len(triple) != 3:
            raise Error(
                f"{name}, item {number}: expected (source, relation, target), and found {item!r:.80}", "invalid_input"
            )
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


def _pandas(frame: Any, name: str) -> Source:
    # An index with a name is a column, such as the ids. One without is only the numbering of the rows.
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = (frame.reset_index(named) if named else frame).reset_index(drop=True)
    if list(frame.columns) != list(range(frame.shape[1])):
        try:
            return Source.arrow(name, frame.__arrow_c_stream__())
        except (ImportError, AttributeError, ValueError, TypeError, OverflowError, NotImplementedError):
            # pandas needs pyarrow for this, and a column that mixes numbers with texts has no Arrow type.
            header = [str(column) for column in frame.columns]
    else:
        header = []
    plain = frame.astype(object).where(frame.notna(), None)
    return _table(name, header, plain.itertuples(index=False, name=None))


def _networkx(graph: Any, name: str, keywords: dict[str, object]) -> list[Source]:
    """The edges as an edge table and the nodes as a node table, with a column for each attribute."""
    if len(set(map(_cell, graph))) < len(graph):
        raise Error(
            f"cannot load {name}: some of its nodes differ only in their type, such as 1 and '1'", "invalid_input"
        )

    def header(own: list[str], attributes: list[object]) -> list[str]:
        return own + [f"{key} attribute" if str(key).lower() in own else str(key) for key in attributes]

    tables = []
    if graph.number_of_edges():
        of_edges = list(dict.fromkeys(key for *_, data in graph.edges(data=True) for key in data))
        columns = header(["source", "target"], of_edges)
        if graph.is_multigraph() and any(isinstance(key, str) for *_, key in graph.edges(keys=True)):
            # Keys that are not just the numbers of parallel edges name their relations.
            keyed = graph.edges(keys=True, data=True)
            edges = (
                (a, b, *map(data.get, of_edges), key if isinstance(key, str) else None) for a, b, key, data in keyed
            )
            columns.append("edge type")
        else:
            edges = ((a, b, *map(data.get, of_edges)) for a, b, data in graph.edges(data=True))
        tables.append(_table(f"the edges of {name}", columns, edges))
    of_nodes = list(dict.fromkeys(key for _, data in graph.nodes(data=True) for key in data))
    # A node with no attribute and no edge makes no statement. It is passed on so that the report counts it.
    described = [(node, data) for node, data in graph.nodes(data=True) if data or not graph.degree(node)]
    if described:
        nodes = ((node, *map(data.get, of_nodes)) for node, data in described)
        # Naming the column keeps attributes such as "start" and "end" from making this an edge table.
        key = _NODE_COLUMN if keywords.setdefault("id_column", _NODE_COLUMN) == _NODE_COLUMN else "id"
        tables.append(_table(f"the nodes of {name}", header([key], of_nodes), nodes))
    return tables
