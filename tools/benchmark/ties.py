"""`related` and `connect`, beside what a Python user would reach for."""

import math
import random
import statistics
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import peers
from measure import Json, Setup, Timed, ask, clocked, row

ASKED = 100
WARM_UP = 100


def measure(database: Path, entities: Sequence[str]) -> dict[str, tuple[list[Json], Timed]]:
    """By the name of its row, each kind of query on random entities, with its answers."""
    rng, total = random.Random(1), WARM_UP + ASKED

    def connect(size: int, k: int) -> list[Json]:
        return [{"op": "connect", "entities": rng.sample(entities, size), "k": k} for _ in range(total)]

    kinds: dict[str, list[Json]] = {
        "`related`, length 3": [{"op": "related", "from": entity} for entity in rng.sample(entities, total)],
        "`connect`, 2 entities, k = 5": connect(2, 5),
        "`connect`, 3 entities, k = 1": connect(3, 1),
        "`connect`, 4 entities, k = 1": connect(4, 1),
    }
    return {name: (all_[WARM_UP:], ask(database, all_[WARM_UP:], all_[:WARM_UP])) for name, all_ in kinds.items()}


def pagerank(links: Sequence[tuple[str, str]], queries: Sequence[Json]) -> list[float]:
    import igraph

    graph = igraph.Graph.TupleList(links)
    return [clocked(partial(graph.personalized_pagerank, reset_vertices=query["from"]))[1] for query in queries]


def steiner(links: Sequence[tuple[str, str]], queries: Sequence[Json], answers: Sequence[Json]) -> tuple[float, str]:
    """The median time of NetworkX's approximation, and how its trees compare."""
    import networkx

    degrees = dict(networkx.MultiGraph(links).degree)
    # It takes costs on links only, so each gets half of the costs of its two entities.
    graph = networkx.Graph()
    graph.add_weighted_edges_from((a, b, math.log2(degrees[a] * degrees[b]) / 2) for a, b in links)
    times, excess = [], []
    for query, answer in zip(queries, answers, strict=False):
        tree, took = clocked(partial(networkx.approximation.steiner_tree, graph, query["entities"], method="mehlhorn"))
        times.append(took)
        cost = sum(math.log2(degrees[entity]) for entity in set(tree) - set(query["entities"]))
        excess.append(cost + math.log2(answer["results"][0]["score"]))
        if excess[-1] < -1e-6:
            raise SystemExit(f"{query}: the peer's tree is better than rhodb's")
    worse = sum(more > 1e-6 for more in excess)
    return statistics.median(
        times
    ), f"weaker in {worse} of {len(excess)}, by a mean factor of {2 ** statistics.fmean(excess):.1f}"


def on_codex(setup: Setup) -> None:
    links = [(a, b) for a, b in peers.read_links(setup.data / "codex-m") if a != b]
    entities = sorted({entity for link in links for entity in link})
    for name, (queries, timed) in measure(setup.database("codex-m"), entities).items():
        if "related" in name:
            theirs = statistics.median(pagerank(links, queries[: setup.slow_pairs]))
            beside = f"igraph's personalised PageRank: median {theirs:.0f} ms"
        else:
            theirs, quality = steiner(links, queries[: setup.slow_pairs], timed.answers)
            beside = f"NetworkX's `steiner_tree`, one tree: median {theirs:,.0f} ms, {quality}"
        ratio = theirs / statistics.median(timed.times[: setup.slow_pairs])
        row(name, timed, beside, f"{ratio:,.0f}× on the first {setup.slow_pairs}")
