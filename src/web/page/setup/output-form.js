// Adding an output, from what is plugged in, and changing or removing one.

import { Draft } from "../form/draft.js";
import { fields, otherFields } from "../form/fields.js";
import { openForm } from "../form/form.js";
import { askIfUnlocked, unlockForSure } from "../node/access.js";
import { saveAndTell, settings } from "../node/settings.js";
import { contact, watch } from "../node/watch.js";
import { icon } from "../ui/icons.js";
import { button, fold, loaded, menuRow, notice } from "../ui/parts.js";
import { confirmed, openSheet } from "../ui/sheet.js";
import { h } from "../ui/view.js";
import { count } from "../ui/words.js";
import { EXAMPLE_STRAND, isExample } from "./example.js";

/** @import { Device, Devices, Edit, OutputEntry, Settings, Values } from "../node/tables.js" */
/** @import { Watched } from "../node/watch.js" */
/** @import { Icon } from "../ui/icons.js" */

/** @type {Watched<Devices>} */
const devices = watch("api/devices", { seconds: 2, request: askIfUnlocked });

/** Each kind's icon, title and detail, and what its form starts with. @type {[Icon, string, string, Values][]} */
const KINDS = [
  ["board", "A Pico or an Arduino", "On USB. A Pico has 16 ports", { name: "board", type: "board" }],
  ["fill", "A pixel hat", "Many ports from the Pi’s own pins", { name: "hat", type: "dpi" }],
  ["pulse", "The Pi’s SPI", "One port, and no other board", { name: "spi", type: "spi" }],
  ["network", "A DMX line", "For floods and moving heads", { name: "dmx", type: "dmx" }],
  ["bulb", "A preview", "Strands are only drawn on this page", { name: "preview", type: "virtual" }],
];

export async function openOutputChooser() {
  if (!(await unlockForSure())) return;
  const choose = (/** @type {Values} */ values) => [close(), addOutput(values)];
  const close = openSheet({
    title: "Add an output",
    body: () => loaded(devices(), (found) => {
      const boards = found.serial.filter(({ used_by, model }) => used_by === null && model);
      return [
        boards.length > 0 && h("div", h("h3", "Plugged in"), h("div.rows.good", boards.map(({ device, label, model = null }) =>
          menuRow("board", label, h("span.detail.clipped", device.split("/").at(-1)), () => choose({ name: model, type: "board", model, device }))))),
        h("div", boards.length > 0 && h("h3", "Or another"), h("div.rows", KINDS.map(([name, title, detail, values]) =>
          menuRow(name, title, detail, () => choose(values))))),
        picoImage(found),
      ];
    }),
  });
}

/** @param {Devices} found */
function picoImage({ blank_pico, firmware }) {
  return [
    blank_pico && notice("info", "A blank Pico is plugged in. It needs its firmware before it appears here."),
    fold(h("span.grow", "A new Pico needs its firmware"), { open: blank_pico }, h("div.stack",
      h("p", "Hold the Pico’s button while you plug it into a computer or a phone. Copy this file to the RPI-RP2 drive that appears, and then plug the Pico into the Pi."),
      firmware.includes("pico.uf2")
        ? h("a.button.soft", { href: "api/firmware/pico.uf2", download: "pico.uf2" }, icon("download"), "Download pico.uf2")
        : notice("warn", "This node does not have the file. It comes with the package, or from “firmware/build pico”."),
      h("p.detail", "On the Pi itself, ", h("code", "sudo pixelbridge flash pico"), " does the same."))),
  ];
}

/** @param {Draft} draft @param {string} ownName */
function outputFields(draft, ownName) {
  const type = String(draft.understood("type"));
  const keys = draft.keys({ type });
  const found = devices().answer;
  /** @type {Device[]} */
  const offered = (type === "spi" ? found?.spi : type === "dpi" ? [] : found?.serial) ?? [];
  const suggestions = offered.map(({ device, label, used_by }) => {
    const isShared = offered.some((other) => other.label === label && other.device !== device);
    return { value: device, label: label + (isShared ? ` (${device.split("/").at(-1)})` : "") + (used_by && used_by !== ownName ? `, used by ${used_by}` : "") };
  });
  const isMissing = found && offered.length === 0 && !["dpi", "virtual"].includes(type);
  const advice = type === "spi" ? "The Pi’s SPI is not switched on. Run “sudo pixelbridge doctor --fix” and restart the Pi." : "Nothing is plugged in. This list follows when you plug it in.";
  return [
    fields(draft, keys, {
      name: { help: "" },
      ...(type !== "dpi" && { device: { suggestions, help: suggestions.length > 0 ? "" : undefined } }),
      hat: {}, model: {}, universe: {}, adapter: {},
      ...(draft.stored()?.written.pins !== undefined && { pins: {}, latches: {} }),
      max_current_ma: {},
    }),
    isMissing && notice("plain", advice),
    otherFields(draft, keys),
  ];
}

/** @param {Values} values */
function addOutput(values) {
  const now = settings().answer;
  const taken = now?.outputs.map(({ name }) => name) ?? [];
  let name = String(values.name);
  for (let number = 2; taken.includes(name); number += 1) name = `${values.name} ${number}`;
  const draft = new Draft("output", () => undefined);
  draft.typed = { ...values, name };
  const replacesExample = isExample(contact.status) && values.type !== "virtual" && values.type !== "dmx";
  return openForm({
    title: "New output",
    drafts: [draft],
    body: () => [
      replacesExample && notice("info", "The example strand moves to this output’s first port, so pixels that are wired there light up at once."),
      outputFields(draft, ""),
    ],
    edits: () => {
      /** @type {Edit[]} */
      const moving = [{ op: "set", table: "strand", name: EXAMPLE_STRAND, values: { output: draft.get("name") } }, { op: "remove", table: "output", name: taken[0] }];
      return [{ op: "add", table: "output", values: draft.typed }, ...(replacesExample && draft.get("name") ? moving : [])];
    },
    action: "Add output",
    done: () => `Added output ${draft.get("name")}`,
  });
}

/** @param {OutputEntry} opened */
export function editOutput({ name }) {
  const stored = () => settings().answer?.outputs.find((output) => output.name === name);
  const draft = new Draft("output", stored);
  return openForm({
    title: name,
    drafts: [draft],
    body: (now, close) => {
      const output = stored();
      if (!output) return notice("warn", "This output has been renamed or removed.");
      draft.index = output.index;
      return [outputFields(draft, name), actions(now, output, draft, close)];
    },
    edits: () => draft.edits({ name }),
  });
}

/** @param {Settings} now @param {OutputEntry} output @param {Draft} draft @param {() => void} close */
function actions(now, { index, name, ports }, draft, close) {
  /** @param {Edit["op"]} op @param {object} more */
  const act = async (op, more = {}) => (await saveAndTell([{ op, table: "output", index, ...more }], now.revision)) && close();
  const strands = ports.flatMap(({ strands }) => strands).length;
  const remove = async () => {
    if (strands === 0 || (await confirmed(`Remove ${name}?`, `Its ${count(strands, "strand goes", "strands go")} with it.`, "Remove"))) await act("remove");
  };
  const disabled = draft.edits().length > 0;
  return h("div.choices",
    now.outputs.length > 1 && [
      button("Move up", () => act("move", { to: index - 1 }), { icon: "up", disabled: disabled || index === 0 }),
      button("Move down", () => act("move", { to: index + 1 }), { icon: "down", disabled: disabled || index === now.outputs.length - 1 }),
    ],
    button("Remove", remove, { icon: "remove", class: "danger" }));
}
