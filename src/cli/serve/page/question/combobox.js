// A text box that completes the names of entities, by the ARIA combobox pattern.

import { complete } from "../api.js";
import { html, withTypes } from "../dom.js";

/**
 * @param {HTMLInputElement} input
 * @param {(entity: Named) => void} onChoose Gets the text as both id and label if no candidate was picked.
 * @returns {void}
 */
export function makeCombobox(input, onChoose) {
  const list = html("ul", { id: `${input.id}-options`, role: "listbox", hidden: "" });
  input.after(list);
  input.role = "combobox";
  input.ariaAutoComplete = "list";
  input.setAttribute("aria-controls", list.id);

  /** @type {Hit[]} */
  let candidates = [];
  let active = -1;
  let edited = false;
  let pending = new AbortController();

  /** @type {(hits: Hit[], position: number) => void} */
  const show = (hits, position) => {
    [candidates, active] = [hits, position];
    list.replaceChildren(...hits.map(option));
    list.hidden = hits.length === 0;
    input.ariaExpanded = String(!list.hidden);
    input.setAttribute("aria-activedescendant", position < 0 ? "" : `${list.id}-${position}`);
  };

  /** @type {(hit: Hit, position: number) => HTMLElement} */
  const option = (hit, position) => {
    const alias = hit.reason?.kind === "named" && html("small", {}, `also “${hit.reason.name}”`);
    const attributes = { id: `${list.id}-${position}`, role: "option", title: hit.id, "aria-selected": String(position === active) };
    const element = html("li", attributes, ...withTypes(hit), alias);
    // A click would come after the box has lost the focus and closed the list.
    element.addEventListener("mousedown", (event) => {
      event.preventDefault();
      choose(hit);
    });
    return element;
  };

  /** @type {() => void} */
  const close = () => {
    pending.abort();
    show([], -1);
  };

  /** @type {(hit?: Named) => void} */
  const choose = (hit) => {
    close();
    edited = false;
    onChoose(hit ?? { id: input.value.trim(), label: input.value.trim() });
  };

  input.addEventListener("input", async () => {
    edited = true;
    pending.abort();
    const { signal } = (pending = new AbortController());
    // The old candidates stay in view, but Enter must not pick one that no longer fits.
    show(input.value.trim() ? candidates : [], -1);
    const answer = input.value.trim() ? await complete(input.value, signal).catch(() => null) : null;
    if (!signal.aborted) show(answer?.results ?? [], 0);
  });

  input.addEventListener("keydown", (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move && candidates.length > 0) {
      show(candidates, (Math.max(active, move < 0 ? 0 : -1) + move + candidates.length) % candidates.length);
    } else if (event.key === "Enter" && edited) {
      choose(candidates[active]);
    } else if (event.key === "Escape" && !list.hidden) {
      close();
    } else {
      if (event.key === "Tab" && candidates[active]) choose(candidates[active]);
      return;
    }
    event.preventDefault();
  });

  input.addEventListener("blur", () => (edited ? choose() : close()));
  close();
}
