// Draws the subgraph of the results, and lights up one result's paths in it.

import { svg } from "./dom.js";
import { layOut } from "./layout.js";

const [WIDTH, HEIGHT, COLUMN, ROW] = [120, 40, 134, 108];
const LINE_LENGTH = 14;

/** @typedef {{ x: number, y: number }} Point */

/**
 * A label as one or two lines that fit a box.
 * @param {string} label
 * @returns {string[]}
 */
function wrap(label) {
  const letters = [...label];
  if (letters.length <= LINE_LENGTH) return [label];
  const space = letters.lastIndexOf(" ", LINE_LENGTH);
  const cut = space > 3 ? space : LINE_LENGTH;
  const rest = [...letters.slice(cut).join("").trim()];
  return [letters.slice(0, cut).join(""), rest.length > LINE_LENGTH ? `${rest.slice(0, LINE_LENGTH - 1).join("")}…` : rest.join("")];
}

/**
 * The curve of a link between two boxes, and the point for its label.
 * @param {Point} from
 * @param {Point} to
 * @param {number} parallel How many links between the same boxes have been drawn.
 * @param {Point[]} boxes
 * @returns {{ path: string, middle: Point }}
 */
function curve(from, to, parallel, boxes) {
  const shift = Math.ceil(parallel / 2) * (parallel % 2 ? 12 : -12);
  const [leaving, arriving] = from.y === to.y ? [1, 1] : [Math.sign(to.y - from.y), Math.sign(from.y - to.y)];
  const start = { x: from.x + shift, y: from.y + (leaving * HEIGHT) / 2 };
  const end = { x: to.x + shift, y: to.y + arriving * (HEIGHT / 2 + 2) };
  const middle = { x: (start.x + end.x) / 2, y: (start.y + end.y) / 2 + (from.y === to.y ? 17 : 3) };
  // A link that skips rows passes between their boxes, or beside them.
  const between = boxes.filter((box) => (box.y - from.y) * (to.y - box.y) > 0);
  if (between.length === 0) {
    const reach = from.y === to.y ? 28 : 34;
    return { path: `M${start.x} ${start.y}C${start.x} ${start.y + leaving * reach} ${end.x} ${end.y + arriving * reach} ${end.x} ${end.y}`, middle };
  }
  const lanes = between.flatMap((box) => [box.x + COLUMN / 2, box.x - COLUMN / 2]);
  const free = lanes.filter((lane) => between.every((box) => Math.abs(box.x - lane) >= COLUMN / 2 - 1));
  const lane = free.reduce((a, b) => (Math.abs(b - middle.x) < Math.abs(a - middle.x) ? b : a)) + shift / 3;
  const [enter, leave] = [start.y + leaving * (ROW - HEIGHT), end.y + arriving * (ROW - HEIGHT - 2)];
  const path = `M${start.x} ${start.y}C${start.x} ${start.y + leaving * 34} ${lane} ${enter - leaving * 34} ${lane} ${enter}` +
    `L${lane} ${leave}C${lane} ${leave - arriving * 34} ${end.x} ${end.y + arriving * 34} ${end.x} ${end.y}`;
  return { path, middle: { x: (start.x + lane) / 2, y: (start.y + enter) / 2 } };
}

/**
 * Subject, property and object of each step.
 * @param {Chain} chain
 * @returns {{ key: string, subject: string, object: string, label: string, isOpposite: boolean }[]}
 */
function linksOf({ nodes, steps }) {
  return steps.flatMap((step, at) => [step, ...(step.opposite ? [step.opposite] : [])].map(({ property, label, inverse }) => {
    const [subject, object] = inverse ? [nodes[at + 1].id, nodes[at].id] : [nodes[at].id, nodes[at + 1].id];
    return { key: `${subject} ${property} ${object}`, subject, object, label, isOpposite: inverse !== step.inverse };
  }));
}

