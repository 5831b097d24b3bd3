// A strand's or an output's estimated draw.

import { find, findAs, say, setTone } from "./dom.js";
import { amps } from "./words.js";

/** @import { Current } from "./status.js" */

/** @param {HTMLElement} row @param {Current} current */
export function showCurrent(row, { current_ma, max_current_ma, limited }) {
  const limit = max_current_ma === null ? "" : ` of ${amps(max_current_ma)}`;
  say(find(".current", row), `About ${amps(current_ma)}${limit}`);
  find(".limited", row).hidden = !limited;
  const bar = findAs("progress", HTMLProgressElement, row);
  bar.hidden = max_current_ma === null;
  bar.value = current_ma / (max_current_ma ?? Infinity);
  setTone(bar, limited ? "warn" : "good");
}
