// The live picture of the strands that are in view.

import { ask, keepPolling } from "../node/request.js";
import { h } from "../ui/view.js";

/** @import { Pixels, Strand } from "../node/status.js" */

const FRAME_MS = 100;
const REST_AFTER_ERROR_MS = 1000;
/** In CSS pixels, from one light to the next. */
const PITCH = { least: 6, most: 16 };
/** Long strands wrap at a multiple of this, which makes them easy to count. */
const COLUMN_STEP = 25;
/** The most that the node sends of one strand. */
const MOST_LIGHTS = 300;
const UNLIT = [30, 36, 50];

/** A level is a share of full light, and a screen's values are not. */
const SCREEN_VALUE = Array.from({ length: 256 }, (_, level) => Math.round(255 * (level / 255) ** (1 / 2.2)));

/** What each canvas has now. @type {WeakMap<HTMLCanvasElement, {rgb: string, width: number}>} */
const drawn = new WeakMap();

/** @param {Strand} strand */
export function picture({ name, pixels }) {
  return h("div.lights",
    h("canvas", { key: name, role: "img", "aria-label": `The lights of ${name}`, "data-strand": name }),
    pixels > MOST_LIGHTS && h("p.thinned", `A sample of ${MOST_LIGHTS} pixels`));
}

keepPolling(async () => {
  const canvases = [...document.querySelectorAll("canvas")].filter((canvas) => {
    const { top, bottom } = canvas.getBoundingClientRect();
    return (bottom > 0 && top < innerHeight) || drawn.get(canvas)?.width !== canvas.clientWidth;
  });
  if (canvases.length === 0) return FRAME_MS;
  const query = new URLSearchParams(canvases.map((canvas) => ["strand", canvas.dataset.strand ?? ""]));
  try {
    /** @type {Pixels} */
    const { strands } = await (await ask(`api/pixels?${query}`)).json();
    for (const canvas of canvases) show(canvas, strands.find(({ name }) => name === canvas.dataset.strand)?.rgb ?? "");
    return FRAME_MS;
  } catch {
    // The status says if the node is lost, or a reload took a strand away.
    return REST_AFTER_ERROR_MS;
  }
});

/** @param {HTMLCanvasElement} canvas @param {string} rgb */
function show(canvas, rgb) {
  const [before, width] = [drawn.get(canvas), canvas.clientWidth];
  if (before?.rgb !== rgb || before.width !== width) draw(canvas, rgb.match(/.{6}/g) ?? [], width);
  drawn.set(canvas, { rgb, width });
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
