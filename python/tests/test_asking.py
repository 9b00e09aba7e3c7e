import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy
import pytest

import rhodb

TWO = ("nadia", "tomas")
ENDS = {"from": "nadia", "to": "tomas"}
QUESTIONS = [
    ("relate", TWO, {"k": 3, "ranking": "strength", "avoid": "farid"}, ENDS),
    ("patterns", TWO, {"mode": 1}, ENDS),
    ("similar", ("nadia", "ben"), {"siblings": True}, {"from": "nadia", "to": "ben"}),
    ("common", ("nadia", "ravi"), {}, {"from": "nadia", "to": "ravi"}),
    ("related", ("nadia",), {"class": "Person", "indirect": True}, {"from": "nadia"}),
    ("connect", (*TWO, "joel"), {"k": 2}, {"entities": [*TWO, "joel"]}),
    ("search", ("spatial",), {}, {"terms": [{"text": "spatial"}]}),
    ("important", (), {"k": 4}, {}),
    ("find", ("okafor",), {}, {"name": "okafor"}),
]


@pytest.mark.parametrize(("op", "names", "keywords", "fields"), QUESTIONS)
def test_each_method_answers_as_the_command_line_does(town, on_the_command_line, op, names, keywords, fields):
    query = {"op": op, **fields, **keywords}
    expected = on_the_command_line(town, query)["results"]
    answer = getattr(town, op)(*names, **keywords)
    assert answer.exact and len(answer) == len(expected) > 0
    assert answer.to_dict()["results"] == town.query(query)["results"] == expected
    figure = "length" if op == "common" else "score"
    assert [getattr(result, figure) for result in answer] == [result[figure] for result in expected]
    assert list(answer.to_pandas().drop_duplicates("rank")[figure]) == [result[figure] for result in expected]
    assert len(answer.to_networkx()) > 0
    assert ElementTree.fromstring(answer._repr_html_()).find("pre").text == str(answer)


def test_an_answer_prints_as_the_command_line_does(town, command):
    printed = subprocess.check_output([command, "connect", town.path, *TWO, "joel"], text=True)
    assert f"{town.connect(*TWO, 'joel')}\n" == printed


def test_results_have_their_parts_and_name_entities(town):
    best = town.relate(*TWO, ranking="strength", k=numpy.int64(2))[1]
    assert str(best) == "Nadia Okafor ─enrolled in→ Database Systems ─taught by→ Tomas Lindqvist"
    assert town.entity(best.nodes[1])["label"] == "Database Systems"
    professors = town.important(class_="Professor")
    assert len(town.connect(professors)[0].nodes) >= len(professors) > 1
    count = town.count(*TWO, max_length=8)
    assert (count, count.count, count.exact) == (1056, 1056, True)
    assert town.explain(*TWO).explanation["walks"] > 0


def test_networkx_gets_links_in_their_own_direction(db):
    db.load([(1, "knows", 2), (3, "knows", 2), (3, "likes", 2)])
    graph = db.relate(1, 3.0).to_networkx()
    assert sorted(graph.edges(data="label")) == [("1", "2", "knows"), ("3", "2", "knows"), ("3", "2", "likes")]


def test_an_empty_answer_has_columns_and_a_hint(town):
    answer = town.relate("greta", "tomas", max_length=1)
    assert not answer and answer.to_pandas().shape == (0, 7)
    assert answer.hints[0]["kind"] == "apart"
    assert f"max_length={answer.hints[0]['steps']}" in str(answer)
    assert len(ElementTree.fromstring(answer.to_svg())) == 2


def test_text_stays_text_in_a_notebook(db):
    hostile = '</pre><script>alert("x")</script>&\x1b'
    db.load([("a", hostile, hostile), (hostile, "p", "b")])
    page = ElementTree.fromstring(db.relate("a", "b")._repr_html_())
    assert {element.tag.split("}")[-1] for element in page.iter()} == {
        "div",
        "pre",
        "svg",
        "title",
        "rect",
        "path",
        "g",
        "text",
    }
    assert hostile[:-1] in page.find("pre").text


def test_an_inexact_answer_and_an_idle_keyword_warn_at_the_caller(clique):
    with pytest.warns(rhodb.InexactWarning, match="time limit") as caught:
        count = clique.count("n0", "n1", max_length=20, timeout_ms=20)
    assert (count.exact, count.cutoff, caught[0].filename) == (False, "time", __file__)
    with pytest.warns(rhodb.RhodbWarning, match="mode"):
        clique.connect("n0", "n1", mode=1)


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda db: db.related("nobody at all"), "unknown_entity"),
        (lambda db: db.related("nadia", class_="Spaceship"), "unknown_class"),
        (lambda db: db.relate(*TWO, k=-1), "invalid_query"),
        (lambda db: db.relate(*TWO, mode=float("nan")), "invalid_query"),
        (lambda db: db.relate(*TWO, colour="red"), "invalid_query"),
        (lambda db: db.relate(*TWO, k=object()), "invalid_query"),
        (lambda db: db.relate("\ud800", "tomas"), "invalid_query"),
        (lambda db: db.query("relate"), "invalid_query"),
        (lambda db: db.routes("Student", "Bank", k=-1), "invalid_query"),
        (lambda db: db.export("/no/such/folder/all.nq"), "io"),
        (lambda db: db.load(42), "invalid_input"),
        (lambda db: db.load("no such file.ttl"), "invalid_input"),
        (lambda db: db.load([], colour="red"), "invalid_option"),
        (lambda db: rhodb.Database(db.path.parent / "none", create=False), "no_database"),
    ],
)
def test_every_failure_is_an_error_with_a_code(town, call, code):
    with pytest.raises(rhodb.Error) as caught:
        call(town)
    assert caught.value.code == pickle.loads(pickle.dumps(caught.value)).code == code


def test_an_unknown_name_comes_with_candidates(town):
    with pytest.raises(rhodb.Error, match="did you mean") as caught:
        town.related("Nadia Okafro")
    assert town.related(caught.value.candidates[0])[0].best.nodes[0].label == "Nadia Okafor"


def test_threads_get_their_own_answers(town):
    def scores(k):
        return [result.score for result in town.relate(*TWO, k=k)]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(scores, range(1, 20))) == [scores(19)[:k] for k in range(1, 20)]


def test_the_package_imports_no_other(town):
    program = f"import sys, rhodb; rhodb.Database({str(town.path)!r}).relate(*{TWO})._repr_html_(); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "rhodb" in imported and not {"pandas", "networkx", "pyarrow", "numpy", "typing_extensions"} & set(imported)
