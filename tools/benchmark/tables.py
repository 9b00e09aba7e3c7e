"""Loading tables: beside the same links as N-Triples, and beside Ladybug and NetworkX.

It also needs `pip install pandas networkx`, and ICIJ's edges as tables/panama/all_edges.csv.gz in the data folder.
"""

import csv
import gzip
import shutil
import sys
from pathlib import Path

from measure import GENERATE, RHODB, Run, Setup, row, run

ROWS = 10_000_000

NETWORKX = """
import sys, networkx, pandas
edges = pandas.read_csv(sys.argv[1])
networkx.from_pandas_edgelist(edges, "node_1", "node_2", edge_key="rel_type", create_using=networkx.MultiDiGraph)
"""

LADYBUG = """
import sys, ladybug
connection = ladybug.Connection(ladybug.Database(sys.argv[1]))
connection.execute("CREATE NODE TABLE Entity(id INT64 PRIMARY KEY)")
connection.execute("CREATE REL TABLE Link(FROM Entity TO Entity, relation STRING)")
connection.execute(f"COPY Entity FROM '{sys.argv[2]}' (header = false)")
connection.execute(f"COPY Link FROM '{sys.argv[3]}' (header = false, auto_detect = false)")
"""


def beside_n_triples(setup: Setup) -> None:
    """The two take turns, and each has the median of its five loads."""
    database = setup.scratch / "links.db"
    loads: dict[Path, list[Run]] = {setup.scratch / "links.csv": [], setup.scratch / "links.nt": []}
    for flag, file in zip(("--csv", "--links"), loads, strict=True):
        with file.open("wb") as out:
            run(GENERATE, flag, ROWS, stdout=out)
    for file in [*loads] * 5:
        loads[file].append(run(RHODB, "load", database, file, "--memory", "1G"))
        shutil.rmtree(database)
    table, triples = (sorted(runs, key=lambda load: load.seconds)[2] for runs in loads.values())
    for file in loads:
        file.unlink()
    ratio = f"{triples.seconds / table.seconds:.2f}× as fast"
    row(f"Load {ROWS:,} rows of CSV", table, f"The same links as N-Triples: {triples}", ratio)


def for_ladybug(edges: Path, scratch: Path) -> tuple[Path, Path]:
    """Ladybug needs the keys in a table of their own, and the ends first. Making these is not timed."""
    entities, links, keys = scratch / "panama-keys.csv", scratch / "panama-links.csv", set[str]()
    with gzip.open(edges, "rt", newline="") as source, links.open("w", newline="") as target:
        writer = csv.writer(target)
        for edge in csv.DictReader(source):
            keys.update((edge["node_1"], edge["node_2"]))
            writer.writerow((edge["node_1"], edge["node_2"], edge["rel_type"]))
    entities.write_text("".join(f"{key}\n" for key in sorted(keys)))
    return entities, links


def beside_peers(setup: Setup) -> None:
    edges = setup.data / "tables" / "panama" / "all_edges.csv.gz"
    ours = run(RHODB, "load", setup.scratch / "panama.db", edges)
    copied = run(sys.executable, "-c", LADYBUG, setup.scratch / "panama.lbug", *for_ladybug(edges, setup.scratch))
    built = run(sys.executable, "-c", NETWORKX, edges)
    for peer, theirs in (("Ladybug `COPY FROM`", copied), ("NetworkX `from_pandas_edgelist`", built)):
        row("Load the Offshore Leaks edges", ours, f"{peer}: {theirs}", f"{theirs.seconds / ours.seconds:.1f}× as fast")


def loading(setup: Setup) -> None:
    beside_n_triples(setup)
    beside_peers(setup)
