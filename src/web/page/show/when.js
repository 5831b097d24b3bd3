// The fields for when a show plays: a time by the clock or the sun, days of the week, and dates.

import { picker } from "../form/fields.js";
import { button } from "../ui/parts.js";
import { h, withValue } from "../ui/view.js";

/** @import { Draft } from "../form/draft.js" */
/** @import { Value } from "../node/tables.js" */
/** @import { Props } from "../ui/view.js" */

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const MONTH_LENGTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const SUN_OFFSETS = [-120, -90, -60, -45, -30, -20, -15, -10, -5, 0, 5, 10, 15, 20, 30, 45, 60, 90, 120];
const TIME_KINDS = [{ value: "clock", label: "At a time" }, { value: "sunset", label: "Sunset" }, { value: "sunrise", label: "Sunrise" }];

const twoDigits = (/** @type {number} */ number) => String(number).padStart(2, "0");

/** @param {Value | null | undefined} time */
export function bySun(time) {
  const [, event, offset = 0] = /^(sunset|sunrise)([+-]\d+)?$/.exec(String(time)) ?? [];
  return event ? { event, offset: Number(offset) } : null;
}

/** @param {number} offset */
function offsetWords(offset) {
  return offset === 0 ? "exactly" : `${Math.abs(offset)} min ${offset < 0 ? "before" : "after"}`;
}

/** @param {Value | null | undefined} time */
export function timeWords(time) {
  const sun = bySun(time);
  if (sun) return sun.offset === 0 ? sun.event : `${offsetWords(sun.offset)} ${sun.event}`;
  const date = new Date(`2000-01-01T${time}`);
  if (!time || time === "00:00") return "midnight";
  return Number.isNaN(date.getTime()) ? String(time) : date.toLocaleTimeString([], { timeStyle: "short" });
}

/** @param {Draft} draft @param {string} key @param {string} usual What the clock starts at. */
export function timeControl(draft, key, usual) {
  const time = String(draft.understood(key));
  const sun = bySun(time);
  const setSun = (/** @type {string} */ event, offset = 0) => draft.set(key, offset === 0 ? event : `${event}${offset > 0 ? "+" : ""}${offset}`);
  const offsets = [...new Set([...SUN_OFFSETS, sun?.offset ?? 0])].sort((a, b) => a - b);
  const fitsClock = /^(\d\d:\d\d)?$/.test(time) && !draft.freehand.has(key);
  if (!sun && !fitsClock) draft.freehand.add(key);
  return (/** @type {Props} */ props) => h("div.choices",
    picker(sun?.event ?? "clock", TIME_KINDS, (kind) => (kind === "clock" ? draft.set(key, usual) : setSun(kind)), { id: `${props.id}-kind`, "aria-label": `The ${key} goes by` }),
    sun
      ? picker(String(sun.offset), offsets.map((offset) => ({ value: String(offset), label: offsetWords(offset) })), (offset) => setSun(sun.event, Number(offset)), props)
      : h("input", { ...props, type: fitsClock ? "time" : "text", value: time, oninput: withValue((value) => draft.set(key, value)) }));
}

/** @param {Value | null | undefined} days */
function chosenDays(days) {
  const given = [days || DAYS].flat().map((day) => String(day).slice(0, 3).toLowerCase());
  return DAYS.filter((day) => given.includes(day.toLowerCase()));
}

/** @param {Value | null | undefined} days */
export function dayWords(days) {
  const chosen = chosenDays(days);
  return chosen.length === DAYS.length ? "Every day" : chosen.join(", ");
}

/** @param {Draft} draft */
export function daysControl(draft) {
  const chosen = chosenDays(draft.understood("days"));
  const flip = (/** @type {string} */ day) => {
    const next = DAYS.filter((other) => chosen.includes(other) !== (other === day));
    if (next.length > 0) draft.set("days", next.length === DAYS.length ? "" : next.map((other) => other.toLowerCase()));
  };
  return (/** @type {Props} */ props) =>
    h("div.chips", { ...props, role: "group" }, DAYS.map((day) => button(day, () => flip(day), { "aria-pressed": chosen.includes(day) })));
}

/** @param {Value | null | undefined} date */
function dateParts(date) {
  const [, year = "", month = 0, day = 1] = /^(\d{4}-)?(\d\d?)-(\d\d?)$/.exec(String(date)) ?? [];
  return { year, month: Number(month), day: Number(day) };
}

/** @param {Value | null | undefined} date */
export function dateWords(date) {
  const { year, month, day } = dateParts(date);
  return month ? `${day} ${MONTHS[month - 1]} ${year.slice(0, 4)}`.trim() : String(date ?? "");
}

/** @param {Draft} draft @param {string} key */
export function dateControl(draft, key) {
  const { year, month, day } = dateParts(draft.understood(key));
  const set = (/** @type {number} */ month, /** @type {number} */ day) =>
    draft.set(key, month ? `${year}${twoDigits(month)}-${twoDigits(Math.min(day, MONTH_LENGTHS[month - 1]))}` : "");
  const months = ["Any", ...MONTHS.map((name) => `${name} ${year.slice(0, 4)}`)].map((label, index) => ({ value: String(index), label }));
  const days = Array.from({ length: MONTH_LENGTHS[month - 1] ?? 0 }, (_, index) => ({ value: String(index + 1), label: String(index + 1) }));
  return (/** @type {Props} */ props) => h("div.date",
    picker(String(month), months, (value) => set(Number(value), day), props),
    month > 0 && picker(String(day), days, (value) => set(month, Number(value)), { id: `${props.id}-day`, "aria-label": `The day, ${key}` }));
}
