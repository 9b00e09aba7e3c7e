"""The kinds of result. Their fields are those of the JSON answers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Node:
    """An entity, a class or a property. It can be passed wherever a name is wanted.

    Attributes:
        id: Its IRI.
        label: What it is called.
        key: What a table calls it, if it came from one.
    """

    id: str
    label: str
    key: str | None = None

    @staticmethod
    def _of(json: Json) -> Node:
        return Node(**_naming(json))


def _naming(json: Json) -> Json:
    return {"id": json["id"], "label": json["label"], "key": json.get("key")}


def _nodes(json: list[Json]) -> tuple[Node, ...]:
    return tuple(map(Node._of, json))


@dataclass(frozen=True, kw_only=True)
class Step:
    """One step of a path. It is `inverse` if it goes against the direction of its property."""

    property: str
    label: str
    inverse: bool
    refracts: bool


@dataclass(frozen=True, kw_only=True)
class Link:
    """A statement between two entities, which are given by their ids. `label` is that of the property."""

    subject: str
    property: str
    label: str
    object: str


def _steps(json: list[Json]) -> tuple[Step, ...]:
    return tuple(
        Step(
            property=step["property"], label=step["label"], inverse=step["inverse"], refracts=bool(step.get("refracts"))
        )
        for step in json
    )


@dataclass(frozen=True, kw_only=True)
class Chain:
    """A path. Step `i` leads from node `i` to node `i + 1`."""

    nodes: tuple[Node, ...]
    steps: tuple[Step, ...]

    @property
    def links(self) -> tuple[Link, ...]:
        """The statement behind each step."""
        links = []
        for start, step, end in zip(self.nodes, self.steps, self.nodes[1:], strict=False):
            subject, target = (end, start) if step.inverse else (start, end)
            links.append(Link(subject=subject.id, property=step.property, label=step.label, object=target.id))
        return tuple(links)

    def __str__(self) -> str:
        arrows = (f" ←{step.label}─ " if step.inverse else f" ─{step.label}→ " for step in self.steps)
        return self.nodes[0].label + "".join(
            arrow + node.label for arrow, node in zip(arrows, self.nodes[1:], strict=True)
        )

    @staticmethod
    def _of(json: Json) -> Chain:
        return Chain(nodes=_nodes(json["nodes"]), steps=_steps(json["steps"]))


@dataclass(frozen=True, kw_only=True)
class Association(Chain):
    """A path with its score, and the factors of that. As a pattern, `count` says how many have the same steps."""

    score: float
    shape: str
    factors: dict[str, float]
    count: int | None

    @staticmethod
    def _of(json: Json) -> Association:
        return Association(
            nodes=_nodes(json["nodes"]),
            steps=_steps(json["steps"]),
            score=json["score"],
            shape=json["shape"],
            factors=json.get("factors", {}),
            count=json.get("count"),
        )


@dataclass(frozen=True, kw_only=True)
class Connection:
    """A tree of links that ties entities together."""

    score: float
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]

    @staticmethod
    def _of(json: Json) -> Connection:
        links = tuple(Link(**link) for link in json["links"])
        return Connection(score=json["score"], nodes=_nodes(json["nodes"]), links=links)


@dataclass(frozen=True, kw_only=True)
class Tie(Node):
    """An entity that another is tied to, by `count` associations of which `best` is the strongest."""

    score: float
    types: tuple[Node, ...]
    count: int
    best: Association

    @staticmethod
    def _of(json: Json) -> Tie:
        best = Association._of(json["best"])
        return Tie(**_naming(json), score=json["score"], types=_nodes(json["types"]), count=json["count"], best=best)


@dataclass(frozen=True, kw_only=True)
class Hit(Node):
    """An entity that was found, with its number of links and the reason why."""

    score: float
    types: tuple[Node, ...]
    degree: int
    reason: Json | None

    @staticmethod
    def _of(json: Json) -> Hit:
        types = _nodes(json["types"])
        return Hit(**_naming(json), score=json["score"], types=types, degree=json["degree"], reason=json.get("reason"))


@dataclass(frozen=True, kw_only=True)
class SimilarPair:
    """Two paths with matching properties, one from each entity."""

    score: float
    left: Chain
    right: Chain

    @staticmethod
    def _of(json: Json) -> SimilarPair:
        return SimilarPair(score=json["score"], left=Chain._of(json["left"]), right=Chain._of(json["right"]))


@dataclass(frozen=True, kw_only=True)
class CommonClass(Node):
    """A class that two entities share, and the classes on the way up from each."""

    length: int
    left: tuple[Node, ...]
    right: tuple[Node, ...]

    @staticmethod
    def _of(json: Json) -> CommonClass:
        return CommonClass(
            **_naming(json), length=json["length"], left=_nodes(json["left"]), right=_nodes(json["right"])
        )


Result: TypeAlias = Association | Connection | Tie | Hit | SimilarPair | CommonClass


def subgraphs(result: Result) -> tuple[Chain | Connection, ...]:
    """The parts of a result that have nodes and links."""
    if isinstance(result, Association | Connection):
        return (result,)
    if isinstance(result, SimilarPair):
        return (result.left, result.right)
    return (result.best,) if isinstance(result, Tie) else ()
