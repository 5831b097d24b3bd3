// Line drawings on a grid of 24. Each stands beside words, or in a button that has a label.

import { h } from "./view.js";

/** @param {number} x @param {number} y @param {number} r */
const ring = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const PATHS = {
  add: "M12 5v14M5 12h14",
  board: "M7 7h10v10H7zM10 3v4M14 3v4M10 17v4M14 17v4M3 10h4M3 14h4M17 10h4M17 14h4",
  bulb: "M9.5 17v-1.5C9.5 13.5 6 12.5 6 9a6 6 0 0 1 12 0c0 3.5-3.5 4.5-3.5 6.5V17zM10 20.5h4",
  clock: `${ring(12, 12, 8.5)}M12 7.5V12l3 2`,
  close: "M6 6l12 12M18 6 6 18",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  done: "M5 12.5 10 17.5 19 7",
  down: "M6 9l6 6 6-6",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14",
  file: "M6 3h8l4 4v14H6zM9.5 12h5M9.5 16h5",
  fill: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM17 14v6M14 17h6",
  key: `${ring(8, 15, 4)}M11 12l8-8M16 7l3 3`,
  left: "M15 6l-6 6 6 6",
  lock: "M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3",
  music: `M9.5 17V6L19 4v11${ring(7, 17.5, 2.5)}${ring(16.5, 15.5, 2.5)}`,
  network: "M9 4h6v5H9zM3 15h6v5H3zM15 15h6v5h-6zM12 9v3M6 15v-3h12v3",
  number: "M10 4 8 20M16 4l-2 16M5 9h15M4 15h15",
  palette: `${ring(12, 8.5, 4.5)}${ring(8, 15, 4.5)}${ring(16, 15, 4.5)}`,
  place: `M12 21c-4-4.5-6.5-7.5-6.5-11a6.5 6.5 0 0 1 13 0c0 3.5-2.5 6.5-6.5 11z${ring(12, 10, 2)}`,
  play: "M8 5v14l11-7z",
  power: "M12 3v9M7 6.2a8 8 0 1 0 10 0",
  pulse: "M3 12h4l3-7 4 14 3-7h4",
  remove: "M4 7h16M9 7V4h6v3M6.5 7l1 13h9l1-13",
  right: "M9 6l6 6-6 6",
  ruler: "M3 8h18v8H3zM7.5 8v3M12 8v4M16.5 8v3",
  skip: "M6 6v12l9-6zM18 6v12",
  sliders: `M4 7h8M17 7h3M4 17h3M12 17h8${ring(14.5, 7, 2.5)}${ring(9.5, 17, 2.5)}`,
  stop: "M7 7h10v10H7z",
  sun: `${ring(12, 12, 3.5)}M12 3v2M12 19v2M3 12h2M19 12h2M5.6 5.6 7 7M17 17l1.4 1.4M5.6 18.4 7 17M17 7l1.4-1.4`,
  tree: "M12 3l5 7h-2.5l4.5 7H5l4.5-7H7zM12 17v4",
  undo: "M8 5 4 9l4 4M4 9h10a5.5 5.5 0 0 1 0 11h-4",
  unlock: "M6 11h12v9H6zM8.5 11V7a3.5 3.5 0 0 1 6.8-1",
  up: "M6 15l6-6 6 6",
  upload: "M12 16V5M7.5 9 12 4.5 16.5 9M5 20h14",
  warning: "M12 4 21 20H3zM12 10v4.5M12 17.2v.1",
  wrench: "M14 4.2a5 5 0 0 0-4 6.8l-6 6 3 3 6-6a5 5 0 0 0 6.8-5.5L16.5 11.5l-3-1-1-3z",
};

/** @typedef {keyof typeof PATHS} Icon */

/** @param {Icon} name */
export function icon(name) {
  return h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: PATHS[name] }));
}
