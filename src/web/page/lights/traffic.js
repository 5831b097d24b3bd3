// What comes in and what goes out: the sources and the outputs.

import { badge, card } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { OUTPUT_STATES, STRAND_STATES, count, facts, rate } from "../ui/words.js";
import { currentDraw } from "./current.js";

/** @import { Output, Source, Status } from "../node/status.js" */

const PROTOCOLS = { sacn: "sACN", artnet: "Art-Net", ddp: "DDP" };
const OUTPUT_TYPES = { spi: "SPI", board: "Board", dpi: "Hat", dmx: "DMX", virtual: "Virtual" };

/** @param {Status} status */
export function sourceList({ sources, source_count }) {
  return card("sources", "Sources", null,
    h("ul.rows.bounded", sources.map(sourceRow)),
    source_count === 0 && h("p.detail", "Nothing is sending to these strands."),
    source_count > sources.length && h("p.detail", `And ${source_count - sources.length} more.`));
}

/** @param {Source} source */
function sourceRow(source) {
  return h("li",
    h("div.heading",
      h("h3.grow", source.name ?? source.address, " ", source.winning ? badge("Winning", "good") : badge("Outranked", "plain")),
      h("span.figure", rate(source.frames_per_second))),
    h("p.detail", facts([
      PROTOCOLS[source.protocol],
      source.name !== null && source.address,
      source.priority !== null && `priority ${source.priority}`,
      source.universe_count > 0 && count(source.universe_count, "universe"),
      source.synced && "synced",
    ])));
}

/** @param {Status} status */
export function outputList({ outputs }) {
  return outputs.length > 0 && card("outputs", "Outputs", null, h("ul.rows.bounded", outputs.map(outputRow)));
}

/** @param {Output} output */
function outputRow(output) {
  const { dmx } = output;
  return h("li",
    h("div.heading",
      h("h3.grow", output.name, " ", badge(...OUTPUT_STATES[output.state]), " ", output.limited && badge("Limited", "warn")),
      h("span.figure", rate(output.frames_per_second))),
    h("p.detail", facts([
      OUTPUT_TYPES[output.type],
      output.device,
      dmx && `universe ${dmx.universe}: ${STRAND_STATES[dmx.state][0].toLowerCase()}`,
      count(output.errors, "error"),
      output.retries > 0 && count(output.retries, "retry", "retries"),
    ])),
    !dmx && currentDraw(output));
}
