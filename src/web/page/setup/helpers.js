// Helpers that light the real pixels, ask what the person sees, and save the answer.

import { askAsOwner, command, isUnlocked, unlock } from "../node/access.js";
import { explain, newestOnly } from "../node/request.js";
import { reference, saveAndTell, settings } from "../node/settings.js";
import { button, iconButton, notice, slider } from "../ui/parts.js";
import { openSheet } from "../ui/sheet.js";
import { h, redraw, withValue } from "../ui/view.js";
import { count } from "../ui/words.js";
import { chainFrom, followSwitch } from "./channels.js";

/** @import { Edit, OutputEntry, StrandEntry } from "../node/tables.js" */

/** Long enough to walk to the far end and back. */
const TEST_SECONDS = 900;

/** @type {Record<string, string>} */
const COLOURS = { R: "Red", G: "Green", B: "Blue", W: "White" };

/** A test that lasts while a sheet is open. @param {object} fixed What each of its requests says. */
function test(fixed) {
  let failure = "";
  const send = newestOnly(async (/** @type {object | null} */ request) => {
    if (!request) return isUnlocked() && command("DELETE", "api/test");
    const body = JSON.stringify({ ...fixed, ...request, seconds: TEST_SECONDS });
    failure = await askAsOwner("api/test", { method: "POST", body }).then(() => "", explain);
    return redraw();
  });
  return { send, stop: () => send(null), failure: () => failure && notice("bad", failure) };
}

/** The colours that its chip has, as letters. @param {unknown} chip */
export function coloursOf(chip) {
  const channels = reference().answer?.chips.find(({ name }) => name === chip)?.channels ?? 3;
  return channels < 3 ? [] : [..."RGBW".slice(0, channels)];
}

/** @param {StrandEntry} strand @param {() => unknown} saved */
export function openOrderHelper({ name, effective }, saved) {
  const colours = coloursOf(effective.chip);
  const lights = test({ pattern: "wire", strand: name });
  /** @type {string[]} */
  let seen = [];
  const ask = (/** @type {string[]} */ answers) => lights.send({ channel: (seen = answers).length + 1 });
  const answer = async (/** @type {string} */ colour) => {
    const order = [...seen, colour];
    if (order.length < colours.length - 1) return ask(order);
    if (await saveAndTell([{ op: "colours", name, seen: order.join("") }])) [saved(), close()];
  };
  const close = openSheet({
    title: "Which colour is lit?",
    body: () => [
      h("p", `Look at ${name}, and tap the colour that you see.`, h("span.detail", `Question ${seen.length + 1} of ${colours.length - 1}`)),
      h("div.swatches", colours.map((colour) =>
        button(COLOURS[colour], () => answer(colour), { class: `swatch-${colour}`, disabled: seen.includes(colour) }))),
      lights.failure(),
      h("p.detail", "If it is dark, check its power and its port. If it shows several colours at once, its chip is another kind: RGB for RGBW, or the other way round."),
      seen.length > 0 && button("Start again", () => ask([])),
    ],
    closed: lights.stop,
  });
  ask([]);
}

/** @param {StrandEntry} strand @param {() => unknown} saved */
export function openLengthHelper(strand, saved) {
  const { name } = strand;
  const lights = test({ pattern: "pixel", strand: name });
  const now = settings().answer;
  const chain = now ? chainFrom(now, strand) : [];
  let [position, most, shouldFollow] = [0, 0, false];
  const widen = () => (most = Math.max(most, 100, 100 * Math.ceil(position / 50)));
  const move = (/** @type {number} */ to) => lights.send({ position: (position = Math.max(1, to)) });
  const step = (/** @type {number} */ by) => [move(position + by), position > most && widen()];
  const finish = async () => {
    /** @type {Edit[]} */
    const edits = [{ op: "set", table: "strand", name, values: { pixels: position } }];
    if (shouldFollow) edits.push({ op: "follow", strands: chain });
    if (await saveAndTell(edits, shouldFollow ? now?.revision : undefined)) [saved(), close()];
  };
  const close = openSheet({
    title: "Find the last pixel",
    body: () => [
      h("p", `Move the bright pixel to the very end of ${name}. If it has vanished, you have gone too far.`),
      h("div.heading.stepper",
        iconButton("left", "One pixel back", () => step(-1), { class: "soft" }),
        h("output.grow", position),
        iconButton("right", "One pixel on", () => step(1), { class: "soft" })),
      slider(position, 1, most, {
        id: "position", "aria-label": "The bright pixel",
        oninput: withValue((value) => move(Number(value))), onchange: () => position === most && widen(),
      }),
      lights.failure(),
      position !== strand.effective.pixels && followSwitch(chain, shouldFollow, (isOn) => (shouldFollow = isOn)),
    ],
    footer: () => button(`Save ${count(position, "pixel")}`, finish, { class: "primary" }),
    closed: lights.stop,
  });
  step(Number(strand.effective.pixels));
}

/** @param {OutputEntry} output */
export async function openPortHelper({ name }) {
  if (!(await unlock())) return;
  const lights = test({ pattern: "ports", output: name });
  const close = openSheet({
    title: "Check the cables",
    body: () => {
      const now = settings().answer;
      const ports = now?.outputs.find((output) => output.name === name)?.ports ?? [];
      /** Moves each port's strands to the other, as the cables are. @param {number} one @param {number} other */
      const swap = (one, other) => saveAndTell([[one, other], [other, one]].flatMap(([from, port]) =>
        (ports.find((found) => found.port === from)?.strands ?? []).map((index) => ({ op: "set", table: "strand", index, values: { port } }))), now?.revision);
      return [
        h("p", "Each port now shows its own number: a red pixel counts ten, and a white pixel one. If a prop shows another number, choose that one, and the two ports change places."),
        lights.failure(),
        h("ul.rows", ports.filter(({ strands }) => strands.length > 0).map(({ port, strands }) => {
          const prop = now?.strands[strands[0]].name;
          return h("li.heading", { key: prop },
            h("div.grow", h("span.title.clipped", prop), portCode(port)),
            h("select", { "aria-label": `The number that ${prop} shows`, value: port, onchange: withValue((seen) => swap(port, Number(seen))) },
              ports.map((other) => h("option", { value: other.port }, `Shows ${other.port}`))));
        })),
      ];
    },
    footer: () => button("Done", () => close(), { class: "primary" }),
    closed: lights.stop,
  });
  lights.send({});
}

/** @param {number} port */
function portCode(port) {
  const dots = (/** @type {number} */ length, /** @type {string} */ colour) => Array.from({ length }, () => h(`i.swatch-${colour}`));
  return h("span.code", dots(Math.floor(port / 10), "R"), dots(port % 10, "W"));
}
