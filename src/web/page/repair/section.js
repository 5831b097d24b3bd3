// The Node section: its own settings, the ways to find a fault, and the file itself.

import { Draft } from "../form/draft.js";
import { fields, otherFields } from "../form/fields.js";
import { openForm } from "../form/form.js";
import { icon } from "../ui/icons.js";
import { badge, card, menuRow, takingFiles } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { openChecks, openLog } from "./diagnosis.js";
import { hasUnsavedEdit, openBackup, openEditor } from "./editor.js";
import { openHistory } from "./history.js";
import { openTokenChange } from "./token.js";

const PROTOCOL_TABLES = { "input.sacn": "sACN (E1.31)", "input.artnet": "Art-Net", "input.ddp": "DDP" };

/** @param {import("../node/status.js").Status} status */
export function nodeSection({ name, version }) {
  return [
    h("div.column",
      card("repair", "Find a fault", null, h("div.rows",
        menuRow("pulse", "Check this Pi", "Buses, boards and permissions", openChecks),
        menuRow("file", "Log", "What the node has done lately", openLog))),
      card("node-settings", "Settings", null, h("div.rows",
        menuRow("bulb", "Name", name, openName),
        menuRow("network", "Consoles", "sACN (E1.31), Art-Net and DDP", openInputs),
        menuRow("lock", "This page", "Who can reach it", openAccess),
        menuRow("key", "Change the token", "The secret that unlocks this node", openTokenChange)))),
    h("div.column",
      card("configuration", "Configuration file", null,
        h("div.rows",
          menuRow("clock", "History", "Go back to one of the last ten versions", openHistory),
          menuRow("sliders", ["Edit as text ", hasUnsavedEdit() && badge("Not saved", "warn")], "Every setting, in TOML", openEditor)),
        h("div.actions",
          h("a.button", { href: "api/config", download: "config.toml" }, icon("download"), "Download backup"),
          h("label.button", h("input#restore-file.unseen", { type: "file", onchange: takingFiles(([file]) => file && openBackup(file)) }), icon("upload"), "Open backup"))),
      h("p.detail.centred", `pixelbridge ${version} · `, h("a", { href: "api/status" }, "Status"), " · ", h("a", { href: "metrics" }, "Metrics"))),
  ];
}

function openName() {
  const draft = new Draft("node");
  return openForm({ title: "Name", drafts: [draft], body: () => fields(draft, draft.keys(), { name: {} }) });
}

function openInputs() {
  const [input, ...protocols] = ["input", ...Object.keys(PROTOCOL_TABLES)].map((table) => new Draft(table));
  const all = (/** @type {Draft} */ draft) => Object.fromEntries(draft.keys().map(({ key }) => [key, {}]));
  const body = () => [
    Object.values(PROTOCOL_TABLES).map((label, index) => fields(protocols[index], protocols[index].keys(), { enabled: { label, help: "" } })),
    fields(input, input.keys(), all(input)),
    Object.values(PROTOCOL_TABLES).map((group, index) => otherFields(protocols[index], protocols[index].keys().map((key) => ({ ...key, group: `More for ${group}` })))),
  ];
  return openForm({ title: "Consoles", drafts: [input, ...protocols], body });
}

function openAccess() {
  const draft = new Draft("web");
  const body = () => {
    const keys = draft.keys().filter(({ key }) => key !== "token");
    return [fields(draft, keys, { listen: {}, hosts: {} }), otherFields(draft, keys)];
  };
  return openForm({ title: "This page", drafts: [draft], body });
}
