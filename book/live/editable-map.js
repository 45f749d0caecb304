/** The map as a control: drag with a mouse or a finger, or use the keys. */

/** @import { View } from "./map.js" */
/** @import { Session } from "./session.js" */
import { html } from "lit-html";
import { drawMap, projection, SIDE } from "./map.js";
import { SINK } from "./tree.js";

const GRIP = 20; // How near a press must be, in the picture's units.
/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const HELP =
  "Map. The arrow keys move the selected node, and Page Up and Page Down select another.";

/**
 * @param {Session} session
 * @param {View} view
 */
export function editableMap(session, view) {
  const { scene } = session;
  const { height, place, metres } = projection(scene);
  /** @type {(event: Event, at: { clientX: number, clientY: number }) => number[]} */
  const inPicture = (event, { clientX, clientY }) => {
    const box = /** @type {Element} */ (event.currentTarget).getBoundingClientRect();
    return [((clientX - box.left) * SIDE) / box.width, ((clientY - box.top) * SIDE) / box.width];
  };
  /** @param {number[]} at */
  const nearest = ([x, y]) => {
    const distances = [SINK, ...scene.nodes.keys()].map((row) =>
      Math.hypot(place(row)[0] - x, place(row)[1] - y),
    );
    const least = Math.min(...distances);
    return least < GRIP ? distances.indexOf(least) - 1 : undefined;
  };

  /** @param {PointerEvent} event */
  const press = (event) => {
    const selected = nearest(inPicture(event, event));
    if (selected === undefined) return;
    /** @type {Element} */ (event.currentTarget).setPointerCapture(event.pointerId);
    session.show({ selected });
  };
  /** @param {PointerEvent} event */
  const drag = (event) => {
    const held = /** @type {Element} */ (event.currentTarget).hasPointerCapture(event.pointerId);
    const [x, y] = inPicture(event, event);
    if (held) session.moveTo(metres(x, y));
  };
  // A finger on a node drags it, and one anywhere else still scrolls the page.
  const touch = {
    passive: false,
    handleEvent: (/** @type {TouchEvent} */ event) => {
      if (nearest(inPicture(event, event.touches[0])) !== undefined) event.preventDefault();
    },
  };
  /** @param {KeyboardEvent} event */
  const type = (event) => {
    const [arrow, count] = [ARROWS[event.key], scene.nodes.length + 1];
    const node = scene.nodes[session.selected];
    if (arrow) {
      const from = node ? [node.x, node.y] : scene.sink;
      session.moveTo(from.map((at, axis) => at + (arrow[axis] * scene.size[0]) / 100));
    } else if (event.key === "PageDown" || event.key === "PageUp") {
      session.show({
        selected: ((session.selected + 1 + (event.key === "PageDown" ? 1 : count - 1)) % count) - 1,
      });
    } else if (event.key === "Delete") {
      session.removeNode();
    } else {
      return;
    }
    event.preventDefault();
  };
  return html`<svg class="map editable" viewBox="0 0 ${SIDE} ${height}" tabindex="0" role="application" aria-label=${HELP}
    @pointerdown=${press} @pointermove=${drag} @touchstart=${touch} @keydown=${type}>${drawMap(scene, view)}</svg>`;
}
