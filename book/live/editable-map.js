/** The map as a control: drag with a mouse, hold and drag with a finger, or use the keys. */

/** @import { View } from "./map.js" */
/** @import { Session } from "./session.js" */
import { html } from "lit-html";
import { drawMap, projection, SIDE } from "./map.js";
import { SINK } from "./tree.js";

const HOLD = 250; // Milliseconds for which a finger rests on a node to pick it up.
const WOBBLE = 8; // Pixels by which it may move meanwhile. Any more is a swipe.
const GRIP = 24; // How near a press must be, in the picture's units.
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
    const pickUp = () => session.show({ selected, held: true });
    if (event.pointerType === "mouse") return pickUp();
    session.finger = {
      selected,
      x: event.clientX,
      y: event.clientY,
      timer: window.setTimeout(pickUp, HOLD),
    };
  };
  /** @param {PointerEvent} event */
  const drag = (event) => {
    const [[x, y], { finger }] = [inPicture(event, event), session];
    if (session.held) session.moveTo(metres(x, y));
    else if (finger && Math.hypot(event.clientX - finger.x, event.clientY - finger.y) > WOBBLE) {
      release(event);
    }
  };
  /** @param {PointerEvent} event A finger that lifts without moving has tapped, which selects. */
  const release = (event) => {
    const { finger } = session;
    clearTimeout(finger?.timer);
    session.finger = undefined;
    const tapped = finger && event.type === "pointerup";
    session.show({ held: false, selected: tapped ? finger.selected : session.selected });
  };
  // The page scrolls under a finger, and offers its menu, unless the finger holds a node.
  const unlessHeld = {
    passive: false,
    handleEvent: (/** @type {Event} */ event) => session.held && event.preventDefault(),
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
  return html`<svg class="map editable ${session.held ? "held" : ""}" viewBox="0 0 ${SIDE} ${height}" tabindex="0"
    role="application" aria-label="${HELP} Selected: ${scene.nodes[session.selected]?.id ?? "the sink"}." @pointerdown=${press} @pointermove=${drag} @pointerup=${release}
    @pointercancel=${release} @touchmove=${unlessHeld} @contextmenu=${unlessHeld} @keydown=${type}>${drawMap(scene, view)}</svg>`;
}
