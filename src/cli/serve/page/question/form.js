// Makes the form show the address: each control's value, and only the parts that apply.

import { byId } from "../dom.js";
import { makeControls, offerValues, offersOf } from "./controls.js";
import { switchTo } from "./moves.js";
import { REFINEMENTS, defaultOf, partsOf, viewOf } from "./state.js";

export const form = byId("query", HTMLFormElement);
makeControls();
export const controls = [...form.elements]
  .filter((control) => control instanceof HTMLInputElement || control instanceof HTMLSelectElement)
  .filter((control) => control.name);

/**
 * Hides what does not apply to the question, and what the data has nothing for. What the address uses stays, so that it can
 * be taken out.
 * @param {URLSearchParams} state
 * @param {Stats} [stats]
 * @returns {void}
 */
export function showParts(state, stats) {
  const [parts, offers] = [partsOf(state), offersOf(stats)];
  for (const part of form.querySelectorAll("[data-in], [data-needs]")) {
    const applies = part.getAttribute("data-in")?.split(" ").some((word) => parts.includes(word)) ?? true;
    const isUsed = part instanceof HTMLOptionElement ? state.has("ranking", part.value) : state.has(part.querySelector("[name]")?.getAttribute("name") ?? "");
    const isOffered = offers[part.getAttribute("data-needs") ?? ""] ?? true;
    part.toggleAttribute("hidden", !applies || !(isOffered || isUsed));
    if (part instanceof HTMLOptionElement) part.disabled = part.hidden === true;
  }
  offerValues(form, state, stats);
  form.querySelector("[name=time_order] option")?.replaceChildren(state.has("max_gap") ? "Rising, as a gap implies" : "Any");
  for (const control of controls) if (control.name === "value") control.value = state.get("value") ?? "";
}

/**
 * @param {URLSearchParams} state
 * @param {Stats} [stats]
 * @returns {void}
 */
export function showForm(state, stats) {
  showParts(state, stats);
  // These rankings look at any length unless they are told otherwise, so for them 4 is a choice like any other.
  byId("length", HTMLInputElement).defaultValue = ["shortest", "likeliest"].includes(state.get("ranking") ?? "") ? "" : "4";
  for (const control of controls) {
    if (control instanceof HTMLInputElement && control.type === "checkbox") control.checked = state.has(control.name);
    else control.value = state.get(control.name) ?? defaultOf(control);
  }
  for (const choice of form.querySelectorAll("[data-by]")) choice.ariaPressed = String(choice.getAttribute("data-by") === (state.get("by") ?? ""));
  for (const tab of document.querySelectorAll("nav a")) {
    const there = new URLSearchParams(state);
    switchTo(there, tab.getAttribute("data-view") ?? "");
    tab.setAttribute("href", `?${there}`);
    tab.ariaCurrent = there.get("view") === viewOf(state) ? "page" : null;
  }
  const active = REFINEMENTS.filter((name) => state.has(name)).length;
  byId("active", HTMLElement).textContent = active ? `(${active} in use)` : "";
}
