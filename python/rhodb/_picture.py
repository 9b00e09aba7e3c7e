"""Draws results as one SVG picture.

Each entity gets a column by its distance from the first one, and a row by the best result that it is in. So the best
result runs along the top, and the others hang below it.
"""

from __future__ import annotations

import html
import math
import textwrap
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ._results import Chain, Connection, Link, Node

_BOX_WIDTH, _BOX_HEIGHT = 136, 38
_GAP, _ROW, _MARGIN = 130, 72, 12
_COLUMN = _BOX_WIDTH + _GAP
_BEST, _OTHER, _INK = "#1d5fbf", "#7b8794", "#1c2530"

Point = tuple[float, float]


@dataclass
class _Pair:
    """All links from one entity to another."""

    labels: list[str]
    is_best: bool


def _escaped(text: str) -> str:
    """XML has no way to spell most control characters."""
    return html.escape("".join(character if character.isprintable() else " " for character in text))


def _depths(part: Chain | Connection) -> dict[str, int]:
    """The steps from the first entity to each other one. A parent comes before its children."""
    depths = {part.nodes[0].id: 0}
    for node in part.nodes[1:]:
        ends = ({link.subject, link.object} for link in part.links)
        parents = (depths[end] for pair in ends if node.id in pair for end in pair if end in depths)
        depths[node.id] = min(parents, default=0) + 1
    return depths


def _layout(parts: Sequence[Chain | Connection]) -> dict[str, Point]:
    columns: dict[str, int] = {}
    for part in parts:
        for entity, depth in _depths(part).items():
            columns[entity] = max(depth, columns.get(entity, 0))
    # What all results share are the entities that were asked about. They stand out best at the far end.
    shared = set.intersection(*({node.id for node in part.nodes} for part in parts)) if len(parts) > 1 else set()
    leaves = {entity for entity in shared if columns[entity] and _is_leaf(entity, parts[0])}
    last = 1 + max((column for entity, column in columns.items() if entity not in leaves), default=0)
    columns.update(dict.fromkeys(leaves, last))
    used = sorted(set(columns.values()))
    columns = {entity: used.index(column) for entity, column in columns.items()}

    filled: Counter[int] = Counter()
    places: dict[str, Point] = {}
    for rank, part in enumerate(parts):
        fresh = [node.id for node in part.nodes if node.id not in places]
        # A new path keeps to one row, below all that its columns have. A direct link keeps the top row free.
        row = max((filled[columns[entity]] for entity in fresh), default=0)
        for entity in fresh:
            own = max(row, filled[columns[entity]])
            filled[columns[entity]] = own + 1
            places[entity] = (_MARGIN + _BOX_WIDTH / 2 + columns[entity] * _COLUMN, _MARGIN + _ROW / 2 + own * _ROW)
        if rank == 0:
            filled.update({column: 1 for column in range(len(used) - 1) if not filled[column]})
    return places


def _is_leaf(entity: str, part: Chain | Connection) -> bool:
    return (
        len({frozenset((link.subject, link.object)) for link in part.links if entity in (link.subject, link.object)})
        == 1
    )


def _route(start: Point, end: Point, taken: Collection[Point], lanes: Counter[float]) -> tuple[list[Point], Point]:
    """The corners of a line between two boxes, and the place of its label.

    A line never runs behind a third box, where it would look like that entity's link. It keeps to the gaps between
    columns, and crosses a column in the lane between two rows. `lanes` counts the lines in each, to keep them apart.
    """
    (x1, y1), (x2, y2), half = start, end, _BOX_WIDTH / 2
    if x1 == x2:
        side = x1 + half + 14 + abs(y2 - y1) / 16
        corners = [(x1 + half, y1), (side, y1), (side, y2), (x1 + half, y2)]
        return corners, (side + _GAP / 3, max(y1, y2) - _ROW / 4)
    way = math.copysign(1, x2 - x1)
    first, last = (x1 + way * half, y1), (x2 - way * half, y2)
    between = [y for x, y in taken if min(x1, x2) < x < max(x1, x2)]
    if not any(min(y1, y2) <= y <= max(y1, y2) for y in between):
        # Lines fan out towards the lower box, so there is more room for a label near that one.
        return [first, last], ((first[0] + last[0]) / 2, max(y1, y2) - abs(y2 - y1) * 0.4)
    row = max(y1, y2)
    earlier = lanes[row] % 3
    lanes[row] += 1
    lane = row + _ROW / 2 + (0, 12, -12)[earlier]
    corners = [first, (first[0] + way * _GAP * 0.8, lane), (last[0] - way * _GAP * 0.8, lane), last]
    return corners, ((x1 + x2) / 2 + (0, 1, -1)[earlier] * _GAP / 2, lane)


