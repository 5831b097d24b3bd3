// What the page knows of the node. The status is always followed; any other route only while a view reads it.

import { redraw } from "../ui/view.js";
import { Refusal, ask, explain, keepPolling } from "./request.js";

/** @import { Status } from "./status.js" */

/** @template T @typedef {() => {answer: T | null, failure: string}} Watched */

const STATUS_MS = 1000;
const RETRY_MS = 2500;

/** `lost` says why the status is not up to date. @type {{status: Status | null, lost: string}} */
export const contact = { status: null, lost: "" };

/** @type {Date | null} */
let lastHeard = null;
let changes = 0;

const wake = keepPolling(async () => {
  try {
    contact.status = await (await ask("api/status")).json();
    [contact.lost, lastHeard] = ["", new Date()];
  } catch (error) {
    const time = lastHeard?.toLocaleTimeString([], { timeStyle: "short" });
    const age = time ? ` This is how it was at ${time}.` : "";
    contact.lost = error instanceof Refusal ? error.message : `Lost contact with the node.${age} Still trying…`;
  }
  redraw();
  return STATUS_MS;
});

/** Call it after changing something, so that the page shows the result at once. */
export function refresh() {
  changes += 1;
  wake();
  redraw();
}

const anyChange = () => `${changes} ${contact.status?.config_revision}`;

/**
 * Gives a function for views to call. It returns the route's latest answer, and asks again when that is
 * `seconds` old or `version` gives something new.
 * @template T
 * @param {string} route
 * @param {{seconds?: number, version?: () => unknown, request?: (route: string) => Promise<Response>}} options
 * @returns {Watched<T>}
 */
export function watch(route, { seconds = Infinity, version = anyChange, request = ask }) {
  const known = { answer: null, failure: "" };
  /** @type {{at: number, version: unknown} | null} */
  let asked = null;
  let isAsking = false;
  const renew = async () => {
    const attempt = (asked = { at: performance.now(), version: version() });
    isAsking = true;
    try {
      Object.assign(known, { answer: await (await request(route)).json(), failure: "" });
    } catch (error) {
      known.failure = explain(error);
    }
    [attempt.at, isAsking] = [performance.now(), false];
    redraw();
  };
  return () => {
    // Views are drawn once a status, so half of that is allowed for.
    const lifetime = known.failure ? RETRY_MS : seconds * 1000 - STATUS_MS / 2;
    if (!isAsking && (!asked || asked.version !== version() || performance.now() - asked.at >= lifetime)) renew();
    return known;
  };
}
