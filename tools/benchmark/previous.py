"""This build beside an earlier one, which `--previous` names, on work that both can do. The two take turns."""

import shutil
import statistics
from pathlib import Path

import generated
from measure import GENERATE, RHODB, Run, Setup, ask, disk_mb, row, run


def loads(what: str, file: Path, databases: dict[Path, Path]) -> None:
    """Each binary has the median of its five loads."""
    runs: dict[Path, list[Run]] = {binary: [] for binary in databases}
    for binary in [*databases] * 5:
        shutil.rmtree(databases[binary], ignore_errors=True)
        runs[binary].append(run(binary, "load", databases[binary], file, "--memory", "1G"))
    ours, theirs = (sorted(each, key=lambda load: load.seconds)[2] for each in runs.values())
    our_disk, their_disk = map(disk_mb, databases.values())
    ratio = f"{ours.seconds / theirs.seconds:.2f}× its time, {our_disk / their_disk:.2f}× its disk"
    row(what, f"{ours}, {our_disk:,.0f} MB on disk", f"The earlier build: {theirs}", ratio)


def compare(setup: Setup) -> None:
    if setup.previous is None:
        return
    databases = {RHODB: setup.scratch / "this.db", setup.previous: setup.scratch / "previous.db"}
    table = setup.scratch / "links.csv"
    with table.open("wb") as out:
        run(GENERATE, "--csv", generated.MEDIUM, stdout=out)
    loads("Load 10 million rows of CSV", table, databases)
    table.unlink()
    loads("Load 10 million triples", generated.generate(setup.scratch / "medium.nt", generated.MEDIUM), databases)
    codex = setup.database("codex-m")
    for length in (4, 6):
        queries = [query | {"max_length": length} for query in setup.read_queries("speed-pairs.jsonl")]
        medians: dict[Path, list[float]] = {binary: [] for binary in databases}
        for binary in [*databases] * (7 if length == 4 else 3):
            medians[binary].append(ask(codex, queries, queries[:20], binary).median)
        ours, theirs = map(statistics.median, medians.values())
        beside = f"The earlier build: {theirs:.2f} ms"
        row(f"Top 10 on CoDEx-M, length {length}", f"median {ours:.2f} ms", beside, f"{ours / theirs:.2f}× its time")
