// Ties the page together. Every change goes to the address first, and the page then follows the address.

import { ask, details, problemOf, stats } from "./api.js";
import { makeCombobox } from "./combobox.js";
import { button, byId } from "./dom.js";
import { showEntity } from "./entity.js";
import { showPicture } from "./picture.js";
import { chainsOf, showResults } from "./results.js";
import { REFINEMENTS, defaultOf, queryOf, rankingOf, viewOf } from "./state.js";
import { answerStatus, choices, errorStatus } from "./status.js";

/** More results than this would make the picture a tangle. */
const MAX_DRAWN = 25;
const WELCOME = "Name two entities to see how they are related.";

const form = byId("query", HTMLFormElement);
const [main, status, list, figure] = ["answer", "status", "results", "figure"].map((id) => byId(id, HTMLElement));
const controls = [...form.elements].filter((control) => control instanceof HTMLInputElement || control instanceof HTMLSelectElement).filter((control) => control.name);

/** @type {Map<string, string>} The label of each entity that the address has named. */
const labels = new Map();
let pending = new AbortController();
let shownQuery = "";
/** Whether a slider is on the move, so that its whole way is one entry in the history. */
let sliding = false;

/** @returns {URLSearchParams} */
function current() {
  return new URLSearchParams(location.search);
}

/**
 * @param {(state: URLSearchParams) => void} edit
 * @returns {void}
 */
function change(edit) {
  const state = current();
  edit(state);
  if (String(state) !== String(current())) history[sliding ? "replaceState" : "pushState"](null, "", `?${state}`);
  follow();
}

/**
 * @param {string} role
 * @param {Named} entity
 * @returns {void}
 */
function use(role, { id, label }) {
  if (id !== label) labels.set(id, label);
  change((state) => {
    const isEnd = role === "from" || role === "to";
    for (const other of ["via", "avoid"]) state.delete(other, id);
    if (isEnd) state.delete(role);
    if (id) state.append(role, id);
    if (viewOf(state) === "search" || (!isEnd && viewOf(state) !== "patterns")) state.delete("view");
  });
}

/** @type {(id: string) => Promise<void>} */
const open = (id) => showEntity(id, use);

/**
 * The label for a name in the address. If it is not known yet, the form is filled again once it is.
 * @param {string} name
 * @returns {string}
 */
function labelOf(name) {
  if (name && !labels.has(name)) {
    labels.set(name, name);
    details(name).then(({ label }) => {
      labels.set(name, label);
      showNames(current(), name);
    }, () => {});
  }
  return labels.get(name) ?? name;
}

/**
 * @param {URLSearchParams} state
 * @param {string} [only] Leaves alone the boxes that do not show this text, since someone may be typing in them.
 * @returns {void}
 */
function showNames(state, only) {
  for (const role of ["from", "to"]) {
    const box = byId(role, HTMLInputElement);
    if (only === undefined || box.value === only) box.value = labelOf(state.get(role) ?? "");
  }
  for (const role of ["via", "avoid"]) {
    const tags = state.getAll(role).map((id) => button("tag", () => change((state) => state.delete(role, id)), `${labelOf(id)} ×`));
    byId(`${role}-list`, HTMLElement).replaceChildren(...tags);
  }
  document.title = state.has("from") && state.has("to") ? `${labelOf(state.get("from") ?? "")} and ${labelOf(state.get("to") ?? "")} · rhodb` : "rhodb";
}

/**
 * @param {URLSearchParams} state
 * @returns {void}
 */
function showForm(state) {
  for (const control of controls) {
    if (control instanceof HTMLInputElement && control.type === "checkbox") control.checked = state.has(control.name);
    else control.value = state.get(control.name) ?? defaultOf(control);
  }
  for (const part of form.querySelectorAll("[data-in]")) {
    const shownIn = part.getAttribute("data-in")?.split(" ") ?? [];
    part.toggleAttribute("hidden", !shownIn.includes(viewOf(state)) && !shownIn.includes(rankingOf(state) ?? ""));
  }
  for (const tab of document.querySelectorAll("nav a")) {
    const there = new URLSearchParams(state);
    there.set("view", tab.getAttribute("data-view") ?? "");
    tab.setAttribute("href", `?${there}`);
    tab.ariaCurrent = there.get("view") === viewOf(state) ? "page" : null;
  }
  const active = REFINEMENTS.filter((name) => state.has(name)).length;
  byId("active", HTMLElement).textContent = active ? `(${active} in use)` : "";
  showNames(state);
}

