// Whether all is well, and if not, why the lights may be dark.

import { badge } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { amps, count, sentence, someOf } from "../ui/words.js";

/** @import { Finding, Status, StrandState } from "../node/status.js" */
/** @import { Tone } from "../ui/parts.js" */

/** @param {Status} status */
export function health(status) {
  const [headline, detail, tone] = verdict(status);
  // A broken file has a card of its own, just above.
  const isSaidAbove = status.broken && status.findings.every(({ kind }) => kind === "reload_refused");
  return !isSaidAbove && h("section#health.card",
    h("div", h("h2#verdict", { class: tone, "aria-live": "polite" }, headline), h("p#verdict-detail.detail", detail)),
    status.findings.length > 0 && h("ul#findings", status.findings.map(finding)));
}

/** @param {Finding} finding */
function finding({ severity, message }) {
  return h("li", severity === "warning" ? badge("Warning", "warn") : badge("Note", "plain"), " ", sentence(message));
}

/** @param {Status} status */
export function attention({ findings }) {
  const warnings = findings.filter(({ severity }) => severity === "warning").length;
  return warnings > 0 ? `${count(warnings, "thing needs", "things need")} attention` : "";
}

/** @param {Status} status @returns {[string, string, Tone]} */
function verdict(status) {
  const { strands, outputs, source_count, player, lights_on } = status;
  const feeds = [...strands, ...outputs.flatMap(({ name, dmx }) => (dmx ? { name, ...dmx } : []))];
  /** @param {StrandState[]} states */
  const named = (...states) => feeds.filter((feed) => states.includes(feed.state)).map((feed) => feed.name);
  const [testing, lost, unfed] = [named("test"), named("lost"), named("waiting", "idle")];

  if (attention(status)) {
    return [attention(status), "", outputs.some((output) => output.state === "failed") ? "bad" : "warn"];
  }
  if (!lights_on) return ["The lights are switched off", "The button at the top switches them on again.", "plain"];
  if (testing.length > 0) {
    return [`Testing ${someOf(testing)}`, "The test ends by itself, and the show comes back.", "info"];
  }
  if (lost.length > 0) {
    return [`Data has stopped for ${someOf(lost)}`, "Check that the console is still sending, and its network.", "warn"];
  }
  if (source_count === 0 && unfed.length === feeds.length) {
    return ["Waiting for a console", "Send sACN (E1.31), Art-Net or DDP to this node, play a sequence, or try a test pattern.", "plain"];
  }
  if (unfed.length > 0) {
    return [`No data yet for ${someOf(unfed)}`, "Check that the console sends the universes or channels shown below.", "warn"];
  }
  const pixels = count(strands.reduce((sum, strand) => sum + strand.pixels, 0), "pixel");
  const draw = amps(outputs.reduce((sum, output) => sum + output.current_ma, 0));
  const headline = player ? `Playing ${player.file}` : "The show is running";
  return [headline, strands.length ? `${count(strands.length, "strand")}, ${pixels}, about ${draw}.` : "", "good"];
}
