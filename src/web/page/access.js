// The token: asking for it, keeping it, and saying how to set one.

import { find, findAs, say } from "./dom.js";
import { recall, remember } from "./memory.js";
import { Refusal, ask, explain } from "./node.js";

/** @import { Status } from "./status.js" */

const lock = find("#lock");
const unlockDialog = findAs("#unlock", HTMLDialogElement);
const setTokenDialog = findAs("#set-token", HTMLDialogElement);
const tokenInput = findAs("#token", HTMLInputElement);

let token = recall("token");
let isReadOnly = false;

/** @param {Status} status */
export function showAccess({ read_only, config_path }) {
  isReadOnly = read_only;
  find("#read-only").hidden = !read_only;
  const place = config_path
    ? `Add these lines to ${config_path}. If it has a [web] already, add only the token there.`
    : "It runs the built-in example. Download the backup as config.toml, put it where you start the node, and add these lines.";
  say(find("#token-place"), `Tests and changes need a token. ${place}`);
  showLock();
}

function showLock() {
  say(lock, isReadOnly ? "Read-only" : token ? "Lock" : "Unlock");
}

/** @param {string | null} next */
function setToken(next) {
  token = next;
  remember("token", next);
  showLock();
}

/** A header holds bytes, and the node expects UTF-8. @param {string} secret */
function authorization(secret) {
  return { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(secret))}` };
}

/** Asks for the token if need be, and gives whether changes are now possible. */
export async function unlock() {
  if (isReadOnly) {
    const bytes = [...crypto.getRandomValues(new Uint8Array(12))];
    say(find("#fresh-token"), bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(""));
    setTokenDialog.showModal();
    return false;
  }
  if (!token) {
    unlockDialog.showModal();
    await new Promise((resolve) => unlockDialog.addEventListener("close", resolve, { once: true }));
  }
  return token !== null;
}

/**
 * Makes a request that needs the token. Gives `null` if the person chose not to unlock.
 * @param {string} route
 * @param {{method: string, body?: string, headers?: Record<string, string>}} options
 */
export async function askAsOwner(route, options) {
  while ((await unlock()) && token) {
    try {
      return await ask(route, { ...options, headers: { ...options.headers, ...authorization(token) } });
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 401)) throw error;
      setToken(null);
      say(find("#unlock-error"), "The node’s token has changed.");
    }
  }
  return null;
}

find("#unlock-form").addEventListener("submit", async (event) => {
  event.preventDefault();
  const offered = tokenInput.value.trim();
  try {
    await ask("api/auth", { headers: authorization(offered) });
    setToken(offered);
    unlockDialog.close();
  } catch (error) {
    const isWrong = error instanceof Refusal && error.status === 401;
    say(find("#unlock-error"), isWrong ? "That is not this node’s token." : explain(error));
  }
});

unlockDialog.addEventListener("close", () => {
  tokenInput.value = "";
  say(find("#unlock-error"), "");
});
lock.addEventListener("click", () => (token && !isReadOnly ? setToken(null) : unlock()));
find("#how-to-unlock").addEventListener("click", unlock);
find("#unlock-cancel").addEventListener("click", () => unlockDialog.close());
find("#set-token-close").addEventListener("click", () => setTokenDialog.close());
