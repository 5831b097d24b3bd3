// Lights on or off, and the master brightness. Dragging shows at once, and only letting go writes the card.

import { askIfUnlocked, command } from "../node/access.js";
import { newestOnly } from "../node/request.js";
import { icon } from "../ui/icons.js";
import { slider } from "../ui/parts.js";
import { h, redraw, withValue } from "../ui/view.js";

/** @import { Status } from "../node/status.js" */

/** Each arrow key counts as letting go, so the save waits this long for another. */
const SAVE_AFTER_MS = 400;

/** Where the slider is, until the node has saved it. @type {number | null} */
let held = null;
let saving = 0;

const send = newestOnly((/** @type {{brightness: number, save?: true}} */ request) =>
  // A step of a drag that fails is no loss: the save will say why.
  request.save ? command("POST", "api/lights", request) : askIfUnlocked("api/lights", { method: "POST", body: JSON.stringify(request) }).catch(() => null));

/** @param {Status} status */
export function master(status) {
  const brightness = held ?? Math.round(status.brightness);
  const drag = (/** @type {string} */ value) => {
    clearTimeout(saving);
    held = Number(value);
    send({ brightness: held });
  };
  const save = async () => {
    const wanted = held;
    if (wanted !== null) await send({ brightness: wanted, save: true });
    if (held === wanted) held = null;
    redraw();
  };
  return h("div#master.heading",
    h("button#power.round", {
      role: "switch", "aria-checked": status.lights_on, "aria-label": "Lights on or off", title: "Lights on or off",
      onclick: () => command("POST", "api/lights", { on: !status.lights_on }),
    }, icon("power")),
    slider(brightness, 0, 100, {
      id: "brightness", "aria-label": "Brightness", title: "Brightness",
      oninput: withValue(drag), onchange: () => (saving = setTimeout(save, SAVE_AFTER_MS)),
    }),
    h("span.figure", status.lights_on ? `${brightness}%` : "Off"));
}
