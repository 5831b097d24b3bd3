// One table of the configuration while a form is open: what the node has, and what has been typed over it.

import { reference, settings } from "../node/settings.js";

/** @import { Edit, Key, Place, Settings, Table, Value, Values } from "../node/tables.js" */

export class Draft {
  /** As typed. An empty text takes the key out of the file. @type {Values} */
  typed = {};
  /** @type {{key: string, text: string} | null} */
  mistake = null;
  /** What is allowed but probably a slip. @type {Settings["warnings"]} */
  warnings = [];
  /** The keys whose fields were drawn last time, and so can show a mistake. @type {Set<string>} */
  shown = new Set();
  /** The keys for which the person chose to type, and not to pick from a list. @type {Set<string>} */
  freehand = new Set();
  /** Where its entry is in the file once saved, if that is known. @type {number | null} */
  index = null;
  changed = () => {};

  /** @param {string} table @param {() => Table | undefined} stored */
  constructor(table, stored = () => settings().answer?.tables[table]) {
    this.table = table;
    this.stored = stored;
  }

  /** @param {Place | null | undefined} at */
  holds(at) {
    return at?.table === this.table && (this.index ?? at.index) === at.index;
  }

  /** What the key's field holds. @param {string} key @returns {Value} */
  get(key) {
    return this.typed[key] ?? this.stored()?.written[key] ?? "";
  }

  /** The same, spelt as the node understood it. @param {string} key @returns {Value} */
  understood(key) {
    const value = this.get(key);
    return key in this.typed || value === "" ? value : (this.stored()?.effective[key] ?? value);
  }

  /** What applies while the field is empty. @param {Key} key */
  fallback({ key, default: usual }) {
    const stored = this.stored();
    return stored && !(key in stored.written) ? (stored.effective[key] ?? usual) : usual;
  }

  /** @param {string} key @param {Value} value */
  set(key, value) {
    if (String(value) === String(this.stored()?.written[key] ?? "")) delete this.typed[key];
    else this.typed[key] = value;
    if (this.mistake?.key === key) this.mistake = null;
    this.changed();
  }

  /** The table's keys, without those that are for other kinds of output or other chips. @param {{type?: string, chip?: string}} context */
  keys({ type, chip } = {}) {
    const all = reference().answer?.tables.find(({ name }) => name === this.table)?.keys ?? [];
    return all.filter(({ types, chips }) => (!types || types.includes(type ?? "")) && (!chips || chips.includes(chip ?? "")));
  }

  /** @param {{name?: string, index?: number}} entry Which one of a list. @returns {Edit[]} */
  edits(entry = {}) {
    return Object.keys(this.typed).length > 0 ? [{ op: "set", table: this.table, ...entry, values: this.typed }] : [];
  }
}
