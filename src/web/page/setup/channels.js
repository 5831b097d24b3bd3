// Where a strand's channels are, and which strands would have to move if it grew.

import { toggle } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { count, facts, span, topRate } from "../ui/words.js";

/** @import { Settings, StrandEntry } from "../node/tables.js" */

/** @param {StrandEntry} strand */
export function channelWords(strand) {
  const [from, to] = [strand.universes?.first, strand.universes?.last];
  return facts([
    strand.ddp && `channels ${span(strand.ddp.first, strand.ddp.last)}`,
    from && to && (from[0] === to[0] ? `universe ${from[0]}: ${span(from[1], to[1])}` : `universe ${from.join(":")} to ${to.join(":")}`),
  ]);
}

/** Its pin, its channels and how fast its output can go. @param {Settings} settings @param {StrandEntry | undefined} strand */
export function strandOutcome({ outputs }, strand) {
  const output = outputs.find(({ name }) => name === strand?.effective.output);
  if (!strand || !output) return "";
  const pin = output.ports.find(({ strands }) => strands.includes(strand.index))?.pin;
  return [facts([pin, output.frames_per_second !== null && topRate(output.frames_per_second)]), channelWords(strand)].filter(Boolean).join(" · ");
}

/** @param {StrandEntry} before @param {StrandEntry} after */
function follows(before, after) {
  if (before.ddp && after.ddp) return after.ddp.first === before.ddp.last + 1;
  if (!before.universes || !after.universes) return false;
  const [[lastUniverse, lastChannel], [universe, channel]] = [before.universes.last, after.universes.first];
  return universe === lastUniverse ? channel === lastChannel + 1 : universe === lastUniverse + 1 && channel === 1;
}

/** The strand's index, and those of the strands whose channels follow on from it without a gap. @param {Settings} settings @param {StrandEntry} strand */
export function chainFrom({ strands }, strand) {
  const chain = [strand.index];
  for (let last = strand; ;) {
    const next = strands.find((other) => follows(last, other) && !chain.includes(other.index));
    if (!next) return chain;
    chain.push((last = next).index);
  }
}

/** @param {number[]} chain @param {boolean} isOn @param {(isOn: boolean) => unknown} set */
export function followSwitch(chain, isOn, set) {
  const label = `Renumber the ${count(chain.length - 1, "strand")} after it`;
  return chain.length > 1 && h("div.heading", { key: "follow" },
    h("div.grow", h("span.label", label), h("p.detail", "Their channels then follow on, with no gap or overlap.")),
    toggle(label, isOn, set));
}
