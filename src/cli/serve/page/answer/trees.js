// Reads the nodes and links of a connection as a tree.

/** @typedef {{ node: Named, steps: Hop[], children: Branch[] }} Branch `steps` are all links to it from its parent. */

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
    steps: (around.get(node.id)?.get(parent?.id ?? "") ?? []).map((link) => ({ ...link, inverse: link.subject === node.id })),
    children: nodes.filter((next) => next !== parent && around.get(node.id)?.has(next.id)).map((next) => branch(next, node)),
  });
  return branch(root);
}
