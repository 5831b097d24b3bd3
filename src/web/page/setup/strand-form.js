// The form of one strand: adding, changing, copying, moving and removing it.

import { Draft } from "../form/draft.js";
import { openForm } from "../form/form.js";
import { openTester } from "../lights/tester.js";
import { saveAndTell, settings } from "../node/settings.js";
import { button, notice } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { chainFrom, followSwitch, strandOutcome } from "./channels.js";
import { EXAMPLE_STRAND } from "./example.js";
import { coloursOf, openLengthHelper, openOrderHelper } from "./helpers.js";
import { likeTheLast, plainChoices, strandFields } from "./strand-fields.js";

/** @import { Edit, OutputEntry, Settings, StrandEntry } from "../node/tables.js" */
/** @import { View } from "../ui/view.js" */

const CHANNEL_HELP = "DDP and sequences go by the start channel, as in xLights. sACN (E1.31) and Art-Net go by the universe.";

/** The keys that decide which channels a strand takes. */
const SIZE_KEYS = ["pixels", "chip", "group", "white", "universe", "channel", "ddp_channel"];

/** @param {Draft} draft @param {Settings} now @param {View} helpers @param {boolean} isNew */
function body(draft, now, helpers, isNew) {
  const outputs = now.outputs.filter(({ type }) => type !== "dmx");
  const output = outputs.find(({ name }) => name === draft.get("output"));
  const ports = output?.port_count ? output.ports.map(({ port, pin }) => ({ value: String(port), label: pin ? `${port} · ${pin}` : String(port) })) : undefined;
  const form = isNew
    ? strandFields(draft, output, "Left empty, they follow the last channels in use.", "next")
    : strandFields(draft, output, CHANNEL_HELP);
  return [
    form.some({
      name: { help: "", unset: "such as Roofline" },
      ...form.pixels,
      ...(outputs.length > 1 && { output: { half: true, choices: plainChoices(outputs.map(({ name }) => name)) } }),
      port: { half: true, choices: ports },
      clock_port: { half: true, choices: ports },
    }),
    helpers,
    form.channels(),
    // Folded away, it would be a puzzle why the strand is lit all night.
    draft.stored()?.written.idle !== undefined && form.some({ idle: form.idle }),
    form.others(["output"]),
  ];
}

/** @param {Settings} now @param {OutputEntry} output @param {number} port */
export function addStrand(now, output, port) {
  const draft = new Draft("strand", () => undefined);
  const chained = now.strands[output.ports.find((other) => other.port === port)?.strands[0] ?? -1];
  draft.typed = { ...likeTheLast(now, output), ...(chained && { chip: chained.effective.chip }), output: output.name, ...(output.type !== "spi" && { port }) };
  draft.index = now.strands.length;
  return openForm({
    title: `New strand on ${output.name}`,
    drafts: [draft],
    body: (latest) => body(draft, latest, null, true),
    edits: () => [{ op: "add", table: "strand", values: draft.typed }],
    outcome: (tried) => strandOutcome(tried, tried.strands.at(-1)),
    action: "Add strand",
  });
}

/** @param {StrandEntry} opened */
export function editStrand({ name }) {
  const stored = () => settings().answer?.strands.find((strand) => strand.name === name);
  const draft = new Draft("strand", stored);
  let shouldFollow = false;
  // Once the example's strand has a real name, its rainbow would light the house whenever no show is on.
  let dropsIdle = name === EXAMPLE_STRAND && stored()?.written.idle === "rainbow";
  const chain = () => {
    const [now, strand] = [settings().answer, stored()];
    return now && strand && SIZE_KEYS.some((key) => key in draft.typed) ? chainFrom(now, strand) : [];
  };
  return openForm({
    title: name,
    drafts: [draft],
    body: (now, close) => {
      const strand = stored();
      if (!strand) return notice("warn", "This strand has been renamed or removed.");
      draft.index = strand.index;
      if (dropsIdle && "name" in draft.typed) [draft.typed.idle, dropsIdle] = [draft.typed.idle ?? "", false];
      const helpers = [
        followSwitch(chain(), shouldFollow, (isOn) => [(shouldFollow = isOn), draft.changed()]),
        helperButtons(strand, draft),
      ];
      return [body(draft, now, helpers, false), actions(now, strand, draft, close)];
    },
    edits: () => [...draft.edits({ name }), ...(shouldFollow && chain().length > 1 ? [/** @type {Edit} */ ({ op: "follow", strands: chain() })] : [])],
    outcome: (tried) => strandOutcome(tried, tried.strands[draft.index ?? -1]),
  });
}

/** @param {StrandEntry} strand @param {Draft} draft */
function helperButtons(strand, draft) {
  // They light the strand as it is saved.
  const disabled = ["chip", "port", "output"].some((key) => key in draft.typed);
  return h("div.tools",
    button("Find the last pixel", () => openLengthHelper(strand, () => delete draft.typed.pixels), { icon: "ruler", disabled }),
    coloursOf(strand.effective.chip).length > 0 &&
      button("Find the colour order", () => openOrderHelper(strand, () => delete draft.typed.order), { icon: "palette", disabled }),
    button("Test patterns", () => openTester(strand.name), { icon: "bulb", disabled }));
}

/** @param {Settings} now @param {StrandEntry} strand @param {Draft} draft @param {() => void} close */
function actions(now, { index, effective }, draft, close) {
  const ports = now.outputs.find(({ name }) => name === effective.output)?.ports ?? [];
  const neighbours = ports.find(({ strands }) => strands.includes(index))?.strands ?? [];
  const place = neighbours.indexOf(index);
  const free = ports.find(({ port, strands, clock_for }) => port > Number(effective.port) && strands.length === 0 && clock_for === null);
  /** @param {Edit["op"]} op @param {object} more */
  const act = async (op, more = {}) => (await saveAndTell([{ op, table: "strand", index, ...more }], now.revision)) && close();
  const disabled = draft.edits().length > 0;
  return h("div.choices",
    neighbours.length > 1 && [
      button("Move nearer", () => act("move", { to: neighbours[place - 1] }), { icon: "up", disabled: disabled || place === 0 }),
      button("Move further", () => act("move", { to: neighbours[place + 1] }), { icon: "down", disabled: disabled || place === neighbours.length - 1 }),
    ],
    button("Copy on this port", () => act("copy"), { icon: "copy", disabled }),
    free && button(`Copy to port ${free.port}`, () => act("copy", { values: { port: free.port } }), { icon: "copy", disabled }),
    button("Remove", () => act("remove"), { icon: "remove", class: "danger" }));
}
