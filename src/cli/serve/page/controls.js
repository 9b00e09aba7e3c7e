// The controls that are made from the fields of a query. In the address, each has its field's name.

import { FIELDS } from "./fields.js";

/**
 * @param {Field} field
 * @returns {HTMLInputElement | HTMLSelectElement}
 */
function controlOf({ kind, choices }) {
  if (choices.length > 0) {
    const select = document.createElement("select");
    select.append(new Option("Any", ""), ...choices.map((choice) => new Option(choice, choice)));
    return select;
  }
  const attributes = kind === "whole" ? { type: "number", min: "0" } : { placeholder: kind === "texts" ? "Several with ;" : "" };
  return Object.assign(document.createElement("input"), attributes);
}

/**
 * A labelled control for each field, which is shown where the field applies.
 * @returns {HTMLLabelElement[]}
 */
export function makeControls() {
  return FIELDS.map((field) => {
    const label = Object.assign(document.createElement("label"), { className: "field", title: field.help });
    label.dataset.in = (field.rankings.length > 0 ? field.rankings : field.operations).join(" ");
    label.append(field.label, Object.assign(controlOf(field), { name: field.name }));
    return label;
  });
}

/**
 * The values that the address gives to those fields which apply.
 * @param {URLSearchParams} state
 * @param {string} op
 * @param {string | undefined} ranking
 * @returns {Record<string, unknown>}
 */
export function valuesOf(state, op, ranking) {
  const applying = FIELDS.filter(({ operations, rankings }) => operations.includes(op) && (rankings.length === 0 || rankings.includes(ranking ?? "")));
  return Object.fromEntries(applying.flatMap(({ name, kind }) => {
    const text = state.get(name)?.trim();
    if (!text) return [];
    if (kind === "texts") return [[name, text.split(";").map((item) => item.trim()).filter(Boolean)]];
    return [[name, kind === "text" ? text : /** @type {unknown} */ (Number(text))]];
  }));
}
