/** Keeps the page's address and the explorer's network the same. */

/** @import { Session } from "./session.js" */
import { fromAddress, toAddress } from "./scenes.js";

const DELAY = 150; // Milliseconds. Browsers limit how often the address may change.

/** @type {import("./types").Scene | undefined} */
let latest;
let timer = 0;

/** @param {Session} session */
const write = ({ scene }) => history.replaceState(null, "", `#${toAddress(scene)}`);

/**
 * Only a change of network restarts the delay, which would never end while Play draws.
 * @param {Session} session
 */
export function keepInAddress(session) {
  if (session.scene === latest) return;
  latest = session.scene;
  clearTimeout(timer);
  timer = window.setTimeout(() => write(session), DELAY);
}

/**
 * Open the network in the address, now and whenever the address changes.
 * @param {Session} session
 */
export function followAddress(session) {
  const read = () => {
    const address = location.hash.slice(1);
    try {
      if (Object.hasOwn(LIBRARY.presets, address)) session.open(LIBRARY.presets[address].scene);
      else if (address.includes("=")) session.open(fromAddress(address));
      else if (!latest) session.open(LIBRARY.presets.six.scene);
      else write(session); // The browser has scrolled to a heading, and needs its name no longer.
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      session.open(LIBRARY.presets.six.scene);
      session.show({
        notice: `This address cannot be opened: ${error.message}. Here is the first example.`,
      });
    }
  };
  addEventListener("hashchange", read);
  read();
}
