// Zooms and pans the picture, by mouse, touch, keyboard and buttons. It moves the SVG's view box, so all stays sharp.

import { byId } from "../dom.js";

const STEP = 1.4;
/** In pixels: how far an arrow key pans, and how far a press may slip and still be a click. */
const [KEY_PAN, SLIP] = [60, 5];
/** The most pixels to a unit of the picture. */
const LARGEST = 4;

const frame = byId("picture", HTMLElement);
/** @type {SVGSVGElement | undefined} */
let picture;
let whole = new DOMRect();
/** The point of the picture in the middle of the frame, and how much larger than the whole it is shown. */
let view = { x: 0, y: 0, zoom: 1 };

/** @type {() => number} Pixels to a unit. */
const scale = () => picture?.getScreenCTM()?.a ?? 1;

/**
 * @param {typeof view} wanted
 * @returns {void}
 */
function show({ x, y, zoom }) {
  if (!picture) return;
  const [size, next] = [picture.getBoundingClientRect(), (scale() * zoom) / view.zoom];
  /** @type {(at: number, start: number, length: number, pixels: number) => number} Keeps the picture in the frame. */
  const within = (at, start, length, pixels) => {
    const half = Math.min(length, pixels / next) / 2;
    return Math.min(Math.max(at, start + half), start + length - half);
  };
  view = { x: within(x, whole.x, whole.width, size.width), y: within(y, whole.y, whole.height, size.height), zoom };
  const [width, height] = [whole.width / zoom, whole.height / zoom];
  picture.setAttribute("viewBox", `${view.x - width / 2} ${view.y - height / 2} ${width} ${height}`);
  frame.classList.toggle("zoomed", zoom > 1);
}

/** @type {(right: number, down: number) => void} Moves the view by so many pixels. */
const pan = (right, down) => show({ ...view, x: view.x + right / scale(), y: view.y + down / scale() });

/**
 * @param {number} factor
 * @param {{ x: number, y: number }} [fixed] The point of the window that stays where it is.
 * @returns {void}
 */
function zoomBy(factor, fixed) {
  const zoom = Math.max(1, view.zoom * Math.min(factor, LARGEST / scale()));
  const { x, y } = fixed ? new DOMPoint(fixed.x, fixed.y).matrixTransform(picture?.getScreenCTM()?.inverse()) : view;
  show({ x: x + ((view.x - x) * view.zoom) / zoom, y: y + ((view.y - y) * view.zoom) / zoom, zoom });
}

/** @type {Record<string, () => void>} */
const KEYS = {
  "+": () => zoomBy(STEP),
  "=": () => zoomBy(STEP),
  "-": () => zoomBy(1 / STEP),
  0: () => show({ ...view, zoom: 1 }),
  ArrowLeft: () => pan(-KEY_PAN, 0),
  ArrowRight: () => pan(KEY_PAN, 0),
  ArrowUp: () => pan(0, -KEY_PAN),
  ArrowDown: () => pan(0, KEY_PAN),
};

for (const tool of document.querySelectorAll("[data-zoom]")) tool.addEventListener("click", KEYS[tool.getAttribute("data-zoom") ?? ""]);
frame.addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey || (event.key.startsWith("Arrow") && view.zoom === 1)) return;
  event.preventDefault();
  KEYS[event.key]();
});
// A bare wheel scrolls the page, until the picture has been clicked or tabbed to. A pinch on a touchpad comes with Ctrl.
frame.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey && !frame.matches(":focus-within")) return;
  event.preventDefault();
  zoomBy(STEP ** Math.max(-1, Math.min(1, -event.deltaY / (event.deltaMode ? 3 : 50))), event);
}, { passive: false });
frame.addEventListener("focusin", ({ target }) => {
  if (!(target instanceof SVGElement) || !target.matches(":focus-visible")) return;
  const [own, around] = [target.getBoundingClientRect(), frame.getBoundingClientRect()];
  if (own.left >= around.left && own.right <= around.right && own.top >= around.top && own.bottom <= around.bottom) return;
  pan((own.left + own.right - around.left - around.right) / 2, (own.top + own.bottom - around.top - around.bottom) / 2);
});

/** @type {Map<number, { x: number, y: number }>} Where each pointer that is down was last seen. */
const pointers = new Map();
let travelled = 0;
frame.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  if (pointers.size === 0) travelled = 0;
  pointers.set(event.pointerId, { x: event.x, y: event.y });
});
addEventListener("pointermove", ({ pointerId, x, y }) => {
  const last = pointers.get(pointerId);
  if (!last) return;
  const other = [...pointers.values()].find((pointer) => pointer !== last);
  pointers.set(pointerId, { x, y });
  travelled += Math.hypot(x - last.x, y - last.y);
  pan((last.x - x) / pointers.size, (last.y - y) / pointers.size);
  if (!other) return;
  const [before, now] = [last, { x, y }].map((own) => Math.max(1, Math.hypot(own.x - other.x, own.y - other.y)));
  zoomBy(now / before, { x: (x + other.x) / 2, y: (y + other.y) / 2 });
});
addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
// A drag that ends on a box is no click on it.
frame.addEventListener("click", (event) => travelled > SLIP && event.detail > 0 && event.stopPropagation(), { capture: true });

/**
 * Puts a new picture in the frame, whole.
 * @param {SVGSVGElement} next
 * @returns {void}
 */
export function zoomOn(next) {
  picture = next;
  const { x, y, width, height } = next.viewBox.baseVal;
  whole = new DOMRect(x, y, width, height);
  view = { x: x + width / 2, y: y + height / 2, zoom: 1 };
  // The frame keeps its shape while the view box moves, and a small picture is not blown up.
  Object.assign(next.style, { aspectRatio: `${width} / ${height}`, maxHeight: `min(${1.15 * height}px, 100vh - 110px)` });
  frame.classList.remove("zoomed");
  frame.replaceChildren(next);
}
