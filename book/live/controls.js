/** Labelled form controls. */

import { html } from "lit-html";
import { live } from "lit-html/directives/live.js";

/** @param {Event} event */
const valueOf = (event) => /** @type {HTMLInputElement} */ (event.target).value;

/**
 * @param {string} label
 * @param {number} value
 * @param {number[]} range the least, the greatest and the step
 * @param {(value: number) => void} set
 * @param {string} [shown] in place of the value
 */
export const slider = (label, value, [min, max, step], set, shown = String(value)) => html`
  <label class="slider">
    <span>${label} <b>${shown}</b></span>
    <input type="range" aria-label=${label} aria-valuetext=${shown} min=${min} max=${max} step=${step}
      .value=${live(String(value))} @input=${(/** @type {Event} */ event) => set(Number(valueOf(event)))} />
  </label>`;

/**
 * @param {string} label
 * @param {string} value
 * @param {string[][]} options each a value and its text
 * @param {(value: string) => void} set
 */
export const choice = (label, value, options, set) => html`
  <label>
    <span>${label}</span>
    <select aria-label=${label} @input=${(/** @type {Event} */ event) => set(valueOf(event))}>
      ${options.map(([key, text]) => html`<option value=${key} .selected=${live(key === value)}>${text}</option>`)}
    </select>
  </label>`;

/**
 * @param {string} label
 * @param {() => void} act
 */
export const button = (label, act, disabled = false) =>
  html`<button type="button" ?disabled=${disabled} @click=${act}>${label}</button>`;

/**
 * @param {string} what
 * @param {string} [why]
 */
export const refusal = (what, why) =>
  why &&
  html`<p class="refusal" role="alert">No ${what} is shown, as ${why}. The library goes further:
    download the network, and run its command.</p>`;
