// What an import or an upload changes, in brief and then line by line.

import { badge, fold } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { count, sentence } from "../ui/words.js";

/** @import { Tone } from "../ui/parts.js" */
/** @import { Change } from "./xlights.js" */

const MOST_UNFOLDED = 8;

/** @type {[Change["kind"], Tone, (number: number) => string][]} */
const KINDS = [
  ["removed", "bad", (number) => `${number} removed`],
  ["changed", "warn", (number) => `${number} changed`],
  ["added", "good", (number) => `${number} added`],
  ["setting", "info", (number) => count(number, "setting")],
];

/** @param {Change[]} changes */
export function changeList(changes) {
  const groups = KINDS.map(([kind, tone, words]) => ({ tone, words, members: changes.filter((change) => change.kind === kind) }));
  const summary = h("span.grow", groups.map(({ tone, words, members }) => members.length > 0 && [badge(words(members.length), tone), " "]));
  return changes.length > 0 && fold(summary, { key: "changes", open: changes.length <= MOST_UNFOLDED },
    h("ul.changes", groups.map(({ tone, members }) => members.map(({ text }) => h("li", { class: tone }, sentence(text))))));
}

/** @param {string} title @param {string[]} remarks */
export function remarkList(title, remarks) {
  return remarks.length > 0 && fold(h("span.grow", title), { key: "remarks", open: remarks.length <= MOST_UNFOLDED },
    h("ul.changes", remarks.map((remark) => h("li.plain", sentence(remark)))));
}
