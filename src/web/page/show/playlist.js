// The field for a show's sequences, in their order.

import { picker } from "../form/fields.js";
import { iconButton } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { minutes } from "../ui/words.js";
import { library } from "./answers.js";
import { title } from "./library.js";

/** @import { Draft } from "../form/draft.js" */
/** @import { Props } from "../ui/view.js" */

/** No file's name has a slash. */
const ALL = "/all";

/** @param {Draft} draft */
export function playlistControl(draft) {
  const names = [draft.get("sequences") || []].flat().map(String);
  const files = library().answer?.files.filter(({ kind }) => kind !== "audio") ?? [];
  const set = (/** @type {string[]} */ next) => draft.set("sequences", next.length > 0 ? next : "");
  const raise = (/** @type {number} */ at) => set([...names.slice(0, at - 1), names[at], names[at - 1], ...names.slice(at + 1)]);
  const unused = files.filter(({ name, kind }) => kind === "sequence" && !names.includes(name)).map(({ name }) => name);
  const choices = [
    { value: "", label: files.length > 0 ? "Add a sequence…" : "The library is empty" },
    ...(unused.length > 1 ? [{ value: ALL, label: `All ${unused.length} that are not listed` }] : []),
    ...files.map(({ name }) => ({ value: name, label: title(name) })),
  ];
  return (/** @type {Props} */ props) => [
    h("ol.playlist", names.map((name, at) => {
      const seconds = files.find((file) => file.name === name)?.seconds;
      return h("li.heading",
        h("span.grow.clipped", `${at + 1}. ${title(name)}`),
        h("span.detail.figure", typeof seconds === "number" && minutes(seconds)),
        iconButton("up", `Play ${name} earlier`, () => raise(at), { disabled: at === 0 }),
        iconButton("down", `Play ${name} later`, () => raise(at + 1), { disabled: at === names.length - 1 }),
        iconButton("close", `Take ${name} out`, () => set(names.filter((_, other) => other !== at))));
    })),
    picker("", choices, (name) => set([...names, ...(name === ALL ? unused : [name])]), props),
  ];
}
