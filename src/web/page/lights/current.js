// A strand's or an output's estimated draw.

import { meter } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { amps } from "../ui/words.js";

/** @import { Current } from "../node/status.js" */

/** @param {Current} current @param {string} aside */
export function currentDraw({ current_ma, max_current_ma, limited }, aside = "") {
  return h("div.draw.detail",
    h("span", `About ${amps(current_ma)}`, max_current_ma !== null && ` of ${amps(max_current_ma)}`),
    max_current_ma !== null && meter(current_ma / max_current_ma, "Share of its current limit", limited ? "warn" : "good"),
    h("span.aside", aside));
}
