// The fields that describe a strand, for the form of one strand and for filling many ports.

import { fields, otherFields } from "../form/fields.js";
import { h } from "../ui/view.js";
import { coloursOf } from "./helpers.js";

/** @import { Draft } from "../form/draft.js" */
/** @import { Look } from "../form/fields.js" */
/** @import { Choice, OutputEntry, Settings } from "../node/tables.js" */

const USUAL_CHIP = "ws2811";
const IDLE_PATTERNS = ["rainbow", "chase", "white", "red", "green", "blue"];

/** What a new strand starts with: it is most likely one more of the last kind. @param {Settings} settings @param {OutputEntry} output */
export function likeTheLast({ strands }, output) {
  const last = strands.filter(({ effective }) => effective.output === output.name).at(-1);
  const order = last?.written.order;
  return { chip: last?.effective.chip ?? USUAL_CHIP, pixels: last?.effective.pixels ?? 50, ...(order ? { order } : {}) };
}

/** @param {string[]} letters @returns {string[]} */
function orders(letters) {
  if (letters.length < 2) return letters;
  return letters.flatMap((first) => orders(letters.filter((other) => other !== first)).map((rest) => first + rest));
}

/** @param {string[]} values @returns {Choice[]} */
export function plainChoices(values) {
  return values.map((value) => ({ value, label: value }));
}

/** @param {Draft} draft @param {OutputEntry | undefined} output @param {string} channelHelp @param {string} [unset] What empty channels mean. */
export function strandFields(draft, output, channelHelp, unset) {
  const chip = String(draft.understood("chip") || USUAL_CHIP);
  const keys = draft.keys({ type: output?.type, chip }).map((key) => (key.group === "Channels" ? { ...key, group: "More about channels" } : key));
  const colourOrders = plainChoices(orders(coloursOf(chip)));
  const idle = { suggestions: plainChoices(IDLE_PATTERNS), help: "The strand shows this until a console sends, and outside a show’s hours." };
  return {
    /** @param {Record<string, Look>} looks */
    some: (looks) => fields(draft, keys, looks),
    /** @type {Record<string, Look>} */
    pixels: { pixels: { half: true }, chip: { half: true }, order: { half: true, choices: colourOrders, unset: "chip" in draft.typed ? "the usual" : undefined } },
    channels: () => [
      h("div.subheading", h("h3", "Channels"), h("p.detail", channelHelp)),
      h("div.thirds", fields(draft, keys, {
        ddp_channel: { half: true, unset: unset ?? "none" },
        universe: { half: true, unset: unset ?? "none" },
        channel: { half: true, label: "Its channel", unset },
      })),
    ],
    idle,
    /** @param {string[]} without */
    others: (without) => otherFields(draft, keys.filter(({ key }) => !without.includes(key)), { idle, input_order: { choices: colourOrders } }),
  };
}
