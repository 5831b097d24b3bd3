// The list of strands, a screenful at a time.

import { badge, button, card, iconButton } from "../ui/parts.js";
import { h, withValue } from "../ui/view.js";
import { STRAND_STATES, count, facts } from "../ui/words.js";
import { currentDraw } from "./current.js";
import { picture } from "./picture.js";
import { openTester } from "./tester.js";

/** @import { Status, Strand } from "../node/status.js" */
/** @import { Tone } from "../ui/parts.js" */

const STRANDS_IN_A_PAGE = 20;

let filter = "";
let page = 0;

/** @param {Status} status */
export function strandList({ strands, outputs }) {
  const failed = new Set(outputs.filter(({ state }) => state === "failed").map(({ name }) => name));
  /** Its picture is what it would show, so "Live" would mislead. @param {Strand} strand @returns {[string, Tone]} */
  const stateOf = (strand) => (failed.has(strand.output) ? ["Output failed", "bad"] : STRAND_STATES[strand.state]);
  const isLong = strands.length > STRANDS_IN_A_PAGE;
  const sought = isLong ? filter.trim().toLowerCase() : "";
  const found = strands.filter((strand) => {
    const words = [strand.name, strand.output, stateOf(strand)[0], strand.limited ? "limited" : ""];
    return words.some((word) => word.toLowerCase().includes(sought));
  });
  const lastPage = Math.max(0, Math.ceil(found.length / STRANDS_IN_A_PAGE) - 1);
  page = Math.min(page, lastPage);
  const first = page * STRANDS_IN_A_PAGE;
  const shown = found.slice(first, first + STRANDS_IN_A_PAGE);

  return card("strands-card", "Strands", strands.length > 0 && button("Test all", () => openTester(null), { class: "soft" }),
    isLong && h("div.heading",
      h("input#filter.grow", {
        type: "search", placeholder: "Find", "aria-label": "Find a strand by its name, output or state",
        value: filter, oninput: withValue((text) => ([filter, page] = [text, 0])),
      }),
      h("span#page-range.detail.figure", shown.length > 0 && `${first + 1}–${first + shown.length} of ${found.length}`),
      iconButton("left", "Previous strands", () => (page -= 1), { disabled: page === 0 }),
      iconButton("right", "Next strands", () => (page += 1), { disabled: page === lastPage })),
    h("ul#strands.rows", shown.map((strand) => row(strand, stateOf(strand)))),
    shown.length === 0 && h("p.detail", "No strands to show."));
}

/** @param {Strand} strand @param {[string, Tone]} state */
function row(strand, state) {
  const { name, universe, channel, ddp_channel } = strand;
  return h("li", { key: name },
    h("div.heading",
      h("div.grow",
        h("h3", h("span.name", name), " ", badge(...state), " ", strand.limited && badge("Limited", "warn")),
        h("p.detail", facts([
          `${count(strand.pixels, "pixel")}, ${strand.chip.toUpperCase()}`,
          universe !== null && `universe ${universe}${channel === 1 ? "" : `, channel ${channel}`}`,
          ddp_channel !== null && `start channel ${ddp_channel}`,
        ]))),
      button("Test", () => openTester(name), { "aria-label": `Test ${name}` })),
    picture(strand),
    currentDraw(strand, `${strand.output}, port ${strand.port}`));
}
