"""The rankings by a value: beside igraph's k shortest paths, and beside `strength` on generated payments.

It needs tables/air-routes and tables/string in the data folder.
"""

import csv
import itertools
import math
import random
import statistics
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import occurrences
from measure import Json, Setup, ask, clocked, row

PAIRS = 100

# The ends of a link, and a cost that adds up along a path.
Edge = tuple[str, str, float]


def beside_igraph(
    what: str, database: Path, edges: Sequence[Edge], fields: Json, cost: Callable[[float], float]
) -> None:
    """The totals of each pair's ten best must agree. `cost` turns one of rhodb's scores into a total."""
    import igraph

    warnings.filterwarnings("ignore", "Couldn't reach some vertices")
    graph = igraph.Graph.TupleList(edges, directed="shapes" in fields, weights=True)
    weights, rng = graph.es["weight"], random.Random(1)
    pairs = (rng.sample(graph.vs["name"], 2) for _ in range(2 * PAIRS))
    queries = [{"op": "relate", "from": f"urn:rhodb:id:{a}", "to": f"urn:rhodb:id:{b}", **fields} for a, b in pairs]
    ours, theirs = ask(database, queries[:PAIRS], queries[PAIRS:]), []
    for query, answer in zip(queries, ours.answers, strict=False):
        start, end = (query[side].removeprefix("urn:rhodb:id:") for side in ("from", "to"))
        paths, took = clocked(partial(graph.get_k_shortest_paths, start, end, 10, weights="weight", output="epath"))
        theirs.append(took)
        totals = [sum(weights[edge] for edge in path) for path in paths]
        for total, result in itertools.zip_longest(totals, answer["results"]):
            if total is None or result is None or not math.isclose(total, cost(result["score"]), abs_tol=1e-9):
                raise SystemExit(f"{query}: the peer has {total}, and rhodb {result}")
    median = statistics.median(theirs)
    row(what, ours, f"igraph: median {median:.1f} ms, with equal totals", f"{median / ours.median:.1f}× as fast")


def on_real_tables(setup: Setup) -> None:
    with (setup.data / "tables/air-routes/air-routes-latest-edges.csv").open(newline="") as lines:
        routes = [
            (edge["~from"], edge["~to"], float(edge["dist:int"])) for edge in csv.DictReader(lines) if edge["dist:int"]
        ]
    fields: Json = {"ranking": "shortest", "by": "dist", "shapes": ["forward"]}
    beside_igraph(
        "The 10 shortest forward routes by `dist`", setup.database("tables/air-routes"), routes, fields, float
    )

    rows = occurrences.read_rows(setup.data / "tables/string/string_interactions.tsv.xz")
    pairs = [(pair["#node1"], pair["node2"], -math.log(float(pair["combined_score"]))) for pair in rows]
    fields = {"ranking": "likeliest", "by": "combined_score"}
    what = "The 10 likeliest chains by `combined_score`"
    beside_igraph(what, setup.database("tables/string"), pairs, fields, lambda score: -math.log(score))


def on_payments(setup: Setup) -> None:
    database, pairs = occurrences.payments(setup), occurrences.payment_pairs(25)
    rankings: dict[str, Json] = {
        "shortest": {"by": "amount"},
        "likeliest": {"by": "amount", "scale": 10_000},
        "widest": {"by": "amount"},
    }
    for hubs, limit in (("`max_degree` 1,000", {"max_degree": 1000}), ("the hubs", {})):

        def timed(fields: Json, limit: Json = limit) -> tuple[float, str]:
            queries = [pair | fields | limit | {"max_length": 6} for pair in pairs]
            times = ask(database, queries[:20], queries[20:])
            return times.median, str(times)

        strength, _ = timed({"ranking": "strength"})
        for ranking, fields in rankings.items():
            median, times = timed({"ranking": ranking} | fields)
            beside = f"`strength`: median {strength:.1f} ms"
            row(f"Top 10 by `{ranking}` at length 6, with {hubs}", times, beside, f"{median / strength:.1f}× its time")
