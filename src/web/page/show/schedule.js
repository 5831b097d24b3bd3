// The shows, the form of one, and the week as the node understands it.

import { Draft } from "../form/draft.js";
import { fields, otherFields } from "../form/fields.js";
import { openForm } from "../form/form.js";
import { saveAndTell, settings } from "../node/settings.js";
import { button, card, fold, loaded, menuRow, notice } from "../ui/parts.js";
import { h } from "../ui/view.js";
import { count, sentence } from "../ui/words.js";
import { player } from "./answers.js";
import { placeFields } from "./place.js";
import { playlistControl } from "./playlist.js";
import { bySun, dateControl, dateWords, dayWords, daysControl, timeControl, timeWords } from "./when.js";

/** @import { Edit, Entry, Settings } from "../node/tables.js" */

const USUAL_HOURS = { start: "17:00", end: "22:00" };

/** @param {Entry} show */
const nameOf = ({ index, written }) => String(written.name ?? `Show ${index + 1}`);

export function scheduleCard() {
  const { week = [], questions = [] } = player().answer ?? {};
  return card("schedule", "Schedule", null, loaded(settings(), (now) => [
    now.shows.length === 0 && h("p.detail", "A show plays its sequences round and round during its hours, whenever no console is sending."),
    h("div.rows", now.shows.map((show) => menuRow(bySun(show.effective.start) ? "sun" : "clock", nameOf(show), summary(show), () => openShow(now, show)))),
    now.shows.length > 1 && h("p.detail", "Where shows overlap, the higher one plays."),
    questions.map(({ message }) => notice("warn", sentence(message))),
    button("Add a show", () => openShow(now, null), { icon: "add", class: now.shows.length === 0 ? "primary" : "soft" }),
    now.shows.length > 0 && fold(h("span.grow", "The next seven days"), {},
      h("ul#week.rows", week.map(({ text, show }) => h("li.heading", h("span.grow", text), h("span.detail", show)))),
      week.length === 0 && h("p.detail", "No show is due.")),
  ]));
}

/** @param {Entry} show */
function summary({ written, effective }) {
  const { start, end, days, from, until } = { ...written, ...effective };
  const hours = written.start || written.end ? `${timeWords(start)} to ${timeWords(end)}` : "all day";
  const dates = [from && `from ${dateWords(from)}`, until && `until ${dateWords(until)}`].filter(Boolean).join(" ");
  const listed = [written.sequences ?? []].flat().length;
  return [`${dayWords(days)}, ${hours}`, dates, listed > 0 ? count(listed, "sequence") : "the whole library"].filter(Boolean).join(" · ");
}

/** @param {Settings} now @param {Entry | null} show */
function openShow(now, show) {
  const [draft, node] = [new Draft("show", () => show ?? undefined), new Draft("node")];
  if (!show) draft.typed = { ...(now.shows.length === 0 && { name: "Evening" }), ...USUAL_HOURS };
  draft.index = show?.index ?? now.shows.length;
  const place = placeFields(node);
  const needsPlace = () => !("latitude" in now.tables.node.written) && ["start", "end"].some((key) => bySun(draft.understood(key)));
  return openForm({
    title: show ? nameOf(show) : "New show",
    drafts: [draft, node],
    revision: show ? now.revision : undefined,
    body: (_, close) => {
      const keys = draft.keys();
      return [
        fields(draft, keys, {
          name: { help: "" },
          start: { label: "Starts", help: "", control: timeControl(draft, "start", USUAL_HOURS.start) },
          end: { label: "Ends", help: "", control: timeControl(draft, "end", USUAL_HOURS.end) },
        }),
        needsPlace() && place(),
        fields(draft, keys, {
          days: { help: "", control: daysControl(draft) },
          from: { half: true, label: "First date", control: dateControl(draft, "from") },
          until: { half: true, label: "Last date", control: dateControl(draft, "until") },
          sequences: { label: "Playlist", help: draft.get("sequences") ? "" : "With none listed, the whole library plays, in the order of its names.", control: playlistControl(draft) },
          finish_song: { help: "A song that is playing when the show ends is not cut off." },
        }),
        otherFields(draft, keys),
        show && actions(now, show, draft, close),
      ];
    },
    edits: () => [
      ...(needsPlace() ? node.edits() : []),
      ...(show ? draft.edits({ index: show.index }) : [/** @type {Edit} */ ({ op: "add", table: "show", values: draft.typed })]),
    ],
    lacks: () => (needsPlace() && (node.get("latitude") === "" || node.get("longitude") === "") ? "To go by the sun, say where the node is." : ""),
    action: show ? "Save" : "Add show",
    done: show ? undefined : () => "Added the show",
  });
}

/** @param {Settings} now @param {Entry} show @param {Draft} draft @param {() => void} close */
function actions({ shows, revision }, { index }, draft, close) {
  /** @param {Edit["op"]} op @param {object} more */
  const act = async (op, more = {}) => (await saveAndTell([{ op, table: "show", index, ...more }], revision)) && close();
  const disabled = draft.edits().length > 0;
  return h("div.choices",
    shows.length > 1 && [
      button("Move up", () => act("move", { to: index - 1 }), { icon: "up", disabled: disabled || index === 0 }),
      button("Move down", () => act("move", { to: index + 1 }), { icon: "down", disabled: disabled || index === shows.length - 1 }),
    ],
    button("Copy", () => act("copy"), { icon: "copy", disabled }),
    button("Remove", () => act("remove"), { icon: "remove", class: "danger" }));
}
