// The last versions of the configuration, and going back to one.

import { askIfUnlocked, unlockForSure } from "../node/access.js";
import { undo } from "../node/settings.js";
import { contact, watch } from "../node/watch.js";
import { badge, button, loaded } from "../ui/parts.js";
import { openSheet } from "../ui/sheet.js";
import { h } from "../ui/view.js";
import { sentence } from "../ui/words.js";

/** @import { Watched } from "../node/watch.js" */

/** @typedef {{id: number, when: string, what: string, current: boolean, undone: boolean}} Version */

/** @type {Watched<{versions: Version[]}>} */
const history = watch("api/history", { request: askIfUnlocked });

export async function openHistory() {
  if (!(await unlockForSure())) return;
  openSheet({
    title: "History",
    body: () => loaded(history(), ({ versions }) => [
      h("p.detail", versions.length > 0 ? "Each line is the settings as they were after that change. Restoring one can be undone too." : "Nothing has been changed yet."),
      h("ul#versions.rows", versions.map(row)),
    ]),
  });
}

/** @param {Version} version */
function row({ id, when, what, current, undone }) {
  return h("li.heading", { key: id },
    h("div.grow",
      h("span.title", sentence(what).replace(/\.$/, "")),
      h("span.detail", new Date(when).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }), undone && " · undone")),
    // Restoring what is in force is how a broken file is replaced.
    current && !contact.status?.broken ? badge("In force", "good") : button("Restore", () => undo({ to: id })));
}
