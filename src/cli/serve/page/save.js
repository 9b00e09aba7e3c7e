// Saves the picture as a file that looks the same without the page's style sheet.

import { html, svg } from "./dom.js";

const STYLES = ["display", "fill", "stroke", "stroke-width", "stroke-linejoin", "paint-order", "marker-end", "font-family", "font-size", "font-weight", "text-anchor"];
/** XML has no way to write these, not even escaped. */
const NOT_XML = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

/**
 * @param {SVGSVGElement} picture
 * @param {string} background
 * @returns {void}
 */
export function savePicture(picture, background) {
  const copy = /** @type {SVGSVGElement} */ (picture.cloneNode(true));
  const originals = picture.querySelectorAll("*");
  copy.querySelectorAll("*").forEach((element, at) => {
    const style = getComputedStyle(originals[at]);
    if (element.matches("path, rect, text")) STYLES.forEach((name) => element.setAttribute(name, style.getPropertyValue(name)));
    element.removeAttribute("class");
  });
  const { x, y, width, height } = picture.viewBox.baseVal;
  copy.prepend(svg("rect", { x, y, width, height, fill: background }));
  copy.removeAttribute("style");
  copy.setAttribute("width", String(width));
  copy.setAttribute("height", String(height));

  const text = new XMLSerializer().serializeToString(copy).replace(NOT_XML, "\uFFFD");
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  html("a", { href, download: "rhodb.svg" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}
