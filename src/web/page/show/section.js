// The Show section: what plays, the library, the schedule, and the settings of sound, sync and place.

import { Draft } from "../form/draft.js";
import { fields, otherFields } from "../form/fields.js";
import { openForm } from "../form/form.js";
import { saveAndTell, settings } from "../node/settings.js";
import { watch } from "../node/watch.js";
import { card, loaded, menuRow, slider } from "../ui/parts.js";
import { h, withValue } from "../ui/view.js";
import { libraryCard } from "./library.js";
import { placeFields } from "./place.js";
import { nowPlaying } from "./playing.js";
import { scheduleCard } from "./schedule.js";

/** @import { Status } from "../node/status.js" */
/** @import { Settings } from "../node/tables.js" */
/** @import { Watched } from "../node/watch.js" */
/** @import { SoundCards } from "./player.js" */

/** @type {Record<string, string>} */
const SYNC_ROLES = { off: "Off", remote: "Follows an FPP or xSchedule master", master: "Leads other players" };

/** @type {Watched<SoundCards>} */
const soundCards = watch("api/sound-cards", { seconds: 3 });

/** Where the slider is, until the node has saved it. @type {number | null} */
let heldVolume = null;

/** @param {Status} status */
export function showSection(status) {
  return [
    h("div.column", nowPlaying(status), libraryCard(status)),
    h("div.column", scheduleCard(), card("player", "Sound and sync", null, loaded(settings(), playerSettings))),
  ];
}

/** @param {Settings} now */
function playerSettings({ tables }) {
  const { audio, multisync, volume } = { ...tables.player.written, ...tables.player.effective };
  const { latitude, longitude } = tables.node.written;
  const level = heldVolume ?? Number(volume ?? 100);
  const saveVolume = async (/** @type {string} */ value) => {
    await saveAndTell([{ op: "set", table: "player", values: { volume: value } }]);
    if (heldVolume === Number(value)) heldVolume = null;
  };
  return [
    h("div.heading",
      h("label.label", { for: "volume" }, "Volume"),
      slider(level, 0, 100, { id: "volume", class: "grow", oninput: withValue((value) => (heldVolume = Number(value))), onchange: withValue(saveVolume) }),
      h("span.figure.percent", `${level}%`)),
    h("div.rows",
      menuRow("music", "Sound", audio === false ? "Off" : !audio || audio === "default" ? "The Pi’s usual sound card" : String(audio), openSound),
      menuRow("network", "MultiSync", SYNC_ROLES[String(multisync ?? "off")], openSync),
      menuRow("place", "Location", latitude === undefined ? "Needed for sunset and sunrise" : `${latitude}, ${longitude}`, openPlace)),
  ];
}

function openSound() {
  const draft = new Draft("player");
  return openForm({
    title: "Sound",
    drafts: [draft],
    body: () => {
      const cards = soundCards().answer?.cards.map(({ device, name }) => ({ value: device, label: name })) ?? [];
      const keys = draft.keys().filter(({ key }) => key !== "multisync" && key !== "remotes");
      const suggestions = [...cards, { value: "false", label: "No sound" }];
      return [fields(draft, keys, { audio: { suggestions, unset: "the Pi’s usual sound card", help: "" }, volume: {}, offset_ms: {} }), otherFields(draft, keys)];
    },
  });
}

function openSync() {
  const draft = new Draft("player");
  const body = () => [
    h("p", "Players that use MultiSync each play their own copy of a sequence, and one of them tells the others the time. Give every player the same files, under the same names."),
    fields(draft, draft.keys(), { multisync: {}, ...(draft.understood("multisync") === "master" && { remotes: {} }) }),
  ];
  return openForm({ title: "MultiSync", drafts: [draft], body });
}

function openPlace() {
  const draft = new Draft("node");
  return openForm({ title: "Location", drafts: [draft], body: placeFields(draft) });
}
