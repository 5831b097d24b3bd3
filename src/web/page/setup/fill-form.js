// Giving many ports the same strand, or the same settings, at once.

import { Draft } from "../form/draft.js";
import { openForm } from "../form/form.js";
import { button } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { count, facts, topRate } from "../ui/words.js";
import { likeTheLast, strandFields } from "./strand-fields.js";

/** @import { Look } from "../form/fields.js" */
/** @import { OutputEntry, Settings } from "../node/tables.js" */

/** What is offered on an output that has any number of ports. */
const PORTS_IF_ENDLESS = 16;

/** @param {Record<string, Look>} looks */
function unchanged(looks) {
  return Object.fromEntries(Object.entries(looks).map(([key, look]) => [key, { ...look, unset: "unchanged" }]));
}

/** @param {Settings} now @param {OutputEntry} output */
export function fillPorts(now, output) {
  const draft = new Draft("strand", () => undefined);
  const usual = likeTheLast(now, output);
  draft.typed = { ...usual };
  const length = output.port_count ?? Math.max(output.ports.length, PORTS_IF_ENDLESS);
  const all = Array.from({ length }, (_, index) => index + 1);
  const used = new Set(output.ports.filter(({ strands, clock_for }) => strands.length > 0 || clock_for !== null).map(({ port }) => port));
  /** @type {number[]} */
  let chosen = [];
  const choose = (/** @type {number[]} */ ports) => {
    chosen = ports;
    // What is only offered for new strands must not be written over those that exist.
    for (const [key, value] of Object.entries(usual)) {
      if (!ports.some((port) => used.has(port))) draft.typed[key] ??= value;
      else if (draft.typed[key] === value) delete draft.typed[key];
    }
    draft.changed();
  };
  const flip = (/** @type {number} */ port) => choose(all.filter((other) => chosen.includes(other) !== (other === port)));

  return openForm({
    title: `Fill ports of ${output.name}`,
    drafts: [draft],
    body: () => {
      const form = strandFields(draft, output, "Where the first new strand starts. Left empty, it follows the last channels in use.", "next");
      const changed = chosen.filter((port) => used.has(port)).length;
      return [
        h("div.heading", h("span.label.grow", "Ports"),
          button("All free", () => choose(all.filter((port) => !used.has(port))), { class: "small" }),
          button("All", () => choose(all), { class: "small" }),
          button("None", () => choose([]), { class: "small" })),
        h("div.port-grid", all.map((port) =>
          button(String(port), () => flip(port), { "aria-pressed": chosen.includes(port), class: used.has(port) ? "used" : "" }))),
        h("p.detail", changed > 0
          ? `The strands already on ${count(changed, "chosen port")} take what you fill in below, and keep the rest.`
          : "Each chosen port gets a new strand. Those with a dot are in use."),
        form.some({ ...(changed > 0 ? unchanged(form.pixels) : form.pixels), name: { half: true, label: "Names begin with", unset: "such as Arch" } }),
        form.channels(),
        form.others(["output", "port", "clock_port"]),
      ];
    },
    edits: () => (chosen.length > 0 ? [{ op: "fill", output: output.name, ports: chosen, values: draft.typed }] : []),
    outcome: ({ outputs }) => {
      const filled = outputs.find(({ name }) => name === output.name);
      return filled && facts([`${count(filled.pixels, "pixel")} on ${output.name}`, filled.frames_per_second !== null && topRate(filled.frames_per_second)]);
    },
    action: "Fill ports",
  });
}
