// Finding and filling elements. Text goes in only as text, never as markup.

/** @typedef {"good" | "warn" | "bad" | "info" | "plain"} Tone */

const TONES = ["good", "warn", "bad", "info", "plain"];

/**
 * @template {HTMLElement} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} within
 * @returns {T}
 */
export function findAs(selector, type, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page has no ${selector}`);
  return element;
}

/** @param {string} selector @param {ParentNode} within */
export function find(selector, within = document) {
  return findAs(selector, HTMLElement, within);
}

/**
 * Hides an element that has nothing to say. Unchanged text is left alone, so a selection survives.
 * @param {HTMLElement} element @param {string} text @param {Tone} [tone]
 */
export function say(element, text, tone) {
  if (element.textContent !== text) element.textContent = text;
  element.hidden = text === "";
  if (tone) setTone(element, tone);
}

/** @param {HTMLElement} element @param {Tone} tone */
export function setTone(element, tone) {
  for (const other of TONES) element.classList.toggle(other, other === tone);
}

/**
 * Gives `list` a row for each item. Rows are reused, so one is never replaced under a finger.
 * @template T
 * @param {HTMLElement} list @param {string} template @param {T[]} items
 * @param {(row: HTMLElement, item: T) => void} fill
 */
export function fillRows(list, template, items, fill) {
  const blank = findAs(template, HTMLTemplateElement).content;
  while (list.children.length > items.length) list.lastElementChild?.remove();
  while (list.children.length < items.length) list.append(find("li", blank).cloneNode(true));
  rowsOf(list).forEach((row, index) => fill(row, items[index]));
}

/** @param {HTMLElement} list */
export function rowsOf(list) {
  return [...list.children].filter((row) => row instanceof HTMLElement);
}
