// Saves the whole picture, with the result that is lit, as a file that looks the same without the page's style sheet.

import { download } from "../dom.js";

const STYLES = ["display", "fill", "stroke", "stroke-width", "stroke-linejoin", "paint-order", "font-family", "font-size", "font-weight", "text-anchor"];

/**
 * @param {SVGSVGElement} picture
 * @returns {void}
 */
export function savePicture(picture) {
  const copy = /** @type {SVGSVGElement} */ (picture.cloneNode(true));
  const originals = picture.querySelectorAll("*");
  copy.querySelectorAll("*").forEach((element, at) => {
    const style = getComputedStyle(originals[at]);
    if (element.matches("path, rect, text")) STYLES.forEach((name) => element.setAttribute(name, style.getPropertyValue(name)));
    for (const name of ["class", "role", "tabindex"]) element.removeAttribute(name);
  });
  const ground = picture.querySelector(".ground");
  copy.setAttribute("viewBox", ["x", "y", "width", "height"].map((name) => ground?.getAttribute(name)).join(" "));
  copy.removeAttribute("style");
  download(new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" }), "rhodb.svg");
}
