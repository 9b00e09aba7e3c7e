// The dialog about one entity.

import { details, problemOf } from "./api.js";
import { button, byId, html } from "./dom.js";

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
    html("code", {}, entity.id),
    html("div", { class: "tags" }, ...types, html("small", {}, `${entity.degree.toLocaleString("en")} links`)),
    html("dl", {}, ...rows),
  ];
}

/**
 * @param {string} id
 * @param {(role: string, entity: Named) => void} onUse
 * @returns {Promise<void>}
 */
export async function showEntity(id, onUse) {
  const close = button("quiet", () => dialog.close(), "Close");
  try {
    const entity = await details(id);
    const uses = ["From", "To", "Via", "Avoid"].map((role) => button("quiet", () => {
      dialog.close();
      onUse(role.toLowerCase(), entity);
    }, role));
    dialog.replaceChildren(html("div", {}, ...description(entity), html("div", { class: "actions" }, ...uses, close)));
  } catch (error) {
    dialog.replaceChildren(html("div", {}, html("p", { id: "entity-name" }, problemOf(error).message), html("div", { class: "actions" }, close)));
  }
  if (!dialog.open) dialog.showModal();
}
