// Editing the configuration. An edit goes away only when it is saved, or the person says so.

import { askAsOwner } from "./access.js";
import { find, findAs, say } from "./dom.js";
import { markLine, renumber } from "./gutter.js";
import { recall, remember } from "./memory.js";
import { Refusal, ask, explain } from "./node.js";

/** @import { Tone } from "./dom.js" */
/** @import { Status } from "./status.js" */

const editor = findAs("#config", HTMLTextAreaElement);
const [saveButton, discardButton, restoreButton] =
  ["#save", "#discard", "#restore"].map((selector) => findAs(selector, HTMLButtonElement));
const [overwriteButton, message] = [find("#overwrite"), find("#config-message")];
const fileInput = findAs("#restore-file", HTMLInputElement);

/** The node's version, as last fetched. @type {{text: string, tag: string} | null} */
let running = null;
/** The tag of the version that the edit began from. */
let editedFrom = "";
let isReadOnly = true;
let isSaving = false;

const isEdited = () => running !== null && editor.value !== running.text;

/** @param {Status} status */
export async function showConfiguration({ config_path, config_revision, read_only }) {
  say(find("#config-path"), config_path ?? "The built-in example");
  isReadOnly = read_only;
  if (!isSaving && running?.tag !== `"${config_revision}"`) {
    // If it fails, the next status tries again.
    const version = await fetchVersion().catch(() => null);
    if (version && !isSaving) adopt(version);
  }
  showControls();
}

async function fetchVersion() {
  const response = await ask("api/config");
  return { text: await response.text(), tag: response.headers.get("ETag") ?? "" };
}

/** @param {{text: string, tag: string}} version */
function adopt(version) {
  const [wasEdited, draft] = [isEdited(), running ? null : recall("draft")];
  running = version;
  if (draft !== null && draft !== version.text) {
    editedFrom = recall("draft-of") ?? "";
    editor.value = draft;
    tell("This is an edit that you did not save last time. It is not in force.", "warn");
  } else if (wasEdited && isEdited()) {
    if (version.tag === editedFrom) return;
    tell("The node’s configuration has changed since you began this edit. Your edit is still here.", "warn");
  } else {
    if (wasEdited || draft !== null) forgetDraft();
    editedFrom = version.tag;
    editor.value = version.text;
  }
  renumber();
}

/** @param {string} text @param {Tone} tone @param {number | null} line */
function tell(text, tone = "plain", line = null) {
  say(message, line === null ? text : `Line ${line}: ${text}`, tone);
  overwriteButton.hidden = true;
  markLine(line);
}

function showControls() {
  editor.readOnly = restoreButton.disabled = isReadOnly || isSaving || running === null;
  saveButton.disabled = discardButton.disabled = isSaving || !isEdited();
  find("#unsaved").hidden = !isEdited();
}

function forgetDraft() {
  remember("draft", null);
}

/** A phone may close a page in the background without asking, so the browser keeps a copy. */
function noteEdit() {
  if (running && !isEdited()) editedFrom = running.tag;
  remember("draft", isEdited() ? editor.value : null);
  remember("draft-of", editedFrom);
  if (message.classList.contains("good")) tell("");
  renumber();
  showControls();
}

/** @param {Record<string, string>} headers */
async function save(headers) {
  isSaving = true;
  showControls();
  try {
    const response = await askAsOwner("api/config", { method: "PUT", body: editor.value, headers });
    if (response) {
      // With no tag, the next status fetches the text again, which hides a token that was typed.
      running = { text: editor.value, tag: "" };
      editedFrom = response.headers.get("ETag") ?? "";
      forgetDraft();
      tell((await response.json()).message, "good");
    }
  } catch (error) {
    explainUnsaved(error);
  }
  isSaving = false;
  showControls();
  message.scrollIntoView({ block: "nearest" });
  document.dispatchEvent(new Event("node-changed"));
}

/** @param {unknown} error */
function explainUnsaved(error) {
  if (!(error instanceof Refusal)) {
    tell(`${explain(error)} Your edit is still here: try again when it is back.`, "bad");
  } else if (error.status === 412) {
    tell(`${error.message.split("\n")[0]}\nYou can save yours anyway: the node keeps the other as its previous file.`, "warn");
    overwriteButton.hidden = false;
  } else {
    tell(`${error.message}\nNothing was saved, and the show goes on.`, "bad", error.line);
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
async function openBackup(file) {
  const MOST_BYTES = 4 << 20;
  if (file.size > MOST_BYTES) return tell(`${file.name} is too large to be a configuration.`, "bad");
  const text = decode(new Uint8Array(await file.arrayBuffer()));
  if (isEdited() && !confirm(`Replace your unsaved edit with ${file.name}?`)) return;
  editor.value = text;
  editedFrom = running?.tag ?? "";
  noteEdit();
  tell(isEdited() ? `This is ${file.name}. Save it to put it in force.` : `${file.name} is what the node runs now.`, "info");
}

editor.addEventListener("input", noteEdit);
saveButton.addEventListener("click", () => save({ "If-Match": editedFrom }));
overwriteButton.addEventListener("click", () => save({}));
restoreButton.addEventListener("click", () => fileInput.click());
discardButton.addEventListener("click", () => {
  if (!running || !confirm("Discard your edit, and go back to what the node runs?")) return;
  editor.value = running.text;
  tell("");
  noteEdit();
});
fileInput.addEventListener("change", async () => {
  const [file] = fileInput.files ?? [];
  if (file) await openBackup(file).catch(() => tell(`${file.name} cannot be read.`, "bad"));
  fileInput.value = "";
});
addEventListener("beforeunload", (event) => {
  if (isEdited()) event.preventDefault();
});