/**
 * @param {Result[]} results
 * @returns {void}
 */
function showAnswer(results) {
  const drawn = results.slice(0, MAX_DRAWN);
  figure.hidden = !drawn.some((result) => chainsOf(result).length > 0);
  const light = figure.hidden ? undefined : showPicture(byId("picture", HTMLElement), drawn.flatMap(chainsOf), "steps" in results[0], open);
  showResults(list, results, open, (result) => light?.(drawn.includes(result) ? chainsOf(result) : []));
  light?.(chainsOf(results[0]));
}

/**
 * Puts the entity that was meant wherever the address has `name`.
 * @param {string} name
 * @param {Named} entity
 * @returns {void}
 */
function correct(name, entity) {
  labels.set(entity.id, entity.label);
  change((state) => {
    for (const [key, value] of [...state].filter(([key]) => key !== "q")) {
      const parts = value === name ? [name] : value.split(";").map((part) => part.trim());
      if (!parts.includes(name)) continue;
      state.delete(key, value);
      state.append(key, parts.map((part) => (part === name ? entity.id : part)).join("; "));
    }
  });
}

/**
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
async function welcome(signal) {
  showAnswer([]);
  status.replaceChildren(choices(WELCOME, [], () => {}));
  const answer = await ask({ op: "important", k: 8 }, signal).catch(() => undefined);
  const leaders = answer?.results.filter((result) => "degree" in result) ?? [];
  if (signal.aborted || leaders.length === 0) return;
  status.replaceChildren(choices(`${WELCOME} These are the most important:`, leaders, (entity) => use(current().has("from") ? "to" : "from", entity)));
}

/** @returns {Promise<void>} */
async function follow() {
  const state = current();
  const query = queryOf(state);
  showForm(state);
  if (query && JSON.stringify(query) === shownQuery) return;
  shownQuery = JSON.stringify(query);
  pending.abort();
  const { signal } = (pending = new AbortController());
  main.classList.toggle("loading", Boolean(query));
  main.ariaBusy = String(Boolean(query));
  if (!query) return welcome(signal);
  try {
    const answer = await ask(query, signal);
    status.replaceChildren(...answerStatus(query, answer));
    showAnswer(answer.results);
  } catch (error) {
    if (signal.aborted) return;
    const problem = problemOf(error);
    status.replaceChildren(errorStatus(problem, (entity) => correct(problem.name ?? "", entity)));
    showAnswer([]);
  }
  // Asking again is now meant: the database may have changed.
  shownQuery = "";
  main.classList.remove("loading");
  main.ariaBusy = "false";
}

/**
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @returns {void}
 */
function record(control) {
  const isBox = control instanceof HTMLInputElement && control.type === "checkbox";
  const value = isBox ? (control.checked ? "1" : "") : control.value;
  change((state) => (value === "" || value === defaultOf(control) ? state.delete(control.name) : state.set(control.name, value)));
}

for (const control of controls) {
  if (control.type === "range") {
    control.addEventListener("input", () => {
      record(control);
      sliding = true;
    });
    control.addEventListener("change", () => (sliding = false));
  } else {
    control.addEventListener("change", () => record(control));
  }
}
for (const role of ["from", "to", "via", "avoid"]) {
  const box = byId(role, HTMLInputElement);
  makeCombobox(box, (entity) => {
    box.value = "";
    use(role, entity);
  });
}
for (const tab of document.querySelectorAll("nav a")) {
  tab.addEventListener("click", (event) => {
    if (event instanceof MouseEvent && (event.ctrlKey || event.metaKey || event.shiftKey)) return;
    event.preventDefault();
    change((state) => state.set("view", tab.getAttribute("data-view") ?? ""));
  });
}
byId("swap", HTMLElement).addEventListener("click", () => change((state) => {
  for (const [role, name] of Object.entries({ from: state.get("to"), to: state.get("from") })) {
    if (name) state.set(role, name);
    else state.delete(role);
  }
}));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  follow();
});
addEventListener("popstate", follow);

byId("refine", HTMLDetailsElement).open = REFINEMENTS.some((name) => current().has(name));
follow();
stats().then(({ entities, links }) => {
  byId("size", HTMLElement).textContent = `${entities.toLocaleString("en")} entities · ${links.toLocaleString("en")} links`;
}, () => {});
