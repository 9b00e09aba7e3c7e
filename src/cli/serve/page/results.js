// The list of results.

import { button, html } from "./dom.js";
import { pathsOf, treeOf } from "./trees.js";

/** @typedef {(id: string) => void} Open */

/**
 * @param {number} value
 * @returns {string}
 */
export function figure(value) {
  if (value !== 0 && Math.abs(value) < 1e-3) return value.toExponential(1);
  return Number.isInteger(value) || value >= 1000 ? Math.round(value).toLocaleString("en") : value.toPrecision(3);
}

/**
 * The paths that a result shows.
 * @param {Result} result
 * @returns {Chain[]}
 */
export function chainsOf(result) {
  if ("steps" in result) return [result];
  if ("best" in result) return [result.best];
  if ("links" in result) return pathsOf(treeOf(result));
  return "left" in result && "score" in result ? [result.left, result.right] : [];
}

/**
 * @param {Named} node
 * @param {Open} open
 * @param {boolean} [isEnd]
 * @returns {HTMLElement}
 */
function entity(node, open, isEnd) {
  const element = button(isEnd ? "entity end" : "entity", () => open(node.id), node.label);
  element.title = node.label;
  return element;
}

/**
 * @param {Chain["steps"][number]} step
 * @returns {HTMLElement}
 */
function arrow(step) {
  const both = [step, ...(step.opposite ? [step.opposite] : [])];
  const arrows = both.map(({ label, inverse }) => (inverse ? `← ${label} —` : `— ${label} →`));
  const text = step.label === step.opposite?.label ? `← ${step.label} →` : arrows.join(" / ");
  return html("span", { class: "step", title: both.map((hop) => hop.property).join(" ") }, text);
}

/**
 * A branch of a connection: one line for as long as it does not fork, and then a list.
 * @param {import("./trees.js").Branch} branch
 * @param {Open} open
 * @param {Set<string>} given
 * @returns {HTMLElement[]}
 */
function tree(branch, open, given) {
  const line = html("div", { class: "chain" });
  let last = branch;
  for (let next = [branch]; next.length === 1; next = last.children) {
    [last] = next;
    line.append(...(last.step ? [arrow(last.step)] : []), entity(last.node, open, given.has(last.node.id)));
  }
  const forks = last.children.map((child) => html("li", {}, ...tree(child, open, given)));
  return forks.length > 0 ? [line, html("ul", { class: "forks" }, ...forks)] : [line];
}

/**
 * @param {Chain} path
 * @param {Open} open
 * @param {boolean} endsAtTarget
 * @returns {HTMLElement}
 */
export function chain({ nodes, steps }, open, endsAtTarget) {
  const parts = steps.flatMap((step, at) => [
    step.refracts && html("span", { class: "refraction", title: "Refraction", role: "img", "aria-label": "refraction" }, "◆"),
    arrow(step),
    entity(nodes[at + 1], open, endsAtTarget && at + 1 === steps.length),
  ]);
  return html("div", { class: "chain" }, entity(nodes[0], open, true), ...parts);
}

/**
 * @param {...(string | Node | false)} notes
 * @returns {HTMLElement}
 */
function smallPrint(...notes) {
  return html("div", { class: "factors" }, ...notes.map((note) => note && html("span", {}, note)));
}

/**
 * @param {Result} result
 * @param {Open} open
 * @param {Set<string>} given
 * @returns {HTMLElement[]}
 */
function body(result, open, given) {
  if ("links" in result) return tree(treeOf(result), open, given);
  if ("steps" in result) {
    const count = result.count !== undefined && html("b", {}, `${figure(result.count)} of this pattern`);
    const factors = Object.entries(result.factors).map(([name, value]) => html("span", {}, `${name.replace("_", " ")} `, html("b", {}, figure(value))));
    return [chain(result, open, true), smallPrint(count, result.shape, ...factors)];
  }
  if ("length" in result) {
    /** @type {(way: Named[]) => string} */
    const way = (way) => way.map((node) => node.label).join(" ⊂ ");
    return [html("b", { title: result.id }, result.label), smallPrint(`From: ${way(result.left)}`, `To: ${way(result.right)}`)];
  }
  if ("left" in result) return [chain(result.left, open, false), chain(result.right, open, false)];

  const types = result.types.slice(0, 4).map((type) => html("span", { class: "tag" }, type.label));
  if ("best" in result) {
    const others = result.count === 1 ? "the only association" : `the strongest of ${figure(result.count)} associations`;
    return [html("div", { class: "chain" }, entity(result, open), ...types), smallPrint(chain(result.best, open, true), others)];
  }
  const { reason } = result;
  return [
    html("div", { class: "chain" }, entity(result, open), ...types),
    smallPrint(
      reason?.kind === "matched" && html("span", {}, `${reason.property.label}: `, html("b", {}, reason.text)),
      reason?.kind === "activated" && html("span", { class: "chain" }, "Activated by", entity(reason.by, open), arrow(reason.step)),
      `${figure(result.degree)} links`,
    ),
  ];
}

/**
 * Fills `list`. A result that was there before slides from its old place to its new one.
 * @param {HTMLElement} list
 * @param {Result[]} results
 * @param {Open} open
 * @param {Set<string>} given The ids of the entities that were asked about.
 * @param {(result: Result) => void} onPoint
 * @returns {void}
 */
export function showResults(list, results, open, given, onPoint) {
  const before = new Map([...list.children].map((item) => [item.getAttribute("data-key"), item.getBoundingClientRect().top]));
  const best = Math.max(...results.map((result) => ("score" in result ? result.score : 0)));
  const items = results.map((result) => {
    const paths = chainsOf(result).map(({ nodes, steps }) => [nodes.map((node) => node.id), steps.map((step) => [step.property, step.inverse])]);
    const head = "score" in result
      ? [figure(result.score), html("meter", { value: result.score, max: best || 1, "aria-hidden": "true" })]
      : [`${result.length} steps`];
    const attributes = { "data-key": "id" in result ? result.id : JSON.stringify(paths) };
    const item = html("li", attributes, html("div", { class: "score" }, ...head), html("div", {}, ...body(result, open, given)));
    for (const kind of ["pointerenter", "focusin"]) {
      item.addEventListener(kind, () => {
        items.forEach((other) => other.classList.toggle("lit", other === item));
        onPoint(result);
      });
    }
    return item;
  });
  list.replaceChildren(...items);
  items[0]?.classList.toggle("lit", chainsOf(results[0]).length > 0);

  if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
  const tops = items.map((item) => item.getBoundingClientRect().top);
  items.forEach((item, at) => {
    const top = before.get(item.getAttribute("data-key"));
    const start = top === undefined ? { opacity: 0 } : { translate: `0 ${top - tops[at]}px` };
    item.animate([start, { opacity: 1, translate: "0 0" }], { duration: 220, easing: "ease-out" });
  });
}
