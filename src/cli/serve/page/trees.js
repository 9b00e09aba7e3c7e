// Reads the nodes and links of a connection as a tree.

/** @typedef {{ node: Named, step?: Chain["steps"][number], children: Branch[] }} Branch */

/**
 * All links from `parent` to `child` as one step, with those that point the other way as its opposite.
 * @param {Link[]} links
 * @param {string} parent
 * @returns {Chain["steps"][number]}
 */
function stepOf(links, parent) {
  const [first, opposite] = [false, true].flatMap((inverse) => {
    const own = links.filter((link) => (link.subject !== parent) === inverse);
    const [property, label] = [own.map((link) => link.property).join(" "), own.map((link) => link.label).join(", ")];
    return own.length > 0 ? [{ property, label, inverse }] : [];
  });
  return { ...first, opposite };
}

/**
 * A connection that never forks is read from one end. Any other is read from where it forks most.
 * @param {Connection} connection
 * @returns {Branch}
 */
export function treeOf({ nodes, links }) {
  /** @type {Map<string, Map<string, Link[]>>} */
  const around = new Map(nodes.map((node) => [node.id, new Map()]));
  for (const link of links) {
    for (const [own, other] of [[link.subject, link.object], [link.object, link.subject]]) {
      around.get(own)?.set(other, [...(around.get(own)?.get(other) ?? []), link]);
    }
  }
  /** @type {(node: Named) => number} */
  const forks = (node) => around.get(node.id)?.size ?? 0;
  const centre = nodes.reduce((best, node) => (forks(node) > forks(best) ? node : best));
  const root = forks(centre) > 2 ? centre : nodes.find((node) => forks(node) === 1) ?? centre;

  /** @type {(node: Named, parent?: Named) => Branch} */
  const branch = (node, parent) => ({
    node,
    step: parent && stepOf(around.get(node.id)?.get(parent.id) ?? [], parent.id),
    children: nodes.filter((next) => next !== parent && around.get(node.id)?.has(next.id)).map((next) => branch(next, node)),
  });
  return branch(root);
}

/**
 * The paths from a branch to each of its leaves.
 * @param {Branch} branch
 * @returns {Chain[]}
 */
export function pathsOf({ node, children }) {
  if (children.length === 0) return [{ nodes: [node], steps: [] }];
  return children.flatMap((child) => pathsOf(child).map(({ nodes, steps }) => ({
    nodes: [node, ...nodes],
    steps: [...(child.step ? [child.step] : []), ...steps],
  })));
}
