// What a new node has: one strand, which shows a rainbow on a preview.

export const EXAMPLE_STRAND = "first";

/** @param {import("../node/status.js").Status | null} status */
export function isExample(status) {
  const { outputs = [], strands = [] } = status ?? {};
  return outputs.length === 1 && outputs[0].type === "virtual" && strands.length === 1 && strands[0].name === EXAMPLE_STRAND;
}
