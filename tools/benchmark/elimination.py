"""What eliminating dangling trees gains.

A removal leaves entities in the core. So tying every entity into the core and then removing the ties gives the same
graph with nothing eliminated.
"""

import json
import random
import re
import statistics
import subprocess
from collections import defaultdict
from pathlib import Path

from measure import RHODB, Json, Setup, ask, row, run

NOT_LINKS = re.compile(r"22-rdf-syntax-ns#type>|rdf-schema#(subClassOf|subPropertyOf|domain|range)>")


def export(database: Path, file: Path) -> dict[str, list[str]]:
    """Writes N-Triples with IRIs for blank nodes, so that they can be named. Returns each entity's neighbours."""
    neighbours = defaultdict(list)
    command: list[str | Path] = [RHODB, "export", database, "--format", "ntriples"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process, file.open("w") as out:
        for line in process.stdout or ():
            terms = [f"<urn:blank:{term[2:]}>" if term.startswith("_:") else term for term in line[:-3].split(" ", 2)]
            print(*terms, ".", file=out)
            if terms[2].startswith("<") and not NOT_LINKS.search(terms[1]):
                neighbours[terms[0]].append(terms[2])
                neighbours[terms[2]].append(terms[0])
    return neighbours


def nearby_pairs(neighbours: dict[str, list[str]], count: int) -> list[Json]:
    """The ends of random walks of four steps."""
    rng, entities, pairs = random.Random(1), list(neighbours), list[Json]()
    while len(pairs) < count:
        start = end = rng.choice(entities)
        for _ in range(4):
            end = rng.choice(neighbours[end])
        if start != end:
            pairs.append({"op": "relate", "from": start, "to": end})
    return pairs


def compare(setup: Setup) -> None:
    for name in ("rico", "doremus"):
        graph, ties, trees, flat = (
            setup.scratch / f"{name}-{part}" for part in ("graph.nt", "ties.nt", "trees", "flat")
        )
        neighbours = export(setup.database(name), graph)
        ties.write_text("".join(f"{entity} <urn:tie> <urn:post:{post}> .\n" for entity in neighbours for post in "ab"))
        run(RHODB, "load", trees, graph)
        run(RHODB, "load", flat, graph, ties)
        run(RHODB, "remove", flat, ties)
        graph.unlink()
        ties.unlink()

        pairs = nearby_pairs(neighbours, 400)
        cells, medians = [], []
        for database in (trees, flat):
            stats = json.loads(subprocess.check_output([RHODB, "stats", database, "--format", "json"]))
            explained = ask(database, (pair | {"op": "explain"} for pair in pairs[200:])).answers
            elements = statistics.median(answer["explanation"]["elements"] for answer in explained)
            medians.append(ask(database, pairs[200:], pairs[:200]).median)
            share = stats["eliminated_entities"] / len(neighbours)
            cells.append(f"{share:.0%} eliminated: median {medians[-1]:.2f} ms, {elements:,.0f} elements read")
        row(f"Top 10 on {name}", cells[0], cells[1], f"{medians[1] / medians[0]:.1f}× as fast")
