"""Storing occurrences, and filtering by them: beside the same work without them, and beside DuckDB and Raphtory.

It also needs `pip install raphtory`, and tables/enron and tables/icews in the data folder.
"""

import csv
import itertools
import lzma
import random
import shutil
import statistics
import subprocess
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path

from measure import GENERATE, RHODB, Json, Run, Setup, ask, clocked, disk_mb, row, run

MEDIUM, LARGE, BUSY = 10_000_000, 100_000_000, 5_000_000


def read_rows(file: Path) -> list[dict[str, str]]:
    with lzma.open(file, "rt", newline="") as lines:
        return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def pairs_of(rows: Sequence[dict[str, str]], count: int) -> list[Json]:
    """The source of one row and the target of another, so an entity is drawn as often as it takes part."""
    rng = random.Random(1)
    ends = ((rng.choice(rows)["source"], rng.choice(rows)["target"]) for _ in itertools.count())
    return list(itertools.islice(({"op": "relate", "from": a, "to": b} for a, b in ends if a != b), count))


def storing(setup: Setup) -> None:
    """Loads with and without occurrences take turns, and each has the median of three."""
    file, database = setup.scratch / "payments.csv", setup.scratch / "payments.db"
    with file.open("wb") as out:
        run(GENERATE, "--payments", MEDIUM, stdout=out)
    loads: dict[tuple[str, ...], list[Run]] = {(): [], ("--links-only",): []}
    sizes = {}
    for flags in [*loads] * 3:
        loads[flags].append(run(RHODB, "load", database, file, "--memory", "1G", *flags))
        sizes[flags] = disk_mb(database)
        shutil.rmtree(database)
    file.unlink()
    whole, bare = (sorted(runs, key=lambda load: load.seconds)[1] for runs in loads.values())
    whole_mb, bare_mb = sizes.values()
    row(
        "Load 10 million rows with a time and an amount",
        f"{whole}, {whole_mb:,.0f} MB on disk",
        f"`--links-only`: {bare}, {bare_mb:,.0f} MB on disk",
        f"{whole.seconds / bare.seconds:.2f}× its time, {(whole_mb - bare_mb) * 1e6 / MEDIUM:.1f} more bytes a row",
    )
    one_busy_link(setup)


def one_busy_link(setup: Setup) -> None:
    file, database, rng = setup.scratch / "busy.csv", setup.scratch / "busy.db", random.Random(1)
    first = datetime(2020, 1, 1)
    with file.open("w") as out:
        out.write("source,target,time,amount\na,b,2019-01-01T00:00:00,1\nc,d,2030-01-01T00:00:00,1\n")
        for _ in range(BUSY):
            out.write(f"b,c,{(first + timedelta(seconds=rng.randrange(10**8))).isoformat()},{rng.randrange(10**5)}\n")
    row(
        "Load one link with 5 million occurrences, with `--memory 256M`",
        run(RHODB, "load", database, file, "--memory", "256M"),
    )
    file.unlink()
    times = [1000 * run(RHODB, "relate", database, "a", "d").seconds for _ in range(5)]
    row("One `relate` process through that link", f"median {statistics.median(times):.0f} ms")
    times = [1000 * run(RHODB, "relate", database, "a", "d", "--time-order", "rising").seconds for _ in range(5)]
    row("The same with `rising`", f"median {statistics.median(times):.0f} ms")


def filtered(name: str, database: Path, pairs: Sequence[Json], filters: dict[str, Json]) -> None:
    """Half of the pairs warm the process up. The plain query is timed before and after, and has its better time."""
    half = len(pairs) // 2

    def timed(fields: Json) -> tuple[float, str]:
        asked = [pair | fields for pair in pairs]
        times = ask(database, asked[:half], asked[half:])
        return times.median, str(times)

    before = timed({})
    measured = {what: timed(fields) for what, fields in filters.items()}
    plain = min(before, timed({}))[0]
    for what, (median, times) in measured.items():
        row(
            f"Top 10 on {name} with {what}",
            times,
            f"unfiltered: median {plain:.2f} ms",
            f"{median / plain:.1f}× its time",
        )


