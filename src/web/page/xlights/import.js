// Importing a show's layout from its two files: pick the controller, see what will change, and apply.

import { picker } from "../form/fields.js";
import { askAsOwner, unlock } from "../node/access.js";
import { Refusal, explain, newestOnly } from "../node/request.js";
import { announce } from "../node/settings.js";
import { refresh } from "../node/watch.js";
import { icon } from "../ui/icons.js";
import { card, dropZone, notice } from "../ui/parts.js";
import { openSheet } from "../ui/sheet.js";
import { h, redraw } from "../ui/view.js";
import { count, sentence } from "../ui/words.js";
import { changeList, remarkList } from "./changes.js";

/** @import { Preview } from "./xlights.js" */

/** Each file's usual name, and a part of it that a renamed copy still has. @type {[string, RegExp][]} */
const WANTED = [["xlights_networks.xml", /networks/i], ["xlights_rgbeffects.xml", /rgbeffects/i]];

/** A phone may pick only one file at a time. @type {(File | undefined)[]} */
let chosen = [];
let complaint = "";

export function importCard() {
  return card("import", "Import a layout", null,
    h("p.detail", "Give it these two files from your show folder. You will see what changes before anything does."),
    dropZone("import-files", "Choose the two files", "or drop them here", take),
    h("ul.checklist", WANTED.map(([name], index) => h("li", { class: chosen[index] ? "good" : "plain" }, icon(chosen[index] ? "done" : "file"), name))),
    complaint && notice("warn", complaint));
}

/** @param {File[]} files */
async function take(files) {
  // The show folder also has a backup of each, with another ending.
  const found = WANTED.map(([name, part]) => files.find((file) => file.name === name) ?? files.find((file) => part.test(file.name)));
  chosen = found.map((file, index) => file ?? chosen[index]);
  complaint = files.length > 0 && !found.some(Boolean) ? `${files[0].name} is neither of the two files.` : "";
  const [networks, effects] = chosen;
  if (!networks || !effects || !(await unlock())) return;
  chosen = [];
  openPreview(networks, effects);
}

/** @param {File} networks @param {File} effects */
function openPreview(networks, effects) {
  const choice = { controller: "", output: "" };
  /** @type {Preview | null} */
  let preview = null;
  let [failure, isBusy] = ["", true];

  /** @param {Record<string, string>} more @param {Record<string, string>} headers @returns {Promise<Preview | undefined>} */
  const send = async (more = {}, headers = {}) => {
    const query = new URLSearchParams(Object.entries({ networks_bytes: String(networks.size), ...choice, ...more }).filter(([, value]) => value));
    return (await askAsOwner(`api/import?${query}`, { method: "POST", body: new Blob([networks, effects]), headers }))?.json();
  };
  const look = newestOnly(async () => {
    try {
      preview = (await send()) ?? null;
      choice.controller ||= preview?.controller ?? "";
    } catch (error) {
      failure = explain(error);
    }
  });
  /** @param {Partial<typeof choice>} change */
  const choose = async (change, note = "") => {
    Object.assign(choice, change);
    [failure, isBusy] = [note, true];
    await look(null);
    isBusy = false;
    redraw();
  };
  const canApply = () => !isBusy && !preview?.refusal && Boolean(preview?.changes.length);
  const apply = async () => {
    if (!canApply()) return;
    isBusy = true;
    try {
      const applied = await send({ apply: "true" }, { "If-Match": `"${preview?.revision}"` });
      if (applied) [close(), announce(`Imported ${applied.summary}`, applied.revision), (location.hash = "#set-up")];
    } catch (error) {
      if (error instanceof Refusal && error.status === 412) await choose({}, explain(error));
      else failure = explain(error);
    }
    isBusy = false;
    refresh();
  };

  const close = openSheet({
    title: "Import a layout",
    body: () => (preview ? [choices(preview, choice, choose), h("div.stack", { class: isBusy ? "stale" : "" }, result(preview))] : isBusy && h("p.detail", "Reading the show…")),
    footer: () => [failure && notice("bad", failure), h("button.primary", { disabled: !canApply() }, "Apply")],
    submit: apply,
  });
  choose({});
}

/** @param {Preview} preview @param {{controller: string, output: string}} choice @param {(change: object) => unknown} choose */
function choices({ controllers, output_choices, needs_output }, { controller, output }, choose) {
  const outputs = [{ value: "", label: "The outputs that this node has" }, ...output_choices];
  return [
    h("div.field",
      h("label", { for: "controller" }, "Which controller does this node replace?"),
      picker(controller, controllers.map(({ name }) => ({ value: name, label: name })), (name) => choose({ controller: name }), { id: "controller" }),
      h("p.detail", controllers.find(({ name }) => name === controller)?.description)),
    controller && h("div.field",
      h("label", { for: "import-output" }, "Its ports go to"),
      picker(output, outputs, (value) => choose({ output: value }), { id: "import-output" })),
    controller && needs_output && notice("warn", "These strands would only be drawn on this page. For real pixels, choose what they are wired to."),
  ];
}

/** @param {Preview} preview */
function result({ controller, summary, changes, warnings, refusal }) {
  return controller !== null && [
    refusal ? notice("bad", sentence(refusal)) : h("h3", summary),
    !refusal && changes.length === 0 && notice("good", "The node already agrees with this layout."),
    changeList(changes),
    remarkList(count(warnings.length, "warning"), warnings),
  ];
}
