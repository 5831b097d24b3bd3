// Numbers, states and messages as a person reads them.

/** @import { Tone } from "./parts.js" */
/** @import { Output, StrandState } from "../node/status.js" */

/** @type {Record<StrandState, [string, Tone]>} */
export const STRAND_STATES = {
  waiting: ["No data yet", "plain"],
  idle: ["Idle pattern", "plain"],
  live: ["Live", "good"],
  lost: ["Data stopped", "warn"],
  test: ["Testing", "info"],
  sequence: ["Sequence", "good"],
};

/** @type {Record<Output["state"], [string, Tone]>} */
export const OUTPUT_STATES = { opening: ["Opening", "plain"], running: ["Running", "good"], failed: ["Failed", "bad"] };

/** @param {number} number @param {string} noun @param {string} plural */
export function count(number, noun, plural = `${noun}s`) {
  return `${number.toLocaleString("en")} ${number === 1 ? noun : plural}`;
}

/** @param {number} milliamps */
export function amps(milliamps) {
  if (milliamps < 1000) return `${milliamps} mA`;
  return `${(milliamps / 1000).toLocaleString("en", { maximumFractionDigits: 1 })} A`;
}

/** @param {number} perSecond */
export function rate(perSecond) {
  return `${Math.round(perSecond)} fps`;
}

/** Rounded down, because a port that reaches 39.6 does not keep up with 40. @param {number} perSecond */
export function topRate(perSecond) {
  return `up to ${rate(Math.floor(perSecond))}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return count(Math.floor(seconds), "second");
  if (seconds < 2 * 3600) return count(Math.floor(seconds / 60), "minute");
  if (seconds < 2 * 86400) return count(Math.floor(seconds / 3600), "hour");
  return count(Math.floor(seconds / 86400), "day");
}

/** A song's length, as in 3:07. @param {number} seconds */
export function minutes(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** @param {number} bytes */
export function size(bytes) {
  const [unit, per] = bytes >= 1e9 ? ["GB", 1e9] : bytes >= 1e6 ? ["MB", 1e6] : ["kB", 1e3];
  return `${(bytes / per).toLocaleString("en", { maximumFractionDigits: 1 })} ${unit}`;
}

/** @param {number} first @param {number} last */
export function span(first, last) {
  return first === last ? String(first) : `${first}–${last}`;
}

/**
 * Leaves out what does not apply. A line breaks between facts, and not inside one.
 * @param {(string | false | null | undefined)[]} parts
 */
export function facts(parts) {
  return parts.flatMap((part) => (part ? part.replaceAll(" ", "\u00a0") : [])).join("\u00a0· ");
}

/**
 * The node words its messages for a log: no capital, no full stop, and names in backticks.
 * @param {string} message
 */
export function sentence(message) {
  const text = message.replace(/^[a-z]+(?=[ ,:])/, (word) => word[0].toUpperCase() + word.slice(1));
  return text.replace(/`"([^"`]*)"`|`([^`]*)`/g, "“$1$2”") + (/[.?!/]$/.test(text) ? "" : ".");
}

/** @param {string[]} names */
export function someOf(names) {
  const MOST = 3;
  const rest = names.length > MOST ? [`${names.length - MOST} more`] : [];
  return new Intl.ListFormat("en-GB").format([...names.slice(0, MOST), ...rest]);
}
