import json
import signal
import subprocess
import sysconfig
from pathlib import Path

import pytest

import rhodb

# A shell that starts the tests in the background has them ignore SIGINT, and their children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def command():
    """The `rhodb` command that the wheel installed."""
    return str(Path(sysconfig.get_path("scripts")) / "rhodb")


@pytest.fixture(scope="session")
def town(tmp_path_factory, root):
    with rhodb.Database(tmp_path_factory.mktemp("town")) as database:
        database.load(root / "examples" / "town.ttl")
        yield database


@pytest.fixture
def db(tmp_path):
    with rhodb.Database(tmp_path / "db") as database:
        yield database


@pytest.fixture(scope="session")
def clique(tmp_path_factory):
    """A graph in which counting the long paths never ends."""
    with rhodb.Database(tmp_path_factory.mktemp("clique")) as database:
        database.load((f"n{a}", "p", f"n{b}") for a in range(30) for b in range(a))
        yield database


@pytest.fixture(scope="session")
def on_the_command_line(command):
    def ask(database, query):
        ran = subprocess.run([command, "query", database.path], input=json.dumps(query), text=True, capture_output=True)
        return json.loads(ran.stdout)

    return ask
