// Reading the configuration as tables, and changing it. Each change is one save, and can be undone.

import { confirmed, toast } from "../ui/sheet.js";
import { sentence } from "../ui/words.js";
import { askAsOwner, askIfUnlocked } from "./access.js";
import { Refusal, explain } from "./request.js";
import { contact, refresh, watch } from "./watch.js";

/** @import { Edit, Reference, Saved, Settings } from "./tables.js" */
/** @import { Watched } from "./watch.js" */

const QUESTIONS = {
  reach: ["You would lose this page", "Save anyway"],
  overwrite: ["Replace the file on the node?", "Replace it"],
};

/** @type {Watched<Settings>} */
export const settings = watch("api/settings", { version: () => contact.status?.config_revision });
/** @type {Watched<Reference>} */
export const reference = watch("api/keys", { version: () => contact.status?.version });

/** Asks about a refusal that may be overruled. Gives its word if the person insists, and throws any other. @param {unknown} error */
export async function overruled(error) {
  if (!(error instanceof Refusal && error.reason.confirm)) throw error;
  const [title, yes] = QUESTIONS[error.reason.confirm];
  return (await confirmed(title, error.message, yes)) ? error.reason.confirm : null;
}

/** Gives `null` if the person thought better of it. @param {string} route @param {object} request @returns {Promise<Saved | null>} */
async function change(route, request) {
  /** @type {(string | null)[]} */
  const confirm = [];
  while (!confirm.includes(null)) {
    try {
      /** @type {Saved | undefined} */
      const saved = await (await askAsOwner(route, { method: "POST", body: JSON.stringify({ ...request, confirm }) }))?.json();
      if (saved) settings().answer = saved.settings;
      return saved ?? null;
    } catch (error) {
      confirm.push(await overruled(error));
    } finally {
      refresh();
    }
  }
  return null;
}

/** Edits that go by position need the `revision` that they were made from. @param {Edit[]} edits @param {string} [revision] */
export function save(edits, revision) {
  return change("api/edit", { edits, revision });
}

/** What the settings would be. @param {Edit[]} edits @param {string} [revision] @returns {Promise<Settings>} */
export async function tryOut(edits, revision) {
  const body = JSON.stringify({ edits, revision, dry_run: true });
  return (await (await askIfUnlocked("api/edit", { method: "POST", body })).json()).settings;
}

/** @param {string} what @param {string} revision The one that was just saved, so that nobody else's change is undone. */
export function announce(what, revision) {
  toast(sentence(what), "good", ["Undo", () => undo({ revision })]);
}

/** Saves for a button, and shows what came of it. @param {Edit[]} edits @param {string} [revision] */
export async function saveAndTell(edits, revision) {
  const saved = await save(edits, revision).catch((error) => toast(explain(error), "bad"));
  if (saved?.changed) announce(saved.what, saved.settings.revision);
  return saved ?? null;
}

/** Takes the last change back, or goes `to` a version. @param {{revision?: string, to?: number}} request */
export async function undo(request) {
  const saved = await change("api/undo", request).catch((error) => toast(explain(error), "bad"));
  if (saved) toast(sentence(saved.what));
}
