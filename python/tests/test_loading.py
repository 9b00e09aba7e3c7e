import datetime
import decimal
import gzip
import io
import sqlite3

import networkx
import pandas
import polars
import pyarrow
import pytest
import rdflib

import rhodb

EDGES = {"source": [1, 3, 3], "relation": ["knows", "knows", "owns"], "target": [2, 2, 4]}
TRIPLES = list(zip(*EDGES.values(), strict=True))
CSV = "source,relation,target\n1,knows,2\n3,knows,2\n3,owns,4\n"


def exported(database, format="csv", **keywords):
    out = io.BytesIO()
    database.export(out, format, **keywords)
    return sorted(out.getvalue().decode().splitlines())


def from_sqlite():
    """A cursor works only on the thread that made it."""
    return sqlite3.connect(":memory:").execute("values (1, 'knows', 2), (3, 'knows', 2), (3, 'owns', 4)")


@pytest.mark.parametrize(
    "make",
    [
        lambda: pandas.DataFrame(EDGES),
        lambda: pandas.DataFrame(EDGES, index=[7, 5, 9]).astype({"source": float, "relation": "category"}),
        lambda: pandas.DataFrame(EDGES | {"source": [1, "3", 3.0]}),
        lambda: pandas.DataFrame(EDGES).set_index("source"),
        lambda: polars.DataFrame(EDGES).cast({"relation": polars.Categorical, "target": polars.Float32}),
        lambda: pyarrow.concat_tables([pyarrow.table(EDGES).slice(0, 1), pyarrow.table(EDGES).slice(1)]),
        lambda: networkx.MultiDiGraph([(a, b, {"relation": p, "source": "census"}) for a, p, b in TRIPLES]),
        lambda: networkx.MultiDiGraph([(a, b, p, {}) for a, p, b in TRIPLES]),
        lambda: iter(TRIPLES),
        from_sqlite,
        lambda: io.StringIO(CSV),
        lambda: io.BytesIO(gzip.compress(CSV.encode())),
    ],
)
def test_every_kind_of_input_gives_the_same_links(db, make):
    assert db.load(make()).links == 3
    assert exported(db) == sorted(CSV.splitlines())
    assert db.remove(make()).links == 0


def test_a_frame_longer_than_a_batch_loads_whole(db):
    frame = pandas.DataFrame({"payer": range(10_000), "payee": range(1, 10_001)})
    assert db.load(frame, from_column="payer", to_column=2, relation="paid").links == 10_000
    assert db.load((n, "paid", n + 1) for n in range(10_001)).added == 1


def test_cells_of_every_type_become_texts(db):
    cells = {
        "day": (datetime.date(2020, 2, 3), "2020-02-03"),
        "zoned": (pandas.Timestamp("2020-02-03 12:00", tz="Europe/Oslo"), "2020-02-03T11:00:00Z"),
        "flag": (True, "true"),
        "share": (0.25, "0.25"),
        "sum": (decimal.Decimal("12.00"), "12"),
        "tags": (["a", "b"], "a;b"),
        "raw": (b"\xff", "ff"),
        "place": ({"town": "Ask"}, "{town: Ask}"),
    }
    columns = {name: [value] for name, (value, _) in cells.items()}
    db.load(pyarrow.table({"id": ["x"], "gap": [float("nan")], "none": [None], **columns}))
    texts = {text["property"]["label"]: text["text"] for text in db.entity("x")["texts"]}
    assert texts == {name: text for name, (_, text) in cells.items()}


def test_a_graph_keeps_its_labels_and_types_and_reports_lone_nodes(db):
    graph = networkx.Graph([((0, 1), "b")])
    graph.add_nodes_from([("b", {"name": "Bo", "type": "Person", "start": 1990, "end": 2001}), "alone"])
    with pytest.warns(rhodb.RhodbWarning, match="nothing but a key"):
        assert db.load(graph).links == 1
    assert [(tie.label, tie.types[0].label) for tie in db.related("(0, 1)")] == [("Bo", "Person")]
    with pytest.raises(rhodb.Error, match="differ only in their type"):
        db.load(networkx.Graph([(1, "1")]))


def test_rdflib_terms_stay_what_they_are(db):
    turtle = '@prefix : <https://example.org/> . :a :p [ :says """two\nlines"""@en ; :age 7 ] .'
    db.load(rdflib.Graph().parse(data=turtle))
    back = rdflib.Graph().parse(data="\n".join(exported(db, "ntriples")), format="nt")
    assert back.isomorphic(rdflib.Graph().parse(data=turtle))


def test_a_failing_input_changes_nothing(db):
    def breaking():
        yield from ((n, "p", n + 1) for n in range(5000))
        raise LookupError("the feed broke off")

    db.load(TRIPLES)
    with pytest.raises(LookupError):
        db.load(breaking(), skip_invalid=True)
    with pytest.raises(rhodb.Error, match="input 2, item 2: expected"):
        db.load([("a", "p", "b")], [("a", "p", "c"), ("a", "c")])
    with pytest.raises(rhodb.Error, match="keyword from_column") as caught:
        db.load(pandas.DataFrame({"payer": ["a"], "payee": ["b"]}))
    assert (caught.value.code, db.stats()["links"]) == ("invalid_input", 3)


def test_a_dry_run_says_how_a_table_is_read(db):
    assert "1 ─knows→ 2" in str(db.load(pandas.DataFrame(EDGES), dry_run=True))
    assert not db.path.exists()


def test_progress_goes_through_each_phase(db):
    seen = []
    db.load(TRIPLES, progress=seen.append)
    assert list(dict.fromkeys(progress.phase for progress in seen)) == ["reading", "indexing", "committing"]


def test_administration(db, root, tmp_path):
    db.load(root / "examples" / "town.ttl")
    db.load(TRIPLES, source="https://example.org/extra")
    before = db.snapshot()
    assert db.remove(source="https://example.org/extra").removed == 3
    assert before.stats()["links"] - db.stats()["links"] == 3
    assert min(db.compact()) > 0 and db.check(threads=1) == []
    assert db.summary()["sem_links"] and db.routes("Student", "Bank")["routes"]

    db.backup(tmp_path / "copy")
    db.export(tmp_path / "all.ttl")
    with rhodb.Database(tmp_path / "copy", create=False) as copy, rhodb.Database(tmp_path / "again") as again:
        assert again.load([tmp_path / "all.ttl"]).statements == copy.stats()["statements"] == 275
    with pytest.raises(rhodb.Error, match="closed"):
        copy.stats()


def test_simplifying_and_filters(db, root):
    report = db.load(root / "examples" / "moths.ttl", simplify=True, languages="en", skip_properties=["rdfs:seeAlso"])
    assert "Left out 1 text in other languages" in report.details and "linked 2 members" in report.details
    assert len(db.relate("Otto Maas", "Inga Rell")[0].steps) == 2
    with pytest.warns(rhodb.RhodbWarning, match="1 statement matched nothing"):
        db.remove([("nobody", "knows", "this")])


def test_an_export_is_whole_or_leaves_the_old_file(db, tmp_path):
    class Trickling(io.BytesIO):
        def write(self, chunk):
            return super().write(chunk[:5])

    db.load(TRIPLES)
    db.export(out := Trickling(), "csv")
    (tmp_path / "link.csv").symlink_to(tmp_path / "real.csv")
    db.export(tmp_path / "link.csv")
    with pytest.raises(rhodb.Error):
        db.export(tmp_path / "link.csv", "jsonld")
    assert (tmp_path / "real.csv").read_text() == out.getvalue().decode() == CSV
