// The parts that every section is made of.

import { icon } from "./icons.js";
import { h } from "./view.js";

/** @import { Icon } from "./icons.js" */
/** @import { Props, View, Views } from "./view.js" */

/** @typedef {"good" | "warn" | "bad" | "info" | "plain"} Tone */

/** @param {string} label @param {() => unknown} onclick @param {Props & {icon?: Icon}} [options] */
export function button(label, onclick, { icon: name, ...props } = {}) {
  return h("button", { type: "button", key: label, onclick: () => onclick(), ...props }, name && icon(name), label);
}

/** @param {Icon} name @param {string} label @param {() => unknown} onclick @param {Props} [props] */
export function iconButton(name, label, onclick, props = {}) {
  return h("button.round", { type: "button", "aria-label": label, title: label, onclick: () => onclick(), ...props }, icon(name));
}

/** @param {string} text @param {Tone} tone */
export function badge(text, tone) {
  return h("span.badge", { class: tone }, text);
}

/** @param {Tone} tone @param {Views} content */
export function notice(tone, ...content) {
  return h("div.notice", { class: tone, role: tone === "bad" ? "alert" : "status" }, content);
}

/** @param {string} id @param {string} title @param {View} action @param {Views} content */
export function card(id, title, action, ...content) {
  return h(`section#${id}.card`, h("div.heading", h("h2.grow", title), action), content);
}

/** A row of a menu, which leads somewhere. @param {Icon} name @param {View} title @param {View} detail @param {() => unknown} onclick */
export function menuRow(name, title, detail, onclick) {
  return h("button.row", { type: "button", onclick: () => onclick() },
    h("span.tile", icon(name)),
    h("span.grow", h("span.title", title), h("span.detail", detail)),
    icon("right"));
}

/** @param {string} label @param {boolean} isOn @param {(isOn: boolean) => unknown} set @param {Props} [props] */
export function toggle(label, isOn, set, props = {}) {
  return h("button.switch", { type: "button", role: "switch", "aria-label": label, "aria-checked": isOn, onclick: () => set(!isOn), ...props });
}

/** @param {number} value @param {number} least @param {number} most @param {Props} props */
export function slider(value, least, most, props) {
  const vars = { share: (value - least) / (most - least || 1) };
  return h("input.slider", { type: "range", min: least, max: most, value, vars, ...props });
}

/** @param {number} share @param {string} label @param {Tone} tone */
export function meter(share, label, tone) {
  return h("progress", { value: Math.min(1, share) || 0, "aria-label": label, class: tone });
}

/** @param {View} summary @param {Props} props @param {Views} content */
export function fold(summary, props, ...content) {
  return h("details.fold", props, h("summary", summary, icon("down")), content);
}

/** A listener for a file field. It empties the field, so that the same file can be chosen again. @param {(files: File[]) => unknown} take */
export function takingFiles(take) {
  return (/** @type {Event} */ event) => {
    const input = /** @type {HTMLInputElement} */ (event.currentTarget);
    const files = [...(input.files ?? [])];
    input.value = "";
    return take(files);
  };
}

/** Takes files that are chosen or dropped. @param {string} id @param {string} label @param {string} detail @param {(files: File[]) => unknown} take */
export function dropZone(id, label, detail, take) {
  /** @param {DragEvent} event */
  const ondrop = (event) => {
    event.preventDefault();
    return take([...(event.dataTransfer?.files ?? [])]);
  };
  // There is no `accept`, because a phone greys out files whose type it does not know.
  return h("label.drop", { ondrop, ondragover: (/** @type {Event} */ event) => event.preventDefault() },
    h(`input#${id}.unseen`, { type: "file", multiple: true, onchange: takingFiles(take) }),
    icon("upload"), h("span.title", label), h("span.detail", detail));
}

/**
 * Shows what the node answered, or else that it is awaited, or why there is none.
 * @template T
 * @param {{answer: T | null, failure: string}} known @param {(answer: T) => View} view
 * @returns {View}
 */
export function loaded({ answer, failure }, view) {
  if (answer) return view(answer);
  return failure ? notice("bad", failure) : h("p.detail.loading", "Loading…");
}
