// A field for each key, made from the node's own description of that key.

import { icon } from "../ui/icons.js";
import { fold, toggle } from "../ui/parts.js";
import { h, withValue } from "../ui/view.js";
import { sentence } from "../ui/words.js";

/** @import { Choice, Key, Value } from "../node/tables.js" */
/** @import { Props, View } from "../ui/view.js" */
/** @import { Draft } from "./draft.js" */

/**
 * @typedef {object} Look
 * @property {boolean} [half] Two such fields share a line.
 * @property {string} [label]
 * @property {string} [help] In place of the key's own.
 * @property {string} [unset] What an empty field means.
 * @property {Choice[]} [choices] The only values.
 * @property {Choice[]} [suggestions] Values to pick from, while any other can be typed.
 * @property {(props: Props) => View} [control]
 */

const TYPE_ANOTHER = "\n";

/** @param {string} value @param {Choice[]} choices @param {(value: string) => unknown} set @param {Props} props */
export function picker(value, choices, set, props) {
  // A list that lacked the file's own value would show a wrong one.
  const all = choices.some((choice) => choice.value === value) ? choices : [{ value, label: value || "Choose…" }, ...choices];
  return h("div.picker",
    h("select", { ...props, value, onchange: withValue(set) }, all.map(({ value, label }) => h("option", { key: value, value }, label))),
    icon("down"));
}

/** The fields of those `keys` that `looks` names, in its order. @param {Draft} draft @param {Key[]} keys @param {Record<string, Look>} looks */
export function fields(draft, keys, looks) {
  return h("div.fields", { key: `${draft.table} ${Object.keys(looks)[0]}` }, Object.entries(looks).map(([name, look]) => {
    const key = keys.find(({ key }) => key === name);
    return key && field(draft, key, look);
  }));
}

/** Every key that has no field yet, folded away by group. Call it last. @param {Draft} draft @param {Key[]} keys @param {Record<string, Look>} looks */
export function otherFields(draft, keys, looks = {}) {
  const others = keys.filter(({ key }) => !draft.shown.has(key));
  return [...new Set(others.map(({ group }) => group))].map((group) => {
    const members = others.filter((key) => key.group === group);
    const set = members.filter(({ key, required }) => !required && draft.get(key) !== "").length;
    const summary = [h("span.grow", group ?? "Advanced"), set > 0 && h("span.badge.info", `${set} set`)];
    return fold(summary, { key: `${draft.table} ${group}` }, h("div.fields", members.map((key) => field(draft, key, looks[key.key] ?? {}))));
  });
}

/** @param {Draft} draft @param {Key} key @param {Look} look @returns {View} */
export function field(draft, key, look) {
  draft.shown.add(key.key);
  const id = `${draft.table.replace(".", "-")}-${key.key}`;
  const mistake = draft.mistake?.key === key.key && draft.mistake.text;
  const warning = draft.warnings.find(({ at }) => at?.key === key.key);
  const props = { id, "aria-invalid": mistake ? "true" : null, "aria-describedby": `${id}-${mistake ? "mistake" : "help"}` };
  const label = h("label", { for: id }, look.label ?? key.label);
  const helpText = look.help ?? (look.half ? "" : key.help);
  const help = helpText && h(`p#${id}-help.detail`, sentence(helpText));
  const input = look.control?.(props) ?? control(draft, key, look, props);
  const content = key.type === "flag" ? h("div.heading", h("div.grow", label, help), input) : [label, input, help];
  return [
    h("div.field", { key: id, class: look.half ? "half" : "" }, content),
    mistake && h(`p#${id}-mistake.mistake.notice.bad`, { role: "alert", drawn: unfold }, mistake),
    !mistake && warning && h("p.mistake.notice.warn", { key: id, drawn: unfold }, sentence(warning.message)),
  ];
}

/** Remarks that have opened their fold once, so that it can be closed again. @type {WeakSet<HTMLElement>} */
const seen = new WeakSet();

/** @param {HTMLElement} remark */
function unfold(remark) {
  if (!seen.has(remark)) remark.closest("details")?.setAttribute("open", "");
  seen.add(remark);
}

/** @param {Draft} draft @param {Key} key @param {Look} look @param {Props} props */
function control(draft, key, look, props) {
  const set = (/** @type {Value} */ value) => draft.set(key.key, value);
  const fallback = draft.fallback(key);
  if (key.type === "flag") {
    const value = draft.understood(key.key);
    return toggle(look.label ?? key.label, Boolean(value === "" ? fallback : value), (isOn) => set(isOn === key.default ? "" : isOn), props);
  }
  const unset = look.unset ?? (fallback === null ? (key.unset ?? "") : written(fallback));
  const listed = draft.freehand.has(key.key) ? null : (look.suggestions ?? look.choices ?? (key.list ? null : key.choices));
  if (!listed?.length) return textBox(written(draft.get(key.key)), key, unset, set, props);

  const usual = listed.find(({ value }) => value === unset)?.label;
  const empty = key.required && !look.unset ? [] : [{ value: "", label: usual ? `${usual} (usual)` : capital(unset) }];
  const another = look.suggestions ? [{ value: TYPE_ANOTHER, label: "Something else…" }] : [];
  const pick = (/** @type {string} */ value) => (value === TYPE_ANOTHER ? draft.freehand.add(key.key) : set(value));
  const given = [draft.get(key.key), draft.understood(key.key)].map(written);
  const value = given.find((one) => listed.some((choice) => choice.value === one)) ?? given[0];
  return picker(value, [...empty, ...listed, ...another], pick, props);
}

/** @param {string} value @param {Key} key @param {string} unset @param {(value: string) => unknown} set @param {Props} props */
function textBox(value, key, unset, set, props) {
  // A phone's number pads have no minus sign and no comma.
  const isPlainNumber = !key.list && key.min !== null && key.min >= 0;
  return h("div.with-unit",
    h("input", {
      ...props, value, oninput: withValue(set),
      placeholder: unset || (key.example ? `such as ${key.example}` : ""),
      inputmode: isPlainNumber ? (key.type === "whole" ? "numeric" : "decimal") : null,
      autocomplete: "off", autocapitalize: "off", spellcheck: "false",
    }),
    key.unit && key.unit !== key.label.toLowerCase() && h("span.detail", key.unit));
}

/** @param {Value} value */
function written(value) {
  return Array.isArray(value) ? value.join(", ") : String(value);
}

/** @param {string} text */
function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
