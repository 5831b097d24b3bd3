// The Set up section: the outputs, their ports and their strands.

import { reference, settings, undo } from "../node/settings.js";
import { openHistory } from "../repair/history.js";
import { button, card, loaded, menuRow } from "../ui/parts.js";
import { h, withValue } from "../ui/view.js";
import { openOutputChooser } from "./output-form.js";
import { outputCard } from "./ports.js";

/** @import { Status } from "../node/status.js" */

const FEWEST_TO_SEARCH = 17;

let filter = "";

/** @param {Status} status */
export function setupSection(status) {
  // Asked for now, so that the first form opens at once.
  reference();
  return loaded(settings(), (now) => {
    const canSearch = now.strands.length >= FEWEST_TO_SEARCH;
    const sought = canSearch ? filter.trim().toLowerCase() : "";
    const cards = now.outputs.map((output) => outputCard(now, output, status.outputs.find(({ name }) => name === output.name), sought));
    return [
      h("div.column",
        canSearch && h("input#find", { type: "search", placeholder: "Find a strand", "aria-label": "Find a strand", value: filter, oninput: withValue((text) => (filter = text)) }),
        cards,
        sought && !cards.some(Boolean) && h("p.detail.centred", "No strand has that in its name."),
        button("Add an output", openOutputChooser, { icon: "add", class: "primary" })),
      h("div.column", card("changes", "Changes", null,
        h("div.rows",
          now.undo && menuRow("undo", "Undo the last change", now.undo, () => undo({ revision: now.revision })),
          menuRow("clock", "History", "Go back to one of the last ten versions", openHistory)))),
    ];
  });
}
