// Builds elements. Strings only ever become text nodes, so nothing from the data can act as markup. The one
// exception is `parsed`.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 * @returns {T}
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string | number>} attributes
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function html(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...Child} children
 * @returns {SVGElement}
 */
export function svg(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {string} style
 * @param {() => void} onClick
 * @param {...Child} children
 * @returns {HTMLButtonElement}
 */
export function button(style, onClick, ...children) {
  const element = html("button", { type: "button", class: style }, ...children);
  element.addEventListener("click", onClick);
  return element;
}

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page lacks #${id}`);
  return element;
}

/**
 * A label, and in small print the types that tell namesakes apart.
 * @param {Entity} entity
 * @returns {Child[]}
 */
export function withTypes(entity) {
  const types = entity.types.slice(0, 3).map((type) => type.label);
  return [entity.label, html("small", {}, types.join(", ") || "untyped")];
}

/**
 * The element of some markup that the server has drawn, and in which it has escaped all text.
 * @param {string} markup
 * @returns {Element}
 */
export function parsed(markup) {
  return document.adoptNode(new DOMParser().parseFromString(markup, "text/html").body.children[0]);
}

/**
 * @param {Blob} content
 * @param {string} name
 * @returns {void}
 */
export function download(content, name) {
  const href = URL.createObjectURL(content);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
