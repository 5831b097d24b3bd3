// One output, laid out by port: each port's pin, pixels and rate, and its strands from the nearest.

import { icon } from "../ui/icons.js";
import { badge, button, iconButton, notice } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { OUTPUT_STATES, count, facts, rate, sentence, topRate } from "../ui/words.js";
import { channelWords } from "./channels.js";
import { fillPorts } from "./fill-form.js";
import { openPortHelper } from "./helpers.js";
import { editOutput } from "./output-form.js";
import { addStrand, editStrand } from "./strand-form.js";

/** @import { Output } from "../node/status.js" */
/** @import { OutputEntry, Port, Settings, StrandEntry } from "../node/tables.js" */

/** With more strands than this on the node, each port is one line until it is tapped. */
const MOST_STRANDS_UNFOLDED = 16;

/** The ports that have been tapped open, each as its output's name and its number. @type {Set<string>} */
const unfolded = new Set();

/** @param {Settings} now @param {OutputEntry} output @param {Output | undefined} live @param {string} sought Part of a strand's name. */
export function outputCard(now, output, live, sought) {
  const matches = (/** @type {number} */ index) => now.strands[index].name.toLowerCase().includes(sought);
  const used = output.ports.filter(({ strands }) => strands.some(matches));
  const free = output.ports.filter(({ strands, clock_for }) => strands.length === 0 && clock_for === null);
  const hasPorts = output.ports.length > 1;
  if (sought && used.length === 0) return null;
  return h("section.card.output", { key: output.name },
    h("div.heading",
      h("div.grow",
        h("h2", output.name, " ", live && (output.type === "virtual" ? badge("Preview only", "plain") : badge(...OUTPUT_STATES[live.state]))),
        h("p.detail", facts([
          output.type === "dmx" ? `DMX, universe ${output.written.universe}` : count(output.pixels, "pixel"),
          output.pixels > 0 && output.frames_per_second !== null && topRate(output.frames_per_second),
          output.pixels > 0 && output.limited_by && `limited by ${output.limited_by}`,
        ]))),
      button("Edit", () => editOutput(output), { "aria-label": `Edit ${output.name}` })),
    live?.error && notice("bad", sentence(live.error)),
    h("ul.ports", used.map((port) => portRow(now, output, port, sought ? port.strands.filter(matches) : null))),
    !sought && free.length > 0 && h("div.stack.tight",
      h("p.detail", "Tap a free port to add a strand."),
      h("div.port-grid", free.map(({ port, pin }) =>
        button(String(port), () => addStrand(now, output, port), { class: "free", title: pin, "aria-label": `Add a strand on port ${port}` })))),
    !sought && hasPorts && h("div.actions",
      button("Fill ports", () => fillPorts(now, output), { icon: "fill", class: "soft" }),
      used.length > 0 && button("Check cables", () => openPortHelper(output), { icon: "number", class: "soft" })));
}

/** @param {Settings} now @param {OutputEntry} output @param {Port} port @param {number[] | null} found */
function portRow(now, output, { port, pin, pixels, channels, frames_per_second, strands }, found) {
  const id = `${output.name} ${port}`;
  const canFold = !found && now.strands.length > MOST_STRANDS_UNFOLDED;
  const isOpen = !canFold || unfolded.has(id);
  const speed = frames_per_second !== null && rate(Math.floor(frames_per_second));
  const names = strands.map((index) => now.strands[index].name).join(", ");
  const isDoubted = (/** @type {number} */ index) => now.warnings.some(({ at }) => at?.table === "strand" && at.index === index);
  const summary = [
    h("span.tile", { class: strands.some(isDoubted) ? "warn" : "", "aria-label": `Port ${port}` }, port),
    h("span.grow",
      h("span.title.clipped", isOpen ? (pin ?? `Port ${port}`) : names),
      h("span.detail", facts([!isOpen && pin, count(pixels, "pixel"), isOpen && count(channels, "channel"), speed]))),
  ];
  return h("li", { key: port },
    h("div.heading",
      canFold
        ? h("button.row.grow", { "aria-expanded": isOpen, onclick: () => unfolded.delete(id) || unfolded.add(id) }, summary, icon(isOpen ? "up" : "down"))
        : h("div.row.grow", summary),
      isOpen && iconButton("add", `Add a strand on port ${port}`, () => addStrand(now, output, port))),
    isOpen && h("div.chain", (found ?? strands).map((index) => strandRow(now.strands[index], isDoubted(index)))));
}

/** @param {StrandEntry} strand @param {boolean} isDoubted */
function strandRow(strand, isDoubted) {
  const { name, effective } = strand;
  return h("button.row", { key: name, "aria-label": `Edit ${name}`, onclick: () => editStrand(strand) },
    h("span.grow",
      h("span.heading", h("span.title.grow", name, " ", isDoubted && badge("Check this", "warn")), h("span.detail.figure", `${effective.pixels} × ${String(effective.chip).toUpperCase()}`)),
      h("span.detail", channelWords(strand))),
    icon("right"));
}
