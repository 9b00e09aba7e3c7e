// The dialog about one entity.

import { ask, details, problemOf } from "../api.js";
import { button, byId, html } from "../dom.js";
import { showEvidence } from "./evidence.js";
import { chain } from "./results.js";

/** @type {Record<string, string>} The button for each role that an entity can be given. */
const ROLES = { only: "Explore", name: "Add to the question", from: "From", to: "To", via: "Via", avoid: "Avoid" };

const dialog = byId("entity", HTMLDialogElement);
// The content fills the dialog, so a click on the dialog itself is one on its backdrop.
dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());

/**
 * @param {Details} entity
 * @returns {HTMLElement[]}
 */
function description(entity) {
  const rows = [...entity.labels, ...entity.texts].flatMap(({ property, text, language }) => [
    html("dt", {}, property.label),
    html("dd", {}, text, language && html("small", {}, language)),
  ]);
  const types = entity.types.map((type) => html("span", { class: "tag", title: type.id }, type.label));
  return [
    html("h2", { id: "entity-name" }, entity.label),
    // An IRI from the data is never a link: it could be `javascript:`.
    html("code", {}, entity.key ?? entity.id),
    html("div", { class: "tags" }, ...types, html("small", {}, `${entity.degree.toLocaleString("en")} links`)),
    html("dl", {}, ...rows),
  ];
}

/**
 * A list that fills with what an entity is most tied to.
 * @param {string} id
 * @param {(id: string) => void} open
 * @param {AbortSignal} signal
 * @returns {HTMLElement}
 */
function ties(id, open, signal) {
  /** @type {Actions["inspect"]} */
  const inspect = (link) => showEvidence({ ...link, chosen: undefined });
  const list = html("ul", { class: "ties", "aria-label": "Tied to" }, html("li", {}, "Looking…"));
  ask({ op: "related", from: id, k: 6, timeout_ms: 3000 }, signal).then(({ results, exact }) => {
    const items = results.flatMap((result) => ("best" in result ? [html("li", {}, chain(result.best, { open, inspect }, false))] : []));
    const note = exact ? items.length === 0 && "Nothing: it has no links." : "The search gave up, so there may be stronger ties.";
    list.replaceChildren(...items, ...(note ? [html("li", {}, note)] : []));
  }, (error) => list.replaceChildren(html("li", {}, problemOf(error).message)));
  return list;
}

let pending = new AbortController();
dialog.addEventListener("close", () => dialog.open || pending.abort());

/**
 * @param {string} id
 * @param {string[]} roles What the entity can be made in the current view.
 * @param {(role: string, entity: Named) => void} onUse
 * @returns {Promise<void>}
 */
export async function showEntity(id, roles, onUse) {
  const close = button("quiet", () => dialog.close(), "Close");
  pending.abort();
  const { signal } = (pending = new AbortController());
  try {
    const entity = await details(id);
    if (signal.aborted) return;
    const uses = roles.map((role) => button("quiet", () => {
      dialog.close();
      onUse(role, entity);
    }, ROLES[role]));
    const tied = ties(entity.id, (other) => showEntity(other, roles, onUse), signal);
    dialog.replaceChildren(html("div", {}, ...description(entity), html("div", { class: "actions" }, ...uses, close), html("h3", {}, "Most tied to"), tied));
  } catch (error) {
    dialog.replaceChildren(html("div", {}, html("p", { id: "entity-name" }, problemOf(error).message), html("div", { class: "actions" }, close)));
  }
  if (!dialog.open) dialog.showModal();
}
