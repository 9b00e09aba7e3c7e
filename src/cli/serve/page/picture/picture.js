// Shows the picture that the server has drawn, makes its boxes and lines buttons, and lights up one result in it.

import { parsed, svg } from "../dom.js";
import { zoomOn } from "./zoom.js";

/**
 * @param {Element} element
 * @param {() => void} act
 * @returns {void}
 */
function makeButton(element, act) {
  Object.assign(element, { role: "button", tabIndex: 0 });
  element.addEventListener("click", act);
  element.addEventListener("keydown", (event) => {
    if (!(event instanceof KeyboardEvent) || !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    act();
  });
}

/**
 * Returns a function that lights up the result of a rank.
 * @param {View} view
 * @param {Actions} actions
 * @returns {(rank: number) => void}
 */
export function showPicture({ picture: markup, graph: { entities, lines } }, { open, inspect }) {
  const picture = /** @type {SVGSVGElement} */ (parsed(markup));
  picture.role = "group";
  const [boxes, links, labels] = [".node", ".line", ".label"].map((kind) => [...picture.querySelectorAll(kind)]);
  links.reverse();
  // The keyboard meets the best result's links first.
  boxes[0].before(...links);
  boxes.forEach((box, at) => {
    const [x, y] = ["x", "y"].map((side) => Number(box.querySelector("rect")?.getAttribute(side)));
    box.append(svg("path", { class: "diamond", d: `M${-x - 3} ${y - 4}l7 7-7 7-7-7z` }));
    makeButton(box, () => open(entities[at].id));
  });
  links.forEach((link, at) => {
    const { subject, object, properties, label } = lines[at];
    const act = () => inspect({ subject: entities[subject], object: entities[object], properties, label });
    // A thin line is hard to hit, so a wide and unseen one lies on it.
    link.append(svg("path", { class: "reach", d: link.querySelector(".link")?.getAttribute("d") ?? "" }));
    makeButton(link, act);
    labels[at].addEventListener("click", act);
  });
  zoomOn(picture);

  return (rank) => {
    boxes.forEach((box, at) => {
      box.classList.toggle("lit", entities[at].results.includes(rank));
      box.classList.toggle("refracts", entities[at].refracts.includes(rank));
    });
    lines.forEach(({ results }, at) => [links[at], labels[at]].forEach((part) => part.classList.toggle("lit", results.includes(rank))));
  };
}
