// The address holds the whole question. This turns it into the form's values, and into a query.

const CRITERIA = ["shortness", "rarity", "popularity", "subsumption", "context", "trust"];
const VIEWS = ["relate", "patterns", "similar", "common", "search"];
const LIST_FILTERS = ["only_properties", "exclude_properties", "only_classes", "exclude_classes", "shapes"];

/** The parameters that the folded part of the form shows. */
export const REFINEMENTS = [...LIST_FILTERS, "keywords", "region", "sources", "via", "avoid", "max_degree"];

/**
 * @param {URLSearchParams} state
 * @returns {string}
 */
export function viewOf(state) {
  return VIEWS.find((view) => view === state.get("view")) ?? "relate";
}

/**
 * @param {URLSearchParams} state
 * @returns {string | undefined}
 */
export function rankingOf(state) {
  const chosen = state.get("ranking") ?? "semrank";
  return { relate: chosen, patterns: chosen, similar: "semrank" }[viewOf(state)];
}

/**
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @returns {string}
 */
export function defaultOf(control) {
  return control instanceof HTMLSelectElement ? control.options[0].value : control.defaultValue;
}

/**
 * The query, or nothing while an end is missing.
 * @param {URLSearchParams} state
 * @returns {Query | undefined}
 */
export function queryOf(state) {
  /** @type {(name: string) => string | undefined} */
  const text = (name) => state.get(name)?.trim() || undefined;
  /** @type {(name: string) => number | undefined} */
  const number = (name) => (text(name) === undefined ? undefined : Number(text(name)));
  /** @type {(name: string) => string[]} */
  const list = (name) => (text(name) ?? "").split(";").map((item) => item.trim()).filter(Boolean);
  /** @type {(name: string) => Record<string, number>} */
  const weighted = (name) => Object.fromEntries(list(name).map((item) => {
    const [, named, weight] = /^(.*?)\s*=\s*([\d.]+)$/.exec(item) ?? [item, item, "1"];
    return [named, Number(weight)];
  }));

  const [view, k, words] = [viewOf(state), number("k"), text("q")];
  if (view === "search") {
    return words ? { op: "search", terms: [{ text: words }], class: text("class"), k } : { op: "important", class: text("class"), k };
  }
  const ends = { op: view, from: text("from"), to: text("to"), k };
  const semrank = { mode: number("mode"), keywords: list("keywords") };
  if (!ends.from || !ends.to) return undefined;
  if (view === "common") return { ...ends, ceiling: text("ceiling") };
  if (view === "similar") {
    return { ...ends, ...semrank, max_length: number("depth"), siblings: state.has("siblings"), match_classes: state.has("classes") };
  }
  const weights = Object.fromEntries(CRITERIA.map((name) => [name, number(name) ?? 1]));
  const ranking = rankingOf(state) ?? "semrank";
  return {
    ...ends,
    ...{ semrank, weighted: { weights, context: weighted("region"), trust: weighted("sources") } }[ranking],
    ...Object.fromEntries(LIST_FILTERS.map((name) => [name, list(name)])),
    ranking,
    max_length: number("length"),
    max_degree: number("max_degree"),
    via: state.getAll("via"),
    avoid: state.getAll("avoid"),
  };
}