/**
 * Returns a function that lights up some of the chains.
 * @param {HTMLElement} frame
 * @param {Chain[]} chains
 * @param {Set<string>} ends The ids of the entities that were asked about.
 * @param {(id: string) => void} open
 * @returns {(lit: Chain[]) => void}
 */
export function showPicture(frame, chains, ends, open) {
  const sharedEnd = ends.size === 2 && chains.every(({ nodes }) => ends.has(nodes[0].id) && ends.has(nodes[nodes.length - 1].id));
  const places = [...layOut(chains, sharedEnd).values()];
  const points = new Map(places.map(({ node, row, x }) => [node.id, { x: x * COLUMN, y: row * ROW }]));

  const boxes = new Map(places.map(({ node, row, x }) => {
    const lines = wrap(node.label).map((line, at, all) => svg("text", { y: 4 + 14 * (at - (all.length - 1) / 2) }, line));
    const box = svg("g", { class: ends.has(node.id) ? "node end" : "node", transform: `translate(${x * COLUMN} ${row * ROW})` },
      svg("title", {}, node.label),
      svg("rect", { x: -WIDTH / 2, y: -HEIGHT / 2, width: WIDTH, height: HEIGHT, rx: 9 }),
      svg("path", { class: "diamond", d: `M${WIDTH / 2 - 3} ${-HEIGHT / 2 - 4}l7 7-7 7-7-7z` }),
      ...lines);
    box.addEventListener("click", () => open(node.id));
    return [node.id, box];
  }));

  /** @type {Map<string, SVGElement>} */
  const links = new Map();
  /** @type {Map<string, number>} */
  const drawn = new Map();
  for (const { key, subject, object, label, isOpposite } of chains.flatMap(linksOf)) {
    const [from, to, pair] = [points.get(subject), points.get(object), [subject, object].sort().join(" ")];
    if (links.has(key) || !from || !to) continue;
    const { path, middle } = curve(from, to, drawn.get(pair) ?? 0, [...points.values()]);
    drawn.set(pair, (drawn.get(pair) ?? 0) + 1);
    const text = svg("text", { class: "link-label", x: middle.x, y: middle.y + (isOpposite ? 18 : 4) }, label.length > 34 ? `${label.slice(0, 33)}…` : label);
    links.set(key, svg("g", {}, svg("title", {}, label), svg("path", { class: "link", d: path }), text));
  }

  /** @type {(id: string) => SVGElement} */
  const marker = (id) => svg("marker", { id, viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 9, markerHeight: 9, markerUnits: "userSpaceOnUse", orient: "auto" },
    svg("path", { d: "M0 0L8 4L0 8z" }));
  const half = Math.max(...places.map((place) => Math.abs(place.x)), 1.5) * COLUMN + COLUMN / 2 + 16;
  const height = Math.max(...places.map((place) => place.row)) * ROW + HEIGHT + (sharedEnd ? 16 : 56);
  const layer = svg("g", {}, ...links.values());
  const picture = svg("svg", { viewBox: `${-half} ${-HEIGHT / 2 - 8} ${2 * half} ${height}`, role: "img", "aria-label": "The subgraph of the results" },
    svg("defs", {}, marker("arrow"), marker("lit-arrow")), layer, ...boxes.values());
  // Between these sizes the labels can be read. Below them the picture scrolls.
  Object.assign(picture.style, { minWidth: `${1.15 * half}px`, maxWidth: `${2.2 * half}px` });
  frame.replaceChildren(picture);
  frame.scrollLeft = (frame.scrollWidth - frame.clientWidth) / 2;

  return (lit) => {
    picture.querySelectorAll(".lit").forEach((element) => element.classList.remove("lit", "refracts"));
    for (const chain of lit) {
      chain.nodes.forEach((node, at) => boxes.get(node.id)?.classList.add("lit", ...(chain.steps[at]?.refracts ? ["refracts"] : [])));
      for (const link of linksOf(chain).flatMap(({ key }) => links.get(key) ?? [])) {
        link.classList.add("lit");
        layer.append(link);
      }
    }
  };
}
