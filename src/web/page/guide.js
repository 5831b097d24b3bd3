// The way from a new node to a scheduled show. It appears on a node that has only the example's strand.

import { settings } from "./node/settings.js";
import { EXAMPLE_STRAND, isExample } from "./setup/example.js";
import { openOutputChooser } from "./setup/output-form.js";
import { library } from "./show/answers.js";
import { icon } from "./ui/icons.js";
import { recall, remember } from "./ui/memory.js";
import { card, iconButton } from "./ui/parts.js";
import { h } from "./ui/view.js";

/** @import { Status } from "./node/status.js" */

/** "open" once this browser has seen the node new, and "closed" once it was put away. */
let state = recall("guide");

/** @param {string} next */
function setState(next) {
  remember("guide", (state = next));
}

/** @param {Status} status */
export function guide(status) {
  if (state === null && isExample(status) && !status.read_only) setState("open");
  if (state !== "open") return null;
  const go = (/** @type {string} */ hash) => () => (location.hash = hash);
  const steps = [
    {
      title: "Connect your pixels", detail: "A Pico, a hat or the Pi’s own SPI",
      isDone: status.outputs.some(({ type }) => type !== "virtual"),
      start: () => [go("#set-up")(), openOutputChooser()],
    },
    {
      title: "Describe your strands", detail: "From xLights, or by hand under Set up",
      isDone: status.strands.some(({ name }) => name !== EXAMPLE_STRAND),
      start: go("#xlights"),
    },
    {
      title: "Add sequences and music", detail: "Not needed if a console runs the show",
      isDone: library().answer?.files.some(({ kind }) => kind === "sequence"),
      start: go("#show"),
    },
    {
      title: "Schedule the show", detail: "By the clock, or from sunset",
      isDone: Boolean(settings().answer?.shows.length),
      start: go("#show"),
    },
  ];
  if (steps.every(({ isDone }) => isDone)) {
    setState("closed");
    return null;
  }
  return card("guide", "Get started", iconButton("close", "Hide these steps", () => setState("closed")),
    h("div.rows", steps.map(({ title, detail, isDone, start }, index) =>
      h("button.row", { onclick: start },
        h("span.tile", { class: isDone ? "good" : "", role: "img", "aria-label": isDone ? "Done" : `Step ${index + 1}` }, isDone ? icon("done") : index + 1),
        h("span.grow", h("span.title", title), h("span.detail", detail)),
        icon("right")))));
}
