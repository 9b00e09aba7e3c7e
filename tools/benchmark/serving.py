"""Many clients on loopback while loads commit."""

import http.client
import json
import random
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from generated import generate
from measure import RHODB, Json, Setup, resident_mb, row, run

CLIENTS, SECONDS = 32, 30


def client(port: int, queries: list[Json], seed: int, until: float) -> list[float | None]:
    """Milliseconds for each request, or None for one that failed."""
    connection, rng, times = (
        http.client.HTTPConnection("127.0.0.1", port, timeout=60),
        random.Random(seed),
        list[float | None](),
    )
    while (began := time.monotonic()) < until:
        try:
            if rng.random() < 0.2:
                connection.request(
                    "GET", f"/api/complete?q={rng.choice(['al', 'mar', 'united', 'john s'])}".replace(" ", "+")
                )
            else:
                connection.request("POST", "/api/query", json.dumps(rng.choice(queries)))
            response = connection.getresponse()
            succeeded = b'"results"' in response.read() and response.status == 200
        except (OSError, http.client.HTTPException):
            connection.close()
            succeeded = False
        times.append(1000 * (time.monotonic() - began) if succeeded else None)
    return times


def under_load(setup: Setup) -> None:
    database, queries = setup.scratch / "served", setup.read_queries("speed-pairs.jsonl")
    run(RHODB, "backup", setup.database("codex-m"), database)
    additions = [generate(setup.scratch / f"addition-{seed}.nt", 1000, seed) for seed in range(1, 6)]
    with subprocess.Popen(
        [RHODB, "serve", database, "--bind", "127.0.0.1:0"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            assert server.stdout
            port, until = urlsplit(server.stdout.readline().split()[-1]).port or 0, time.monotonic() + SECONDS
            with ThreadPoolExecutor(CLIENTS) as pool:
                clients = [pool.submit(client, port, queries, seed, until) for seed in range(CLIENTS)]
                memory = []
                for second in range(SECONDS):
                    if second % 5 == 4 and additions:
                        run(RHODB, "load", database, additions.pop())
                    time.sleep(max(0.0, until - SECONDS + second + 1 - time.monotonic()))
                    memory.append(resident_mb(server.pid, "VmRSS"))
        finally:
            server.terminate()
    outcomes = [outcome for finished in clients for outcome in finished.result()]
    times = [outcome for outcome in outcomes if outcome is not None]
    requests = f"{len(outcomes):,} requests, {outcomes.count(None)} errors, median {statistics.median(times):.0f} ms"
    thirds = ", ".join(
        f"{statistics.fmean(memory[at : at + SECONDS // 3]):.0f}" for at in range(0, SECONDS, SECONDS // 3)
    )
    row(f"{CLIENTS} clients for {SECONDS} s, and 5 loads", f"{requests}; mean memory in each third: {thirds} MB")
