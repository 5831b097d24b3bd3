// What the page says, in every section, while the file on the node is broken.

import { explain } from "../node/request.js";
import { button, card, notice } from "../ui/parts.js";
import { toast } from "../ui/sheet.js";
import { h } from "../ui/view.js";
import { sentence } from "../ui/words.js";
import { openBrokenFile } from "./editor.js";
import { openHistory } from "./history.js";

const MEANWHILE = {
  previous: "The node goes on with the settings that it had before.",
  last_good: "The node is running the last settings that worked.",
  nothing: "The node has no earlier settings, so its strands are dark.",
};

/** @param {import("../node/status.js").Status} status */
export function recovery({ broken }) {
  return broken && card("recovery", "The configuration file has a mistake", null,
    notice("bad", broken.line !== null && `Line ${broken.line}: `, `${sentence(broken.error)}\n${sentence(broken.fix)}`),
    h("p", MEANWHILE[broken.running]),
    h("div.actions",
      button("Mend the file", () => openBrokenFile().catch((error) => toast(explain(error), "bad")), { class: "primary" }),
      broken.running !== "nothing" && button("Earlier versions", openHistory)));
}