def filters(during: str, condition: str | None, gap: str) -> dict[str, Json]:
    conditions: dict[str, Json] = {f"`{condition}`": {"where": [condition]}} if condition else {}
    return {
        f"`during` {during}": {"during": during},
        **conditions,
        "`rising`": {"time_order": "rising"},
        f"`max_gap` {gap}": {"max_gap": gap},
    }


def on_real_tables(setup: Setup) -> None:
    mails, events = (read_rows(setup.data / "tables" / name / "edges.tsv.xz") for name in ("enron", "icews"))
    enron, icews = setup.database("tables/enron"), setup.database("tables/icews")
    filtered("Enron", enron, pairs_of(mails, 200), filters("2001-01..2001-06", "reciptype = to", "7d"))
    filtered("ICEWS", icews, pairs_of(events, 200), filters("2014-03..2014-05", None, "7d"))
    beside_duckdb(setup, icews, events)
    beside_raphtory(enron, mails)


def payments(setup: Setup) -> Path:
    """The database of 100 million generated payments, loaded on first use."""
    database = setup.scratch / "payments"
    if not database.exists():
        with subprocess.Popen([GENERATE, "--payments", str(LARGE)], stdout=subprocess.PIPE) as generator:
            load = run(RHODB, "load", database, "-", "--input-format", "csv", "--memory", "1G", stdin=generator.stdout)
        row("Stream 100 million rows with a time and an amount", f"{load}, {disk_mb(database):,.0f} MB on disk")
    return database


