// The list of strands, a screenful at a time.

import { showCurrent } from "./current.js";
import { fillRows, find, findAs, say } from "./dom.js";
import { STRAND_STATES, count, facts } from "./words.js";

/** @import { Status, Strand } from "./status.js" */

const STRANDS_IN_A_PAGE = 20;

const filter = findAs("#filter", HTMLInputElement);
const back = findAs("#page-back", HTMLButtonElement);
const on = findAs("#page-on", HTMLButtonElement);

/** @type {Strand[]} */
let strands = [];
/** @type {Set<string>} */
let failedOutputs = new Set();
let page = 0;

/** @param {Status} status */
export function showStrands(status) {
  strands = status.strands;
  failedOutputs = new Set(status.outputs.filter(({ state }) => state === "failed").map(({ name }) => name));
  showPage(page);
}

/** @param {number} wanted */
function showPage(wanted) {
  const isLong = strands.length > STRANDS_IN_A_PAGE;
  const sought = isLong ? filter.value.trim().toLowerCase() : "";
  const found = strands.filter((strand) => {
    const words = [strand.name, strand.output, stateOf(strand)[0], strand.limited ? "limited" : ""];
    return words.some((word) => word.toLowerCase().includes(sought));
  });
  const lastPage = Math.max(0, Math.ceil(found.length / STRANDS_IN_A_PAGE) - 1);
  page = Math.min(wanted, lastPage);
  const first = page * STRANDS_IN_A_PAGE;
  const shown = found.slice(first, first + STRANDS_IN_A_PAGE);

  find("#pager").hidden = !isLong;
  find("#no-strands").hidden = shown.length > 0;
  say(find("#page-range"), shown.length ? `${first + 1}–${first + shown.length} of ${found.length}` : "");
  back.disabled = page === 0;
  on.disabled = page === lastPage;
  fillRows(find("#strands"), "#strand-row", shown, fillRow);
  document.dispatchEvent(new Event("strands-shown"));
}

/** @param {Strand} strand @returns {[string, import("./dom.js").Tone]} */
function stateOf(strand) {
  // Its picture is what it would show, so "Live" would mislead.
  return failedOutputs.has(strand.output) ? ["Output failed", "bad"] : STRAND_STATES[strand.state];
}

/** @param {HTMLElement} row @param {Strand} strand */
function fillRow(row, strand) {
  const { name, universe, channel, ddp_channel } = strand;
  row.dataset.strand = name;
  say(find(".name", row), name);
  say(find(".state", row), ...stateOf(strand));
  say(find(".facts", row), facts([
    `${count(strand.pixels, "pixel")}, ${strand.chip.toUpperCase()}`,
    universe !== null && `universe ${universe}${channel === 1 ? "" : `, channel ${channel}`}`,
    ddp_channel !== null && `DDP ${ddp_channel}`,
  ]));
  say(find(".wiring", row), `${strand.output}, port ${strand.port}`);
  showCurrent(row, strand);
  find(".test", row).setAttribute("aria-label", `Test ${name}`);
  find("canvas", row).setAttribute("aria-label", `The lights of ${name}`);
}

filter.addEventListener("input", () => showPage(0));
back.addEventListener("click", () => showPage(page - 1));
on.addEventListener("click", () => showPage(page + 1));
