// Ties the page together. Every change goes to the address first, and the page then follows the address.

import { ask, details, problemOf, stats } from "./api.js";
import { makeCombobox } from "./combobox.js";
import { makeControls } from "./controls.js";
import { button, byId } from "./dom.js";
import { showEntity } from "./entity.js";
import { cast, connectThem, drop, switchTo } from "./moves.js";
import { showPicture } from "./picture.js";
import { chainsOf, showResults } from "./results.js";
import { savePicture } from "./save.js";
import { REFINEMENTS, defaultOf, namesOf, partsOf, queryOf, viewOf } from "./state.js";
import { answerStatus, choices, errorStatus } from "./status.js";

/** More results than this would make the picture a tangle. */
const MAX_DRAWN = 25;

const form = byId("query", HTMLFormElement);
const [main, status, list, figure] = ["answer", "status", "results", "figure"].map((id) => byId(id, HTMLElement));
byId("refinements", HTMLElement).append(...makeControls());
const controls = [...form.elements].filter((control) => control instanceof HTMLInputElement || control instanceof HTMLSelectElement).filter((control) => control.name);

/** @type {Map<string, string>} The label of each entity that the address has named. */
const labels = new Map();
/** @type {Map<string, Promise<string>>} The id of the entity that each name stands for. */
const ids = new Map();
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
  change((state) => cast(state, role, id));
}

/** @type {(id: string) => Promise<void>} */
const open = (id) => showEntity(id, viewOf(current()) === "explore" ? ["name", "only", "avoid"] : ["from", "to", "via", "avoid", "name", "only"], use);

/**
 * The ids of the entities that an answer is about. A connection does not say which of its entities were given.
 * @param {Result[]} results
 * @param {string[]} names
 * @returns {Promise<Set<string>>}
 */
async function givenIn(results, names) {
  if (!results.some((result) => "links" in result)) {
    const ends = results.flatMap((result) => chainsOf(result).flatMap(({ nodes }) => ("steps" in result ? [nodes[0], nodes[nodes.length - 1]] : [nodes[0]])));
    return new Set(ends.map((node) => node.id));
  }
  for (const name of names) if (!ids.has(name)) ids.set(name, details(name).then(({ id }) => id, () => name));
  return new Set(await Promise.all(names.map((name) => ids.get(name) ?? name)));
}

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
  for (const role of ["name", "via", "avoid"]) {
    const tags = state.getAll(role).map((id) => button("tag", () => change((state) => drop(state, role, id)), `${labelOf(id)} ×`));
    byId(`${role}-list`, HTMLElement).replaceChildren(...tags);
  }
  byId("name", HTMLInputElement).placeholder = state.has("name") ? "Add another" : "Type a name";
  const names = new Intl.ListFormat("en").format(namesOf(state).map(labelOf));
  document.title = names ? `${names} · rhodb` : "rhodb";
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
    part.toggleAttribute("hidden", !partsOf(state).some((word) => shownIn.includes(word)));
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
  showNames(state);
}

/**
 * @param {Result[]} results
 * @param {Set<string>} [given]
 * @returns {void}
 */
function showAnswer(results, given = new Set()) {
  const drawn = results.slice(0, MAX_DRAWN);
  figure.hidden = !drawn.some((result) => chainsOf(result).length > 0);
  const light = figure.hidden ? undefined : showPicture(byId("picture", HTMLElement), drawn.flatMap(chainsOf), given, open);
  byId("legend", HTMLElement).hidden = !drawn.flatMap(chainsOf).some(({ steps }) => steps.some((step) => step.refracts));
  showResults(list, results, open, given, (result) => light?.(drawn.includes(result) ? chainsOf(result) : []));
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
  const isExploring = viewOf(current()) === "explore";
  const invitation = isExploring ? "Start from any entity." : "Name two entities to see how they are related.";
  status.replaceChildren(choices(invitation, [], () => {}));
  const answer = await ask({ op: "important", k: 8 }, signal).catch(() => undefined);
  const leaders = answer?.results.filter((result) => "degree" in result) ?? [];
  if (signal.aborted || leaders.length === 0) return;
  const role = isExploring ? "name" : current().has("from") ? "to" : "from";
  status.replaceChildren(choices(`${invitation} These are the most important:`, leaders, (entity) => use(role, entity)));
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
    const given = await givenIn(answer.results, namesOf(state));
    signal.throwIfAborted();
    status.replaceChildren(...answerStatus(query, answer, (hint) => change((state) => {
      if (hint.kind === "all_tie") state.set("ranking", "strength");
      else connectThem(state, !hint.without_filters);
    })));
    showAnswer(answer.results, given);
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
for (const role of ["name", "from", "to", "via", "avoid"]) {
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
    change((state) => switchTo(state, tab.getAttribute("data-view") ?? ""));
  });
}
for (const choice of form.querySelectorAll("[data-by]")) {
  const by = choice.getAttribute("data-by");
  choice.addEventListener("click", () => change((state) => (by ? state.set("by", by) : state.delete("by"))));
}
byId("name", HTMLInputElement).addEventListener("keydown", (event) => {
  const last = current().getAll("name").at(-1);
  const isEmpty = event.target instanceof HTMLInputElement && event.target.value === "";
  if (event.key === "Backspace" && !event.repeat && isEmpty && last) change((state) => drop(state, "name", last));
});
byId("save", HTMLElement).addEventListener("click", () => {
  const picture = figure.querySelector("svg");
  if (picture) savePicture(picture, getComputedStyle(figure).backgroundColor);
});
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
