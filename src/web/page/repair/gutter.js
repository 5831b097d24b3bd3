// The editor's line numbers, and the mark on a line with a mistake. Only lines in view are numbered.

import { h } from "../ui/view.js";

/** @import { Props } from "../ui/view.js" */

/** As `--code-line` in the style. */
const LINE_HEIGHT = 22;
/** More than the tallest editor shows. */
const LINES_IN_VIEW = 60;

/** Gives the view of a text box with a gutter, and the way to mark one of its lines. */
export function numberedBox() {
  let [scrollTop, shouldScroll, countWhenMarked] = [0, false, 0];
  /** @type {number | null} */
  let marked = null;

  /** @param {HTMLTextAreaElement} box */
  const drawn = (box) => {
    if (shouldScroll && marked !== null) box.scrollTo(0, (marked - 0.5) * LINE_HEIGHT - box.clientHeight / 2);
    shouldScroll = false;
  };
  return {
    /** Marks a line and scrolls to it, or takes the mark away. @param {number | null} line */
    mark: (line) => ([marked, shouldScroll] = [line, true]),
    /** @param {string} text @param {Props} props */
    view: (text, props) => {
      const lines = text.split("\n").length;
      if (shouldScroll) countWhenMarked = lines;
      // The marked line may have moved.
      if (lines !== countWhenMarked) marked = null;
      const above = Math.max(0, Math.floor(scrollTop / LINE_HEIGHT));
      const digits = Math.max(2, String(lines).length);
      const numbers = Array.from({ length: Math.min(lines - above, LINES_IN_VIEW) }, (_, index) => String(above + index + 1).padStart(digits));
      const at = (/** @type {number} */ line) => ({ top: `${line * LINE_HEIGHT - scrollTop}px` });
      return h("div.editor",
        marked !== null && h("div#bad-line", { vars: at(marked - 1) }),
        h("pre", { "aria-hidden": true, vars: at(above) }, numbers.join("\n")),
        h("textarea#config", {
          ...props, value: text, drawn, onscroll: (/** @type {Event} */ event) => (scrollTop = /** @type {Element} */ (event.target).scrollTop),
          "aria-label": "The configuration, in TOML", wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off", autocorrect: "off",
        }));
    },
  };
}
