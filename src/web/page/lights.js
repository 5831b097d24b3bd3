// The live picture of the strands that are in view.

import { find, findAs, rowsOf, say } from "./dom.js";
import { ask } from "./node.js";

/** @import { Pixels } from "./status.js" */

const FRAME_MS = 100;
const REST_AFTER_ERROR_MS = 1000;
/** In CSS pixels, from one light to the next. */
const PITCH = { least: 6, most: 16 };
/** Long strands wrap at a multiple of this, which makes them easy to count. */
const COLUMN_STEP = 25;
const UNLIT = [30, 36, 50];

/** A level is a share of full light, and a screen's values are not. */
const SCREEN_VALUE = Array.from({ length: 256 }, (_, level) => Math.round(255 * (level / 255) ** (1 / 2.2)));

/** What each row's canvas has now. @type {WeakMap<HTMLElement, {name: string, rgb: string, width: number}>} */
const drawn = new WeakMap();

/** Gives the milliseconds until it is next due. */
export async function refreshLights() {
  const rows = rowsOf(find("#strands")).filter((row) => {
    const { top, bottom } = row.getBoundingClientRect();
    return (bottom > 0 && top < innerHeight) || drawn.get(row)?.name !== row.dataset.strand;
  });
  if (rows.length === 0) return FRAME_MS;
  const query = new URLSearchParams(rows.map((row) => ["strand", row.dataset.strand ?? ""]));
  try {
    /** @type {Pixels} */
    const { strands } = await (await ask(`api/pixels?${query}`)).json();
    for (const strand of strands) {
      const row = rows.find((row) => row.dataset.strand === strand.name);
      if (row) show(row, strand);
    }
    return FRAME_MS;
  } catch {
    // The status says if the node is lost, or a reload took a strand away.
    return REST_AFTER_ERROR_MS;
  }
}

/** @param {HTMLElement} row @param {Pixels["strands"][0]} strand */
function show(row, { name, pixels, rgb }) {
  const canvas = findAs("canvas", HTMLCanvasElement, row);
  const [before, width] = [drawn.get(row), canvas.clientWidth];
  const colours = rgb.match(/.{6}/g) ?? [];
  say(find(".thinned", row), colours.length < pixels ? `A sample of ${colours.length} pixels` : "");
  if (before?.rgb !== rgb || before.width !== width) draw(canvas, colours, width);
  drawn.set(row, { name, rgb, width });
}

/** @param {HTMLCanvasElement} canvas @param {string[]} colours @param {number} width */
function draw(canvas, colours, width) {
  const mostColumns = Math.max(1, Math.floor(width / PITCH.least / COLUMN_STEP)) * COLUMN_STEP;
  const evenColumns = colours.length / Math.ceil(colours.length / mostColumns);
  const columns = Math.min(colours.length, Math.ceil(evenColumns / COLUMN_STEP) * COLUMN_STEP);
  const pitch = Math.min(PITCH.most, width / columns);
  const height = Math.ceil(Math.ceil(colours.length / columns) * pitch);
  canvas.style.height = `${height}px`;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);

  const pen = canvas.getContext("2d");
  if (!pen) return;
  pen.scale(pitch * devicePixelRatio, pitch * devicePixelRatio);
  colours.forEach((colour, index) => {
    const levels = [0, 2, 4].map((at) => SCREEN_VALUE[parseInt(colour.slice(at, at + 2), 16)]);
    const unlitShare = 1 - Math.max(...levels) / 255;
    pen.fillStyle = `rgb(${levels.map((level, at) => Math.round(level + UNLIT[at] * unlitShare)).join(" ")})`;
    pen.beginPath();
    pen.arc((index % columns) + 0.5, Math.floor(index / columns) + 0.5, 0.38, 0, 2 * Math.PI);
    pen.fill();
  });
}
