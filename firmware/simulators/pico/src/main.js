// Runs the real UF2 in rp2040js, behind pseudo-terminals that the node opens as boards.
import { readFileSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";

import { Board } from "./board.js";
import { readOptions } from "./options.js";
import { unpack } from "./uf2.js";

/** The boards keep in step with each other, and hear from the node, this often. */
const SLICE_NS = 250_000;
const FLUSH_NS = 5e6;
const SECOND_NS = 1e9;
/** How long the clock stops for a node that is due to send, in real time. */
const LOCKSTEP_PATIENCE_MS = 3000;
const MOST_LAG_MS = 10;
/** What a real host gives one board, and all the boards on one 12 Mbit/s bus. */
const BOARD_BYTES_PER_SECOND = 500_000;
const BUS_BYTES_PER_SECOND = 800_000;

let stopping = false;
let realStartMs = performance.now();

/**
 * Never runs far ahead of the real clock, and never races to make up for time lost.
 * @param {number} nowNs
 */
async function keepRealTime(nowNs) {
  const aheadMs = realStartMs + nowNs / 1e6 - performance.now();
  if (aheadMs < -MOST_LAG_MS) realStartMs -= aheadMs;
  await (aheadMs >= 1 ? setTimeout(aheadMs) : setImmediate());
}

/** @param {Board} board */
async function waitForNode(board) {
  const deadline = performance.now() + LOCKSTEP_PATIENCE_MS;
  while (board.cable?.isNodeDue() && !stopping) {
    await setTimeout(1);
    board.cable.serve();
    if (performance.now() > deadline) board.cable.tap.hasMissedItsTurn = true;
  }
}

/** @param {Board[]} boards */
function shareBus(boards) {
  const busy = boards.filter((board) => board.cable?.hasBytesForBoard()).length;
  const share = Math.min(BOARD_BYTES_PER_SECOND, BUS_BYTES_PER_SECOND / busy);
  for (const { cable } of boards) if (cable) cable.usb.bytesPerSecond = share;
}

async function main() {
  const options = readOptions();
  const image = unpack(readFileSync(options.image));
  const boards = options.devices.map((_, index) => new Board(index, image, options));
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => (stopping = true));
  try {
    for (let nowNs = SLICE_NS; !stopping; nowNs += SLICE_NS) {
      for (const board of boards) board.cable?.serve();
      if (!options.fullSpeed) shareBus(boards);
      for (const board of boards) {
        if (options.lockstep) await waitForNode(board);
        board.runUntil(nowNs);
        if (nowNs % FLUSH_NS === 0) board.trace.flush(nowNs);
        if (nowNs % SECOND_NS === 0) board.sayWhatWentOut();
      }
      await keepRealTime(nowNs);
    }
  } finally {
    for (const board of boards) board.unplug();
  }
}

main().catch((error) => {
  console.error(`simulator: ${error.message}`);
  process.exitCode = 1;
});
