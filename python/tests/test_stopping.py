"""Ctrl-C. Each test would hang if the signal were not heard, or if the GIL were held."""

import itertools
import os
import signal
import subprocess
import threading

import pytest


def interrupt():
    os.kill(os.getpid(), signal.SIGINT)


def test_a_query_stops(clique):
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, interrupt).start()
        clique.count("n0", "n1", max_length=20, timeout_ms=3_600_000, memory_mb=4096)
    assert clique.count("n0", "n1", max_length=2) == 29


def test_a_load_stops_and_leaves_nothing_behind(db):
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, interrupt).start()
        db.load((n, "p", n + 1) for n in itertools.count())
    assert not db.path.exists()


def test_an_exception_in_the_progress_function_stops_the_load(db):
    def refuse(progress):
        if progress.phase == "indexing":
            raise InterruptedError

    with pytest.raises(InterruptedError):
        db.load([("a", "p", "b")], progress=refuse)
    assert not db.path.exists()


def test_the_command_dies_of_the_signal(clique, command):
    with subprocess.Popen([command, "query", clique.path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b'{"op": "find", "name": "n1"}\n')
        process.stdin.flush()
        assert b"results" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == -signal.SIGINT
