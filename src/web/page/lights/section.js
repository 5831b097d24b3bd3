// The Lights section: how the show is doing now.

import { h } from "../ui/view.js";
import { health } from "./health.js";
import { strandList } from "./strands.js";
import { outputList, sourceList } from "./traffic.js";

/** @param {import("../node/status.js").Status} status */
export function lightsSection(status) {
  return [health(status), h("div.column", strandList(status)), h("div.column", sourceList(status), outputList(status))];
}
