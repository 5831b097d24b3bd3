// The token: asking for it, keeping it, and saying how to set one.

import { recall, remember } from "../ui/memory.js";
import { button, notice } from "../ui/parts.js";
import { openSheet, toast } from "../ui/sheet.js";
import { h, redraw, withValue } from "../ui/view.js";
import { Refusal, ask, explain } from "./request.js";
import { contact, refresh } from "./watch.js";

/** @typedef {{method: string, body?: string | Blob, headers?: Record<string, string>}} Request */

let token = recall("token");
/** The question that is open, which all who need the token share. @type {Promise<unknown> | null} */
let asking = null;

export function isUnlocked() {
  return token !== null && !contact.status?.read_only;
}

/** @param {string | null} next */
export function setToken(next) {
  token = next;
  remember("token", next);
  redraw();
}

export function freshToken() {
  return [...crypto.getRandomValues(new Uint8Array(12))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** A header holds bytes, and the node expects UTF-8. @param {string | null} secret */
export function authorization(secret = token) {
  return { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(secret ?? ""))}` };
}

/** Asks for the token if need be, and gives whether changes are now possible. @param {string} complaint */
export async function unlock(complaint = "") {
  if (contact.status?.read_only) explainReadOnly(contact.status.config_path);
  else if (!token) await (asking ??= askForToken(complaint).finally(() => (asking = null)));
  return isUnlocked();
}

/** @param {string} complaint */
function askForToken(complaint) {
  let offered = "";
  return new Promise((closed) => {
    const close = openSheet({
      title: "Unlock this node",
      body: () => [
        h("p", "Tests and changes need the node’s token. The package showed it when it was installed, and this browser will remember it."),
        h("div.field",
          h("label", { for: "token" }, "Token"),
          h("input#token", { type: "password", autocomplete: "current-password", value: offered, oninput: withValue((text) => (offered = text)) }),
          h("p.detail", "It is also the ", h("code", "token"), ` line of ${contact.status?.config_path ?? "the configuration"}.`)),
        complaint && notice("bad", complaint),
      ],
      footer: () => h("button.primary", { disabled: offered.trim() === "" }, "Unlock"),
      submit: async () => {
        try {
          await ask("api/auth", { headers: authorization(offered.trim()) });
          setToken(offered.trim());
          close();
        } catch (error) {
          complaint = isWrongToken(error) ? "That is not this node’s token." : explain(error);
        }
      },
      closed: () => closed(null),
    });
  });
}

/** @param {string | null} path */
function explainReadOnly(path) {
  const place = path
    ? `Add these lines to ${path}. If it has a [web] already, add only the token there.`
    : "It runs the built-in example. Download the backup from the Node section, put it where you start the node as config.toml, and add these lines.";
  const lines = `[web]\ntoken = "${freshToken()}"`;
  const close = openSheet({
    title: "This node is read-only",
    body: () => [
      h("p", `Tests and changes need a token. ${place}`),
      h("pre.command", lines),
      h("p", "Then restart the node. With the package, run ", h("code", "sudo systemctl reload pixelbridge"), "."),
    ],
    footer: () => button("Done", () => close(), { class: "primary" }),
  });
}

/** @param {unknown} error */
function isWrongToken(error) {
  return error instanceof Refusal && error.status === 401;
}

/** For a request that the person did not ask for, and which must not interrupt them. @param {string} route @param {Request} [request] */
export async function askIfUnlocked(route, request) {
  if (!token) throw new Refusal(401, { error: "the page is locked", fix: "close this, and unlock it", line: null });
  try {
    return await ask(route, { ...request, headers: { ...request?.headers, ...authorization() } });
  } catch (error) {
    if (isWrongToken(error)) setToken(null);
    throw error;
  }
}

/** Makes a request that needs the token. Gives `null` if the person chose not to unlock. @param {string} route @param {Request} request */
export async function askAsOwner(route, request) {
  let complaint = "";
  while (await unlock(complaint)) {
    try {
      return await askIfUnlocked(route, request);
    } catch (error) {
      if (!isWrongToken(error)) throw error;
      complaint = "The node’s token has changed.";
    }
  }
  return null;
}

/** Like `unlock`, but also finds out if the token that the browser kept is still the node's. */
export async function unlockForSure() {
  return Boolean(await askAsOwner("api/auth", { method: "GET" }).catch((error) => toast(explain(error), "bad")));
}

/** Makes such a request for a button: a failure is shown, and the page catches up. @param {string} method @param {string} route @param {object} [json] */
export async function command(method, route, json) {
  try {
    return await askAsOwner(route, { method, body: json && JSON.stringify(json) });
  } catch (error) {
    toast(explain(error), "bad");
    return null;
  } finally {
    refresh();
  }
}
