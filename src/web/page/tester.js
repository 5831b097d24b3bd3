// Test patterns. One panel moves to the strand that is being tested, or sits above them all.

import { askAsOwner, unlock } from "./access.js";
import { find, findAs, rowsOf, say } from "./dom.js";
import { explain } from "./node.js";

/** @import { Status } from "./status.js" */

const USUAL_HINT = "A test ends by itself, and the show comes back.";

const panel = find("#tester");
const [patterns, hint, failure] = [find("#patterns"), find("#test-hint"), find("#test-error")];
const [home, list, testAll] = [find("#tester-home"), find("#strands"), find("#test-all")];
const colour = findAs("#test-colour", HTMLInputElement);

/** What the panel is open for; a strand of `null` is all of them. @type {{strand: string | null} | null} */
let target = null;
let wasTesting = false;

/** @param {Status} status */
export function showTests({ strands }) {
  const testing = strands.filter(({ state }) => state === "test");
  find("#stop-test").hidden = testing.length === 0;
  const isTesting = testing.some(({ name }) => target?.strand === null || target?.strand === name);
  if (wasTesting && !isTesting) markChosen(null);
  wasTesting = isTesting;
}

function placePanel() {
  const row = rowsOf(list).find((row) => row.dataset.strand === target?.strand);
  if (!row && target?.strand) target = null;
  const place = row ?? home;
  if (panel.parentElement !== place) place.append(panel, failure);
  panel.hidden = target === null;
  testAll.setAttribute("aria-expanded", String(target?.strand === null));
  for (const other of rowsOf(list)) find(".test", other).setAttribute("aria-expanded", String(other === row));
}

/** @param {string | null} strand */
async function togglePanel(strand) {
  target = target?.strand !== strand && (await unlock()) ? { strand } : null;
  markChosen(null);
  say(failure, "");
  placePanel();
}

/** @param {HTMLElement | null} chosen */
function markChosen(chosen) {
  for (const button of patterns.querySelectorAll("button")) {
    button.setAttribute("aria-pressed", String(button === chosen));
  }
  say(hint, chosen?.dataset.hint ?? USUAL_HINT);
}

/** @param {{method: string, body?: string}} request @param {HTMLElement | null} chosen */
async function send(request, chosen) {
  say(failure, "");
  try {
    if (await askAsOwner("api/test", request)) markChosen(chosen);
    document.dispatchEvent(new Event("node-changed"));
  } catch (error) {
    say(failure, explain(error));
  }
}

/** @param {string} pattern @param {HTMLElement | null} chosen */
function start(pattern, chosen) {
  const seconds = Number(findAs("#test-seconds", HTMLSelectElement).value);
  send({ method: "POST", body: JSON.stringify({ pattern, strand: target?.strand, seconds }) }, chosen);
}

patterns.addEventListener("click", ({ target: button }) => {
  if (button instanceof HTMLButtonElement) start(button.value, button);
});
list.addEventListener("click", ({ target: button }) => {
  if (button instanceof HTMLElement && button.matches(".test")) {
    togglePanel(button.closest("li")?.dataset.strand ?? null);
  }
});
colour.addEventListener("change", () => start(colour.value, null));
testAll.addEventListener("click", () => togglePanel(null));
find("#stop-test").addEventListener("click", () => send({ method: "DELETE" }, null));
document.addEventListener("strands-shown", placePanel);
