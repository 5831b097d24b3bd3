// The top of the page: whether all is well, and if not, why the lights may be dark.

import { fillRows, find, say } from "./dom.js";
import { amps, count, sentence, someOf } from "./words.js";

/** @import { Tone } from "./dom.js" */
/** @import { Status, StrandState } from "./status.js" */

/** @param {Status} status */
export function showHealth(status) {
  const [headline, detail, tone] = verdict(status);
  say(find("#verdict"), headline, tone);
  say(find("#verdict-detail"), detail);
  fillRows(find("#findings"), "#finding-row", status.findings, (row, { severity, message }) => {
    if (severity === "warning") say(find(".severity", row), "Warning", "warn");
    else say(find(".severity", row), "Note", "plain");
    say(find(".message", row), sentence(message));
  });
}

/** @param {Status} status @returns {[string, string, Tone]} */
function verdict({ findings, strands, outputs, source_count }) {
  const feeds = [...strands, ...outputs.flatMap(({ name, dmx }) => (dmx ? { name, ...dmx } : []))];
  /** @param {StrandState[]} states */
  const named = (...states) => feeds.filter((feed) => states.includes(feed.state)).map((feed) => feed.name);
  const [testing, lost, unfed] = [named("test"), named("lost"), named("waiting", "idle")];

  const warnings = findings.filter((finding) => finding.severity === "warning").length;
  if (warnings > 0) {
    const tone = outputs.some((output) => output.state === "failed") ? "bad" : "warn";
    return [`${count(warnings, "thing needs", "things need")} attention`, "", tone];
  }
  if (testing.length > 0) {
    return [`Testing ${someOf(testing)}`, "The test ends by itself, and the show comes back.", "info"];
  }
  if (lost.length > 0) {
    return [`Data has stopped for ${someOf(lost)}`, "Check that the console is still sending, and its network.", "warn"];
  }
  if (source_count === 0 && unfed.length === feeds.length) {
    return ["Waiting for a console", "Send sACN, Art-Net or DDP to this node, or try a test pattern.", "plain"];
  }
  if (unfed.length > 0) {
    return [`No data yet for ${someOf(unfed)}`, "Check that the console sends the universes or channels shown below.", "warn"];
  }
  const pixels = count(strands.reduce((sum, strand) => sum + strand.pixels, 0), "pixel");
  const draw = amps(outputs.reduce((sum, output) => sum + output.current_ma, 0));
  const headline = named("sequence").length > 0 ? "Playing a sequence" : "The show is running";
  return [headline, strands.length ? `${count(strands.length, "strand")}, ${pixels}, about ${draw}.` : "", "good"];
}