def _arrow(corners: Sequence[Point], label_at: Point, pair: _Pair, offset: float) -> tuple[str, str]:
    """The line with its head, and the label. `offset` parts the two directions between two entities."""
    corners = [(x, y + offset) for x, y in corners]
    (x1, y1), (x2, y2) = corners[-2:]
    colour = _BEST if pair.is_best else _OTHER
    angle = math.degrees(math.atan2(y2 - y1, x2 - x1))
    points = "L".join(f"{x:g} {y:g}" for x, y in corners)
    line = (
        f'<path d="M{points}" fill="none" stroke="{colour}" stroke-width="{2 if pair.is_best else 1}"/>'
        f'<path d="M0 0l-9 -4v8z" fill="{colour}" transform="translate({x2} {y2}) rotate({angle:.1f})"/>'
    )
    whole = ", ".join(pair.labels)
    shown = whole if len(whole) <= 22 else whole[:21] + "…"
    x, y = label_at[0], label_at[1] + offset + (12 if offset > 0 else -4)
    label = (
        f'<text x="{x:g}" y="{y:g}" font-size="11" fill="{colour}" stroke="#fff" stroke-width="3" '
        f'paint-order="stroke"><title>{_escaped(whole)}</title>{_escaped(shown)}</text>'
    )
    return line, label


def _box(node: Node, centre: Point, is_best: bool) -> str:
    x, y = centre
    lines = textwrap.wrap(node.label[:200], 19, max_lines=2, placeholder="…")
    top = y + 4 - 7 * (len(lines) - 1)
    texts = "".join(f'<text x="{x}" y="{top + 14 * at}">{_escaped(line)}</text>' for at, line in enumerate(lines))
    return (
        f'<g><title>{_escaped(node.label)}</title><rect x="{x - _BOX_WIDTH / 2}" y="{y - _BOX_HEIGHT / 2}" '
        f'width="{_BOX_WIDTH}" height="{_BOX_HEIGHT}" rx="8" fill="{"#e8f0fc" if is_best else "#fff"}" '
        f'stroke="{_BEST if is_best else _OTHER}"/>{texts}</g>'
    )


def draw(results: Sequence[Sequence[Chain | Connection]]) -> str:
    """Takes the subgraphs of each result, best first."""
    parts = [part for result in results for part in result]
    best = results[0] if results else ()
    places = _layout(parts)
    pairs: dict[tuple[str, str], _Pair] = {}
    best_links: set[Link] = {link for part in best for link in part.links}
    for link in dict.fromkeys(link for part in parts for link in part.links):
        pairs.setdefault((link.subject, link.object), _Pair([], link in best_links)).labels.append(link.label)

    arrows = []
    lanes: Counter[float] = Counter()
    for (start, end), pair in reversed(pairs.items()):
        offset = (5 if start > end else -5) if (end, start) in pairs else 0
        arrows.append(_arrow(*_route(places[start], places[end], places.values(), lanes), pair, offset))
    best_ids = {node.id for part in best for node in part.nodes}
    nodes = {node.id: node for part in parts for node in part.nodes}
    boxes = [_box(node, places[node.id], node.id in best_ids) for node in nodes.values()]

    width = max((x for x, _ in places.values()), default=0) + _BOX_WIDTH / 2 + _GAP
    height = max((y for _, y in places.values()), default=0) + _ROW / 2 + _MARGIN
    content = "".join([*(line for line, _ in arrows), *boxes, *(label for _, label in arrows)])
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" role="img" '
        'style="max-width:100%;height:auto" font-family="sans-serif" font-size="12" text-anchor="middle" '
        f'fill="{_INK}"><title>The results as a graph</title><rect width="100%" height="100%" fill="#fff"/>'
        f"{content}</svg>"
    )