def payment_pairs(count: int) -> list[Json]:
    rng = random.Random(1)
    ends = (rng.sample(range(LARGE // 7), 2) for _ in range(count))
    return [{"op": "relate", "from": f"E{a}", "to": f"E{b}"} for a, b in ends]


def on_payments(setup: Setup) -> None:
    filtered("100 million rows", payments(setup), payment_pairs(200), filters("2018..2022", "amount >= 3000", "1000d"))


# Each link's days are one list. A half from the start keeps its earliest arrival, and one from the end its latest
# departure, so that a path counts once. Halves that differ only in their parallel links are counted together.
DUCKDB_HALVES = """
WITH
out1 AS MATERIALIZED (SELECT head AS a, first AS day, count(*) AS n FROM link WHERE tail = $start GROUP BY ALL),
in1 AS MATERIALIZED (SELECT tail AS c, last AS day, count(*) AS n FROM link WHERE head = $end GROUP BY ALL),
out2 AS MATERIALIZED (
    SELECT a, head AS b, list_min(list_filter(days, lambda d: d >= day)) AS arrival, sum(n) AS n
    FROM out1 JOIN link ON tail = a AND last >= day WHERE a != $end AND head != $start GROUP BY ALL),
in2 AS MATERIALIZED (
    SELECT c, tail AS b, list_max(list_filter(days, lambda d: d <= day)) AS departure, sum(n) AS n
    FROM in1 JOIN link ON head = c AND first <= day WHERE c != $start AND tail != $end AND tail != $start GROUP BY ALL)
SELECT coalesce((SELECT sum(n) FROM out1 WHERE a = $end), 0)
    + coalesce((SELECT sum(n) FROM out2 WHERE b = $end), 0)
    + coalesce((SELECT sum(out2.n * in1.n) FROM out2 JOIN in1 ON b = c AND arrival <= day), 0)
    + coalesce((SELECT sum(out2.n * in2.n) FROM out2 JOIN in2 USING (b) WHERE arrival <= departure AND a != c), 0)
"""


def beside_duckdb(setup: Setup, database: Path, events: Sequence[dict[str, str]]) -> None:
    import duckdb

    numbers: dict[str, int] = {}
    file = setup.scratch / "events.csv"
    with file.open("w", newline="") as out:
        for event in events:
            coded = [numbers.setdefault(event[column], len(numbers)) for column in ("source", "relation", "target")]
            csv.writer(out).writerow([*coded, date.fromisoformat(event["date"]).toordinal()])
    connection = duckdb.connect()
    connection.execute(
        "CREATE TABLE link AS SELECT tail, head, min(day) AS first, max(day) AS last, list(DISTINCT day) AS days"
        f" FROM read_csv('{file}', columns = {{tail: int, relation: int, head: int, day: int}})"
        " WHERE tail != head GROUP BY tail, relation, head ORDER BY tail"
    )

    def count(ends: dict[str, int]) -> int:
        return int(connection.execute(DUCKDB_HALVES, ends).fetchall()[0][0])

    queries: list[Json] = [
        pair | {"op": "count", "time_order": "rising", "shapes": ["forward"]} for pair in pairs_of(events, 200)
    ]
    ours, theirs = ask(database, queries[:100], queries[100:]), []
    for query, answer in zip(queries, ours.answers, strict=False):
        ends = {"start": numbers[query["from"]], "end": numbers[query["to"]]}
        found, took = clocked(partial(count, ends))
        theirs.append(took)
        if found != answer["count"]:
            raise SystemExit(f"{query}: the peer counts {found}, and rhodb {answer['count']}")
    median = statistics.median(theirs)
    beside = f"DuckDB: median {median:.1f} ms, with equal counts"
    row("Count `rising` forward paths on ICEWS", ours, beside, f"{median / ours.median:.1f}× as fast")


def beside_raphtory(database: Path, mails: Sequence[dict[str, str]]) -> None:
    """Who can have heard from whom within one week, by a chain of any length."""
    import raphtory

    week = [mail for mail in mails if "2001-05-07" <= mail["time"] < "2001-05-14"]
    graph = raphtory.Graph()
    for mail in week:
        second = int(datetime.fromisoformat(mail["time"]).replace(tzinfo=UTC).timestamp())
        graph.add_edge(1000 * second, mail["source"], mail["target"])
    people = sorted({mail[end] for mail in week for end in ("source", "target")})
    seeds = random.Random(1).sample(sorted({mail["source"] for mail in week}), 8)
    fields = {
        "during": "2001-05-07..2001-05-13",
        "time_order": "rising",
        "shapes": ["forward"],
        "ranking": "shortest",
        "k": 1,
    }
    queries = [{"op": "relate", "from": a, "to": b, **fields} for a in seeds for b in people if a != b]
    ours = {
        (query["from"], query["to"])
        for query, answer in zip(queries, ask(database, queries).answers, strict=True)
        if answer["results"]
    }
    theirs = set()
    for seed in seeds:
        reached = raphtory.algorithms.temporally_reachable_nodes(graph, len(people), 0, [seed], None)
        theirs |= {
            (seed, node.name) for node, state in reached.items() if state["reachable_nodes"] and node.name != seed
        }
    if ours != (swept := {(seed, person) for seed in seeds for person in reached_by_sweeps(seed, week)}):
        raise SystemExit(f"rhodb and the plain sweeps differ on {sorted(ours ^ swept)}")
    beside = f"Raphtory: {len(theirs & ours):,} of those, and {len(theirs - ours)} others"
    row("Reachable in time on Enron, in one week", f"{len(ours):,} of {len(queries):,} pairs", beside)


def reached_by_sweeps(seed: str, mails: Sequence[dict[str, str]]) -> set[str]:
    """Lowers each person's earliest arrival until nothing changes. It decides where rhodb and the peer differ."""
    arrivals: dict[str, str] = {seed: ""}
    before: dict[str, str] = {}
    while arrivals != before:
        before = dict(arrivals)
        for mail in mails:
            if arrivals.get(mail["source"], "never") <= mail["time"] < arrivals.get(mail["target"], "never"):
                arrivals[mail["target"]] = mail["time"]
    return set(arrivals) - {seed}
