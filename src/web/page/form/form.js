// A form in a sheet. The node checks it as it is typed, so a mistake shows at its field before anything is saved.

import { unlock } from "../node/access.js";
import { Refusal, explain, newestOnly } from "../node/request.js";
import { announce, reference, save, settings, tryOut } from "../node/settings.js";
import { loaded, notice } from "../ui/parts.js";
import { openSheet } from "../ui/sheet.js";
import { h, redraw } from "../ui/view.js";
import { sentence } from "../ui/words.js";

/** @import { Edit, Settings } from "../node/tables.js" */
/** @import { View } from "../ui/view.js" */
/** @import { Draft } from "./draft.js" */

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {Draft[]} drafts
 * @property {(now: Settings, close: () => void) => View} body
 * @property {() => Edit[]} [edits] By default, what was typed is set in each draft's table.
 * @property {(settings: Settings) => View} [outcome] What would come of it, shown beside the button.
 * @property {() => string} [lacks] What must still be filled in, where the node would blame another field.
 * @property {string} [action] The button's label.
 * @property {() => string} [done] What to say afterwards, in place of the node's account of the edits.
 * @property {string} [revision] For edits that go by position.
 */

const TYPING_PAUSE_MS = 450;

/** @param {Form} form */
export async function openForm({ title, drafts, body, edits = () => drafts.flatMap((draft) => draft.edits()), outcome, lacks, action = "Save", done, revision }) {
  if (!(await unlock())) return;
  /** The settings as they would be saved. @type {Settings | null} */
  let tried = null;
  let [failure, isSaving, isTouched, pause] = ["", false, false, 0];

  const outlook = () => (edits().length === 0 ? settings().answer : tried);

  /** @param {unknown} error @param {boolean} isFinished Until then, what is not filled in yet is no mistake. */
  const blame = (error, isFinished) => {
    const at = error instanceof Refusal ? error.reason.at : null;
    const key = at?.key ?? "";
    const draft = drafts.find((one) => one.holds(at) && one.shown.has(key));
    for (const other of drafts) other.mistake = null;
    failure = "";
    if (!error || (!isFinished && (!isTouched || draft?.get(key) === ""))) return;
    // The node words its fixes as lines of the file.
    if (draft) draft.mistake = { key, text: explain(error).replaceAll(`${key} = `, "") };
    else failure = explain(error);
  };

  const check = newestOnly(async () => {
    const sent = JSON.stringify(edits());
    const [result, error] = sent === "[]" || lacks?.() ? [] : await tryOut(edits(), revision).then((result) => [result], (error) => [null, error]);
    if (sent !== JSON.stringify(edits()) || isSaving) return;
    tried = result ?? null;
    // What may be overruled is asked about at the save.
    blame(error instanceof Refusal && !error.reason.confirm ? error : null, false);
    redraw();
  });

  const submit = async () => {
    failure = lacks?.() ?? "";
    if (failure || isSaving || edits().length === 0) return;
    isSaving = true;
    try {
      const saved = await save(edits(), revision);
      if (saved) close();
      if (saved?.changed) announce(done?.() ?? saved.what, saved.settings.revision);
    } catch (error) {
      blame(error, true);
      setTimeout(() => document.querySelector(".mistake.bad")?.scrollIntoView({ block: "center" }));
    }
    isSaving = false;
  };

  const close = openSheet({
    title,
    body: () => loaded(reference(), () => loaded(settings(), (now) => {
      for (const draft of drafts) {
        draft.shown.clear();
        // A list's entry with no index is not in the file yet, or stands for many.
        draft.warnings = (outlook() ?? now).warnings.filter(({ at }) => draft.holds(at) && at?.index === draft.index);
      }
      return body(now, () => close());
    })),
    footer: () => {
      const [now, shown] = [settings().answer, outlook()];
      return [
        failure ? notice("bad", failure) : now && newWarning(now, shown, drafts),
        outcome && h("p#outcome.detail", shown && outcome(shown)),
        h("button#form-save.primary", { disabled: isSaving || edits().length === 0 }, action),
      ];
    },
    submit,
    hasChanges: () => isTouched && edits().length > 0,
    closed: () => clearTimeout(pause),
  });

  for (const draft of drafts) {
    draft.changed = () => {
      isTouched = true;
      clearTimeout(pause);
      pause = setTimeout(check, TYPING_PAUSE_MS);
    };
  }
  check(null);
}

/** A warning that saving would bring, and that no field shows. @param {Settings} now @param {Settings | null} tried @param {Draft[]} drafts */
function newWarning(now, tried, drafts) {
  const atFields = drafts.flatMap(({ warnings, shown }) => warnings.filter(({ at }) => shown.has(at?.key ?? "")));
  const known = new Set([...now.warnings, ...atFields].map(({ message }) => message));
  const added = tried?.warnings.find(({ message, severity }) => severity === "warning" && !known.has(message));
  return added && notice("warn", sentence(added.message));
}
