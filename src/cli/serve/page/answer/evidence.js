// The dialog about one link: its occurrences, with their files and rows, a page at a time.

import { ask, problemOf } from "../api.js";
import { button, byId, html } from "../dom.js";

const dialog = byId("evidence", HTMLDialogElement);
dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
let pending = new AbortController();
dialog.addEventListener("close", () => dialog.open || pending.abort());

/**
 * @param {Occurrence} occurrence
 * @returns {string}
 */
function when({ start, end }) {
  if (start && end) return start === end ? start : `${start} to ${end}`;
  if (start) return `from ${start}, no end given`;
  return end ? `until ${end}, no start given` : "undated";
}

/**
 * @param {Occurrence} occurrence
 * @returns {string}
 */
function origin({ file, row, source }) {
  return [file, row && `row\u00A0${row}`, source !== "default" && `source ${source}`].filter(Boolean).join(", ") || "not recorded";
}

/**
 * @param {Listed[]} rows
 * @param {Inspected} link
 * @returns {HTMLElement}
 */
function table(rows, { properties, chosen }) {
  // A property stands for those below it too, so the rows may be of several.
  const isMixed = properties.length > 1 || rows.some((row) => row.property !== properties[0]);
  const titles = ["Time (UTC)", ...(isMixed ? ["Link"] : []), "Values", "File and row"];
  const body = rows.map((row) => {
    const values = Object.entries(row.values).flatMap(([name, value]) => [html("span", {}, `${name} `, html("b", {}, html("bdi", {}, String(value)))), " "]);
    return html("tr", chosen && origin(chosen) === origin(row) ? { class: "chosen" } : {},
      html("td", {}, when(row)), isMixed && html("td", {}, row.label), html("td", { class: "values" }, ...values), html("td", {}, origin(row)));
  });
  return html("table", {}, html("thead", {}, html("tr", {}, ...titles.map((title) => html("th", {}, title)))), html("tbody", {}, ...body));
}

/**
 * @param {Inspected} link
 * @param {Partial<Query>} [asked] The question whose period and conditions narrow the rows.
 * @returns {void}
 */
export function showEvidence(link, { during, where } = {}) {
  const { subject, object, properties, label, chosen } = link;
  const [summary, rows] = [html("p", { role: "status" }, "Looking…"), html("div", { class: "rows", tabindex: 0, role: "group", "aria-label": "Rows" })];
  const all = html("input", { type: "checkbox" });
  const isNarrowed = Boolean(during || where);
  // The server chooses the size of a page, within its limits.
  let [offset, size, count] = [0, 0, 0];
  /** @type {Record<string, () => number>} */
  const moves = { First: () => 0, Previous: () => Math.max(0, offset - size), Next: () => (offset + size < count ? offset + size : offset), Last: () => Math.floor((count - 1) / size) * size };
  const pager = Object.entries(moves).map(([name, target]) => button("quiet", () => target() !== offset && show(target()), name));

  /** @type {(first: number) => Promise<void>} */
  const show = async (first) => {
    pending.abort();
    const { signal } = (pending = new AbortController());
    const query = { op: "links", from: subject.id, to: object.id, shapes: ["forward"], only_properties: properties, offset: first };
    try {
      const answer = await ask(all.checked ? query : { ...query, during, where }, signal);
      const listed = /** @type {Listed[]} */ (/** @type {unknown} */ (answer.results));
      [offset, size, count] = [first, first === 0 ? listed.length : size, answer.count ?? 0];
      const [from, to, total] = [offset + 1, offset + listed.length, count].map((number) => number.toLocaleString("en"));
      const which = isNarrowed && !all.checked ? " that pass the period and the conditions" : "";
      summary.textContent = listed.length === 0 ? `No rows${which}.` : `Rows ${from} to ${to} of ${answer.exact ? "" : "at least "}${total}${which}`;
      rows.replaceChildren(table(listed, link));
      rows.scrollTop = 0;
      // A button that is disabled would lose the focus.
      Object.values(moves).forEach((target, at) => Object.assign(pager[at], { hidden: count <= size, ariaDisabled: String(target() === offset) }));
    } catch (error) {
      if (!signal.aborted) summary.textContent = problemOf(error).message;
    }
  };
  all.addEventListener("change", () => show(0));
  pager.forEach((move) => (move.hidden = true));
  dialog.replaceChildren(html("div", {},
    html("h2", { id: "evidence-name" }, html("bdi", {}, subject.label), html("span", { class: "step" }, " — ", html("bdi", {}, label), " → "), html("bdi", {}, object.label)),
    chosen && html("p", { class: "chosen" }, `On the time line: ${when(chosen)} (${origin(chosen)})`),
    isNarrowed && html("label", { class: "check" }, all, "Also the rows that the period and the conditions leave out"),
    summary, rows, html("div", { class: "actions" }, ...pager, button("quiet", () => dialog.close(), "Close"))));
  if (!dialog.open) dialog.showModal();
  show(0);
}
