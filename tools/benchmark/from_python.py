"""The Python package: what it adds to a query, and how it compares with NetworkX and igraph.

It needs the wheel of `tools/wheel` installed, and pyarrow.
"""

import statistics
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import prod
from typing import Any

import peers
from measure import Json, Setup, clocked, row

# The peers list every path, which takes too long at length 4.
LENGTH = 3


def overhead(database: Any, queries: Sequence[Json]) -> None:
    """The time of a call, less the time that the library reports for it."""
    bare, read = [], []
    for query in [*queries] * 5:
        answer, call = clocked(partial(database.relate, query["from"], query["to"]))
        _, reading = clocked(partial(list, answer))
        bare.append(call - answer.elapsed_ms)
        read.append(reading)
    row("Added to a `relate` by Python", f"median {statistics.median(bare):.2f} ms")
    row("Then making objects of its 10 results", f"median {statistics.median(read):.2f} ms")


def strongest(paths: Iterable[Sequence[Any]], degree: Callable[[Any], int]) -> list[float]:
    return sorted((1 / prod(map(degree, path[1:-1])) for path in paths), reverse=True)[:10]


def compare(setup: Setup) -> None:
    import igraph
    import networkx
    import pandas
    import rhodb

    frame = pandas.DataFrame(peers.read_triples(setup.data / "codex-m"), columns=["source", "relation", "target"])
    database = rhodb.Database(setup.scratch / "frame.db")
    _, ours = clocked(partial(database.load, frame, progress=False))
    by_networkx, networkx_load = clocked(partial(networkx.from_pandas_edgelist, frame, edge_attr="relation"))
    ends = frame[["source", "target", "relation"]]
    by_igraph, igraph_load = clocked(partial(igraph.Graph.DataFrame, ends, directed=False, use_vids=False))
    for peer, theirs in (("NetworkX", networkx_load), ("igraph", igraph_load)):
        what = f"Load a frame of {len(frame):,} links"
        row(what, f"{ours:.0f} ms, synced to disk", f"{peer}: {theirs:.0f} ms", f"{theirs / ours:.1f}× as fast")

    queries = setup.read_queries("speed-pairs.jsonl")
    overhead(database, queries)

    degrees = Counter([*frame["source"], *frame["target"]])
    numbered = [degrees[name] for name in by_igraph.vs["name"]]
    by_igraph.simplify()

    def in_networkx(start: str, end: str) -> list[float]:
        return strongest(networkx.all_simple_paths(by_networkx, start, end, LENGTH), degrees.__getitem__)

    def in_igraph(start: str, end: str) -> list[float]:
        return strongest(by_igraph.get_all_simple_paths(start, end, maxlen=LENGTH), numbered.__getitem__)

    def in_rhodb(start: str, end: str) -> list[float]:
        return [result.score for result in database.relate(start, end, ranking="strength", max_length=LENGTH)]

    pairs = [(query["from"], query["to"]) for query in queries[: setup.slow_pairs]]
    own = [clocked(partial(in_rhodb, *pair)) for pair in pairs]
    ours = statistics.median(time for _, time in own)
    for peer, search in (("NetworkX", in_networkx), ("igraph", in_igraph)):
        other = [clocked(partial(search, *pair)) for pair in pairs]
        # The peers merge parallel links, so only the best scores are comparable.
        if any(abs(sum(a[:1]) - sum(b[:1])) > 1e-12 for (a, _), (b, _) in zip(own, other, strict=True)):
            raise SystemExit(f"{peer} finds another best path")
        theirs = statistics.median(time for _, time in other)
        what = f"Top 10 by strength, length {LENGTH}, {len(pairs)} pairs"
        row(
            what,
            f"median {ours:.2f} ms",
            f"{peer}, all simple paths and a sort: {theirs:,.0f} ms",
            f"{theirs / ours:,.0f}×",
        )
