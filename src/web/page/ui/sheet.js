// Sheets, which slide over the page for one task, and the brief message that follows a change.

import { button, iconButton } from "./parts.js";
import { h, redraw } from "./view.js";

/** @import { Tone } from "./parts.js" */
/** @import { View } from "./view.js" */

/**
 * @typedef {object} Sheet
 * @property {string} title
 * @property {() => View} body
 * @property {() => View} [footer] Stays in view while the body scrolls.
 * @property {() => unknown} [submit] What Enter and a button of type submit do.
 * @property {() => boolean} [hasChanges] Closing then asks first.
 * @property {() => unknown} [closed]
 * @property {boolean} [isWide]
 */

const TOAST_MS = 8000;

/** @type {(Sheet & {key: number})[]} */
let sheets = [];
let opened = 0;
/** @type {{text: string, tone: Tone, action?: [string, () => unknown]} | null} */
let message = null;

/** Gives the function that closes it. @param {Sheet} sheet */
export function openSheet(sheet) {
  const key = ++opened;
  sheets.push({ ...sheet, key });
  message = null;
  redraw();
  return () => close(key);
}

/** @param {number} key */
function close(key) {
  const sheet = sheets.find((other) => other.key === key);
  sheets = sheets.filter((other) => other !== sheet);
  // Closing it, and not only removing it, gives the focus back.
  /** @type {HTMLDialogElement | null} */ (document.querySelector(`dialog[data-sheet="${key}"]`))?.close();
  sheet?.closed?.();
  redraw();
}

/** Asks before a step that is hard to take back. @param {string} title @param {View} text @param {string} yes @returns {Promise<boolean>} */
export function confirmed(title, text, yes) {
  return new Promise((resolve) => {
    const dismiss = openSheet({
      title,
      body: () => h("p.lines", text),
      footer: () => [button("Go back", () => dismiss()), button(yes, () => [resolve(true), dismiss()], { class: "danger" })],
      closed: () => resolve(false),
    });
  });
}

/** A failure stays until it is dismissed. @param {string} text @param {Tone} tone @param {[string, () => unknown]} [action] */
export function toast(text, tone = "good", action) {
  const shown = (message = { text, tone, action });
  redraw();
  if (tone === "bad") return;
  setTimeout(() => {
    if (message === shown) message = null;
    redraw();
  }, TOAST_MS);
}

/** @returns {View} */
export function overlays() {
  return sheets.length > 0 ? sheets.map(sheetView) : toastView();
}

function toastView() {
  const { text, tone, action } = message ?? {};
  return text && h("div#toast", { class: tone, role: tone === "bad" ? "alert" : "status" },
    h("p.grow.lines", text),
    action && button(action[0], () => [(message = null), action[1]()]),
    iconButton("close", "Dismiss", () => (message = null)));
}

/** @param {Sheet & {key: number}} sheet */
function sheetView(sheet) {
  const { key, title, body, footer, submit, hasChanges, isWide } = sheet;
  const leave = async () => {
    if (!hasChanges?.() || (await confirmed("Discard your changes?", "They have not been saved.", "Discard"))) close(key);
  };
  /** @param {() => unknown} [instead] */
  const preventing = (instead) => (/** @type {Event} */ event) => {
    // A file field's `cancel` bubbles up to here.
    if (event.target !== event.currentTarget) return null;
    event.preventDefault();
    return instead?.();
  };
  const drawn = (/** @type {HTMLDialogElement} */ dialog) => dialog.open || dialog.showModal();
  return h("dialog", { key, "data-sheet": key, "aria-label": title, class: isWide ? "wide" : "", drawn, oncancel: preventing(leave) },
    h("form", { novalidate: true, onsubmit: preventing(submit) },
      h("div.heading.top", h("h2.grow", { tabindex: -1, autofocus: true }, title), iconButton("close", "Close", leave)),
      h("div.body.stack", body()),
      sheet === sheets.at(-1) && toastView(),
      footer && h("div.actions.bottom", footer())));
}

addEventListener("beforeunload", (event) => {
  if (sheets.some((sheet) => sheet.hasChanges?.())) event.preventDefault();
});
