// Places the entities of some paths in rows, from their start at the top to their end at the bottom.

const WIDEST_ROW = 5;

/** @typedef {{ node: Named, row: number, x: number, neighbours: Place[] }} Place */

/**
 * Gives each entity its row, and its `x` in columns from the middle.
 * @param {Chain[]} chains
 * @param {boolean} sharedEnd Whether all paths end at one entity, which then has the last row to itself.
 * @returns {Map<string, Place>}
 */
export function layOut(chains, sharedEnd) {
  const longest = Math.max(...chains.map((chain) => chain.steps.length));
  /** @type {Map<string, Place>} */
  const places = new Map();
  // The longest paths go first, as they leave no choice of row.
  for (const { nodes, steps } of [...chains].sort((a, b) => b.steps.length - a.steps.length)) {
    const path = nodes.map((node, at) => {
      const row = sharedEnd ? Math.round((at * longest) / steps.length) : at;
      const place = places.get(node.id) ?? { node, row, x: 0, neighbours: [] };
      places.set(node.id, place);
      return place;
    });
    path.slice(1).forEach((place, at) => {
      place.neighbours.push(path[at]);
      path[at].neighbours.push(place);
    });
  }

  const rows = Array.from({ length: longest + 1 }, (_, row) => [...places.values()].filter((place) => place.row === row));
  /** @type {(row: Place[]) => void} */
  const spread = (row) => row.forEach((place, at) => (place.x = at - (row.length - 1) / 2));
  rows.forEach(spread);
  // Sorting each row by where its neighbours are untangles most crossings.
  for (const row of [...rows, ...rows.toReversed(), ...rows]) {
    const pull = new Map(row.map((place) => [place, place.neighbours.reduce((sum, other) => sum + other.x, 0) / place.neighbours.length]));
    spread(row.sort((a, b) => (pull.get(a) ?? 0) - (pull.get(b) ?? 0)));
  }
  if (!sharedEnd) foldWideRows(rows);
  return places;
}

/**
 * One entity's ties all start on the same row, which would be too wide to see. This breaks such rows into several.
 * @param {Place[][]} rows
 * @returns {void}
 */
function foldWideRows(rows) {
  let next = 0;
  for (const row of rows.filter((row) => row.length > 0)) {
    const width = Math.ceil(row.length / Math.ceil(row.length / WIDEST_ROW));
    for (let first = 0; first < row.length; first += width, next += 1) {
      const part = row.slice(first, first + width);
      part.forEach((place, at) => Object.assign(place, { row: next, x: at - (part.length - 1) / 2 }));
    }
  }
}
