// The ways from one question to the next. Each edits the parameters of an address.

import { FIELDS } from "../fields.js";
import { REFINEMENTS, SIEVE, namesOf, viewOf } from "./state.js";

/**
 * Goes to another view, and takes the entities along.
 * @param {URLSearchParams} state
 * @param {string} view
 * @returns {void}
 */
export function switchTo(state, view) {
  const names = namesOf(state);
  if ((view === "explore") !== (viewOf(state) === "explore")) {
    for (const role of ["name", "from", "to"]) state.delete(role);
    const roles = view === "explore" ? ["name", "name"] : ["from", "to"];
    names.slice(0, 2).forEach((name, at) => state.append(roles[at], name));
  }
  state.set("view", view);
}

/**
 * Gives an entity a role in the question: `only` makes it the one name, `name` adds it to the names, and `from`, `to`,
 * `via` and `avoid` are the fields of a query.
 * @param {URLSearchParams} state
 * @param {string} role
 * @param {string} id
 * @returns {void}
 */
export function cast(state, role, id) {
  for (const other of ["via", "avoid"]) state.delete(other, id);
  if (role === "only" || role === "name") {
    switchTo(state, "explore");
    if (role === "only") state.delete("name");
    if (id && !state.has("name", id)) state.append("name", id);
    return;
  }
  const isEnd = role === "from" || role === "to";
  if (viewOf(state) === "explore") drop(state, "name", id);
  else if (viewOf(state) === "search" || (!isEnd && viewOf(state) !== "patterns")) state.delete("view");
  if (isEnd) state.delete(role);
  if (id) state.append(role, id);
}

/**
 * Takes an entity out of a role, and stays in the view even if that was the last name.
 * @param {URLSearchParams} state
 * @param {string} role
 * @param {string} id
 * @returns {void}
 */
export function drop(state, role, id) {
  if (viewOf(state) === "explore") state.set("view", "explore");
  state.delete(role, id);
}

/**
 * Asks what ties the same entities together, at any distance.
 * @param {URLSearchParams} state
 * @param {boolean} keepFilters
 * @returns {void}
 */
function connectThem(state, keepFilters) {
  switchTo(state, "explore");
  state.delete("by");
  if (!keepFilters) [...REFINEMENTS, ...SIEVE].forEach((name) => state.delete(name));
}

/**
 * Asks the question that a hint leads to.
 * @param {URLSearchParams} state
 * @param {Hint} hint
 * @returns {void}
 */
export function takeHint(state, { kind, fields = [], without_filters: withoutFilters }) {
  if (kind === "all_tie") state.set("ranking", "strength");
  else if (kind === "against") state.set("shapes", "forward");
  else if (kind === "emptied") FIELDS.filter(({ name }) => fields.includes(name)).forEach(({ parameter }) => state.delete(parameter));
  else connectThem(state, !withoutFilters);
}
