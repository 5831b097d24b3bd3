// Editing the configuration as text. An edit goes away only when it is saved, or the person says so.

import { askAsOwner, unlock } from "../node/access.js";
import { Refusal, ask, explain } from "../node/request.js";
import { overruled } from "../node/settings.js";
import { contact, refresh } from "../node/watch.js";
import { recall, remember } from "../ui/memory.js";
import { button, notice } from "../ui/parts.js";
import { confirmed, openSheet } from "../ui/sheet.js";
import { h, redraw, withValue } from "../ui/view.js";
import { sentence } from "../ui/words.js";
import { numberedBox } from "./gutter.js";

/** @import { Tone } from "../ui/parts.js" */

const MOST_BYTES = 4 << 20;

/** The node's version, as last fetched. @type {{text: string, tag: string} | null} */
let running = null;
let text = "";
/** The tag of the version that the edit began from. */
let editedFrom = "";
let [isSaving, isFetching, canOverwrite] = [false, false, false];
/** @type {[Tone, string] | null} */
let message = null;
let box = numberedBox();

const isEdited = () => running !== null && text !== running.text;
/** A text box holds only one kind of line ending. @param {string} any */
const withPlainEndings = (any) => any.replace(/\r\n?/g, "\n");

export function hasUnsavedEdit() {
  return running ? isEdited() : recall("draft") !== null;
}

export async function openEditor() {
  box = numberedBox();
  await catchUp();
  openSheet({ title: "The configuration", isWide: true, body, footer });
}

/** Opens the broken file that is on the node, at its mistake. */
export async function openBrokenFile() {
  const broken = await (await askAsOwner("api/config/broken", { method: "GET" }))?.json();
  if (!broken) return;
  await openEditor();
  if (isEdited() && text !== withPlainEndings(broken.text) && !(await confirmed("Open the broken file?", "It replaces your unsaved edit.", "Open it"))) return;
  // With no tag, the save replaces whatever is there.
  [text, editedFrom] = [withPlainEndings(broken.text), ""];
  tell(`${sentence(broken.error)}\n${sentence(broken.fix)}`, "bad", broken.line);
}

async function catchUp() {
  if (isSaving || isFetching || running?.tag === `"${contact.status?.config_revision}"`) return;
  isFetching = true;
  try {
    const response = await ask("api/config");
    const version = { text: withPlainEndings(await response.text()), tag: response.headers.get("ETag") ?? "" };
    const isNews = !isSaving && version.tag !== running?.tag;
    if (isNews) [adopt(version), redraw()];
  } catch {
    // The next status tries again.
  }
  isFetching = false;
}

/** @param {{text: string, tag: string}} version */
function adopt(version) {
  const [wasEdited, draft] = [isEdited(), running ? null : recall("draft")];
  running = version;
  if (draft !== null && draft !== version.text) {
    [text, editedFrom] = [draft, recall("draft-of") ?? ""];
    tell("This is an edit that you did not save last time. It is not in force.", "warn");
  } else if (wasEdited && isEdited()) {
    if (version.tag !== editedFrom) tell("The node’s configuration has changed since you began this edit. Your edit is still here.", "warn");
  } else {
    if (wasEdited || draft !== null) remember("draft", null);
    [text, editedFrom] = [version.text, version.tag];
  }
}

/** @param {string} words @param {Tone} tone @param {number | null} line */
function tell(words, tone = "plain", line = null) {
  message = words ? [tone, line === null ? words : `Line ${line}: ${words}`] : null;
  canOverwrite = false;
  box.mark(line);
}

/** A phone may close a page in the background without asking, so the browser keeps a copy. @param {string} next */
function edit(next) {
  text = withPlainEndings(next);
  if (running && !isEdited()) editedFrom = running.tag;
  remember("draft", isEdited() ? text : null);
  remember("draft-of", editedFrom);
  if (message?.[0] === "good") tell("");
}

function body() {
  catchUp();
  const isReadOnly = contact.status?.read_only;
  return [
    h("p.detail", contact.status?.config_path ?? "The built-in example"),
    isReadOnly && notice("info", "This node is read-only until it has a token.", h("div.actions", button("How to set one", unlock))),
    box.view(text, { readonly: isReadOnly || isSaving || running === null, oninput: withValue(edit) }),
  ];
}

function footer() {
  const disabled = isSaving || !isEdited();
  const discard = async () => {
    if (await confirmed("Discard your edit?", "The text goes back to what the node runs.", "Discard")) [tell(""), edit(running?.text ?? "")];
  };
  return [
    message && h("p#config-message.notice", { class: message[0], role: "status" }, message[1]),
    button("Discard edit", discard, { disabled }),
    canOverwrite && button("Save mine anyway", () => save("")),
    button("Save and apply", () => save(editedFrom), { class: "primary", disabled }),
  ];
}

/** @param {string} tag What it must replace, or nothing. */
async function save(tag) {
  /** @param {string} query */
  const put = (query) => askAsOwner(`api/config${query}`, { method: "PUT", body: text, headers: tag ? { "If-Match": tag } : {} });
  isSaving = true;
  try {
    const response = await put("?guard=reach").catch(async (error) => {
      if (error instanceof Refusal && error.reason.confirm !== "reach") throw error;
      return (await overruled(error)) ? put("") : null;
    });
    if (response) {
      // With no tag, the text is fetched again, which hides a token that was typed.
      [running, editedFrom] = [{ text, tag: "" }, response.headers.get("ETag") ?? ""];
      remember("draft", null);
      tell((await response.json()).message, "good");
    }
  } catch (error) {
    explainUnsaved(error);
  }
  isSaving = false;
  refresh();
}

/** @param {unknown} error */
function explainUnsaved(error) {
  if (!(error instanceof Refusal)) {
    tell(`${explain(error)} Your edit is still here: try again when it is back.`, "bad");
  } else if (error.status === 412) {
    tell(`${sentence(error.reason.error)}\nYou can save yours anyway: the node keeps the other as its previous file.`, "warn");
    canOverwrite = true;
  } else {
    tell(`${error.message}\nNothing was saved, and the show goes on.`, "bad", error.reason.line);
  }
}

/** Reads a file as the node would, however an editor saved it. @param {Uint8Array} bytes */
function decode(bytes) {
  if (bytes[0] === 0xff || bytes[1] === 0) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe || bytes[0] === 0) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** @param {File} file */
export async function openBackup(file) {
  await openEditor();
  if (file.size > MOST_BYTES) return tell(`${file.name} is too large to be a configuration.`, "bad");
  const bytes = await file.arrayBuffer().catch(() => null);
  if (!bytes) return tell(`${file.name} cannot be read.`, "bad");
  if (isEdited() && !(await confirmed(`Open ${file.name}?`, "It replaces your unsaved edit.", "Open it"))) return;
  editedFrom = running?.tag ?? "";
  edit(decode(new Uint8Array(bytes)));
  tell(isEdited() ? `This is ${file.name}. Save it to put it in force.` : `${file.name} is what the node runs now.`, "info");
}

addEventListener("beforeunload", (event) => {
  if (isEdited()) event.preventDefault();
});
