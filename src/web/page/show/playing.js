// What is playing now, or why nothing is.

import { command } from "../node/access.js";
import { button, meter, notice } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { facts, minutes, sentence } from "../ui/words.js";
import { player } from "./answers.js";
import { title } from "./library.js";

/** @import { Playing, Status } from "../node/status.js" */
/** @import { Player } from "./player.js" */

const MOST_CLOCK_ERROR_MS = 120000;

/** @param {Status} status */
export function nowPlaying({ player: playing }) {
  const { answer } = player();
  return h("section#playing.card",
    playing ? track(playing) : h("div", h("h2", "Nothing is playing"), h("p.detail", answer?.silence && sentence(answer.silence.message))),
    playing && answer?.sound && notice("warn", sentence(answer.sound)),
    !playing && answer?.silence?.reason === "stopped" && button("Back to the schedule", () => command("POST", "api/play/resume"), { icon: "play", class: "primary" }),
    answer && h("dl.pairs",
      h("dt", "Node’s clock"), h("dd", facts([answer.clock.text, answer.clock.zone])),
      answer.next && [h("dt", "Next start"), h("dd", facts([answer.next.text, answer.next.show]))]),
    answer && clockWarning(answer.clock));
}

/** @param {Playing} playing */
function track({ file, seconds, length, why, show, master, song }) {
  const reason = { schedule: `From the schedule: ${show}`, request: "Started by hand", multisync: `Following ${master}` }[why];
  return [
    h("div", h("h2", title(file)), h("p.detail", reason, song && ` · ${song}`)),
    h("div.heading.detail", h("span.figure", minutes(seconds)), meter(seconds / length, "How far it has played", "info"), h("span.figure", minutes(length))),
    h("div.actions",
      button("Stop", () => command("DELETE", "api/play"), { icon: "stop", class: "soft" }),
      why !== "multisync" && button("Skip", () => command("POST", "api/play/skip"), { icon: "skip", class: "soft" })),
  ];
}

/** What this browser's clock said when each answer came. @type {WeakMap<object, Date>} */
const heardAt = new WeakMap();

/** A Pi has no clock battery, and a new one keeps London's time. @param {Player["clock"]} clock */
function clockWarning(clock) {
  const here = heardAt.get(clock) ?? new Date();
  heardAt.set(clock, here);
  if (Math.abs(Date.parse(clock.time) - here.getTime()) > MOST_CLOCK_ERROR_MS) {
    return notice("warn", "The node’s clock differs from this device’s, so shows may start at the wrong time. A Pi sets its clock from the internet.");
  }
  const [, sign = "+", hours = 0, extra = 0] = /([+-])(\d\d):(\d\d)$/.exec(clock.time) ?? [];
  const minutesEast = Number(`${sign}1`) * (60 * Number(hours) + Number(extra));
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  return minutesEast + here.getTimezoneOffset() !== 0 &&
    notice("warn", "The node is in another time zone than this device, and shows go by the node’s. To change it, run ", h("code", `sudo timedatectl set-timezone ${zone}`), " on the Pi.");
}
