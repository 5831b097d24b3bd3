// What comes in and what goes out: the sources and the outputs.

import { showCurrent } from "./current.js";
import { fillRows, find, say } from "./dom.js";
import { STRAND_STATES, count, facts, rate } from "./words.js";

/** @import { Tone } from "./dom.js" */
/** @import { Output, Status } from "./status.js" */

const PROTOCOLS = { sacn: "sACN", artnet: "Art-Net", ddp: "DDP" };
const OUTPUT_TYPES = { spi: "SPI", board: "Board", dmx: "DMX", virtual: "Virtual" };

/** @type {Record<Output["state"], [string, Tone]>} */
const OUTPUT_STATES = { opening: ["Opening", "plain"], running: ["Running", "good"], failed: ["Failed", "bad"] };

/** @param {Status} status */
export function showSources({ sources, source_count }) {
  fillRows(find("#sources"), "#source-row", sources, (row, source) => {
    say(find(".name", row), source.name ?? source.address);
    if (source.winning) say(find(".state", row), "Winning", "good");
    else say(find(".state", row), "Outranked", "plain");
    say(find(".rate", row), rate(source.frames_per_second));
    say(find(".facts", row), facts([
      PROTOCOLS[source.protocol],
      source.name !== null && source.address,
      source.priority !== null && `priority ${source.priority}`,
      source.universe_count > 0 && count(source.universe_count, "universe"),
      source.synced && "synced",
    ]));
  });
  const unlisted = source_count > sources.length ? `And ${source_count - sources.length} more.` : "";
  say(find("#sources-note"), source_count === 0 ? "Nothing is sending to these strands." : unlisted);
}

/** @param {Status} status */
export function showOutputs({ outputs }) {
  fillRows(find("#outputs"), "#output-row", outputs, (row, output) => {
    const { dmx } = output;
    say(find(".name", row), output.name);
    say(find(".state", row), ...OUTPUT_STATES[output.state]);
    say(find(".rate", row), rate(output.frames_per_second));
    say(find(".facts", row), facts([
      OUTPUT_TYPES[output.type],
      output.device,
      dmx && `universe ${dmx.universe}: ${STRAND_STATES[dmx.state][0].toLowerCase()}`,
      count(output.errors, "error"),
      output.retries > 0 && count(output.retries, "retry", "retries"),
    ]));
    showCurrent(row, output);
    find(".draw", row).hidden = dmx !== null;
  });
}
