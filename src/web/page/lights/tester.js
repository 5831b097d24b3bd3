// Test patterns, on one strand or on all.

import { command, unlock } from "../node/access.js";
import { contact } from "../node/watch.js";
import { picker } from "../form/fields.js";
import { button } from "../ui/parts.js";
import { openSheet } from "../ui/sheet.js";
import { h, withValue } from "../ui/view.js";
import { picture } from "./picture.js";

const USUAL_HINT = "A test ends by itself, and the show comes back.";

/** Each pattern's label, and what to look for. */
const PATTERNS = {
  rainbow: ["Rainbow", USUAL_HINT],
  chase: ["Chase", "The comets should move away from the controller."],
  rgb: ["Red, green, blue", "If the colours come in another order, use “Find the colour order” under Set up."],
  count: ["Count", "The first pixel is green, every 10th red and every 50th blue."],
  match: ["Match", "Adjust the white balance until the strands look alike."],
  white: ["White", "This draws the most current. A yellow far end needs more power."],
  off: ["Dark", USUAL_HINT],
};

const LENGTHS = [{ value: "10", label: "10 seconds" }, { value: "60", label: "1 minute" }, { value: "600", label: "10 minutes" }];

export function stopTests() {
  return command("DELETE", "api/test");
}

/** @param {string | null} strand Or all of them. */
export async function openTester(strand) {
  if (!(await unlock())) return;
  let [chosen, hint, seconds, colour] = ["", USUAL_HINT, "60", "#ff6000"];
  const tested = () => contact.status?.strands.filter(({ name }) => strand === null || name === strand) ?? [];
  const isTesting = () => tested().some(({ state }) => state === "test");
  const start = async (/** @type {string} */ pattern, advice = USUAL_HINT) => {
    if (await command("POST", "api/test", { pattern, strand, seconds: Number(seconds) })) [chosen, hint] = [pattern, advice];
  };
  openSheet({
    title: strand === null ? "Test all strands" : `Test ${strand}`,
    body: () => [
      tested().slice(0, 1).map(picture),
      h("div#patterns.choices",
        Object.entries(PATTERNS).map(([pattern, [label, advice]]) =>
          button(label, () => start(pattern, advice), { "aria-pressed": pattern === chosen && isTesting() })),
        h("label.button", "Colour", h("input#test-colour", {
          type: "color", value: colour, oninput: withValue((value) => (colour = value)), onchange: withValue(start),
        }))),
      h("p.detail", { role: "status" }, hint),
    ],
    footer: () => [
      h("div.field", picker(seconds, LENGTHS, (value) => (seconds = value), { "aria-label": "How long the test lasts" })),
      button("Stop test", stopTests, { class: "primary", disabled: !isTesting() }),
    ],
  });
}
