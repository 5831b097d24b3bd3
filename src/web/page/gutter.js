// The editor's line numbers, and the mark on a line with a mistake. Only lines in view are numbered.

import { find, findAs } from "./dom.js";

const editor = findAs("#config", HTMLTextAreaElement);
const [numbers, mark] = [find("#line-numbers"), find("#bad-line")];
const LINE_HEIGHT = parseFloat(getComputedStyle(editor).getPropertyValue("--code-line"));

let lineCount = 1;
/** @type {number | null} */
let markedLine = null;

function paint() {
  const above = Math.max(0, Math.floor(editor.scrollTop / LINE_HEIGHT));
  const length = Math.min(lineCount - above, Math.ceil(editor.clientHeight / LINE_HEIGHT) + 1);
  const digits = Math.max(2, String(lineCount).length);
  numbers.textContent = Array.from({ length }, (_, index) => String(above + index + 1).padStart(digits)).join("\n");
  numbers.style.top = `${above * LINE_HEIGHT - editor.scrollTop}px`;
  numbers.style.height = `${editor.clientHeight + 2 * LINE_HEIGHT}px`;
  mark.hidden = markedLine === null;
  mark.style.top = `${((markedLine ?? 1) - 1) * LINE_HEIGHT - editor.scrollTop}px`;
}

/** Call it when the text has changed. */
export function renumber() {
  const lines = editor.value.split("\n").length;
  // The marked line may have moved.
  if (lines !== lineCount) markedLine = null;
  lineCount = lines;
  paint();
}

/** Marks a line and scrolls to it, or takes the mark away. @param {number | null} line */
export function markLine(line) {
  markedLine = line;
  if (line !== null) editor.scrollTo(0, (line - 0.5) * LINE_HEIGHT - editor.clientHeight / 2);
  paint();
}

editor.addEventListener("scroll", paint);
new ResizeObserver(paint).observe(editor);
