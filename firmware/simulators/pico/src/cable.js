// Joins a board's USB port to a pseudo-terminal.
import { Tap } from "./tap.js";
import { Terminal } from "./terminal.js";

/** @typedef {{ dueNs: number, bytes: Uint8Array }} Transfer */

/** A USB frame, which a transfer may have to wait in each direction. */
const LATENCY_NS = 1e6;
/** More than two of the largest frames. Past this, the node's writes block. */
const MOST_QUEUED = 1 << 18;

export class Cable {
  tap = new Tap();
  /** @type {Transfer[]} */
  #toBoard = [];
  /** @type {Transfer[]} */
  #toNode = [];
  #queued = 0;
  /** Seeded, so that a run repeats. */
  #random = 1;

  /**
   * @param {string} device
   * @param {import("./usb.js").UsbHost} usb
   * @param {number} corruptOneIn
   */
  constructor(device, usb, corruptOneIn) {
    this.terminal = new Terminal(device);
    this.usb = usb;
    this.clock = usb.chip.clock;
    this.corruptOneIn = corruptOneIn;
    usb.source = (most) => this.#nextPacket(most);
    usb.sink = (packet) => this.#toNode.push(this.#transfer(packet));
  }

  /** Moves what is ready, both ways. */
  serve() {
    while (this.#toNode[0]?.dueNs <= this.clock.nanos) {
      const [{ bytes }] = this.#toNode.splice(0, 1);
      this.tap.toNode(bytes);
      this.terminal.write(bytes);
    }
    while (this.#queued < MOST_QUEUED) {
      const bytes = this.terminal.read();
      if (!bytes.length) break;
      this.tap.fromNode(bytes);
      this.#queued += bytes.length;
      this.#toBoard.push(this.#transfer(bytes));
    }
  }

  hasBytesForBoard() {
    return this.#queued > 0;
  }

  isNodeDue() {
    return this.terminal.isOpen && this.tap.isNodesTurn();
  }

  close() {
    this.terminal.close();
  }

  /** @param {number} most */
  #nextPacket(most) {
    const packet = new Uint8Array(most);
    let length = 0;
    while (length < most && this.#toBoard[0]?.dueNs <= this.clock.nanos) {
      const transfer = this.#toBoard[0];
      const part = transfer.bytes.subarray(0, most - length);
      packet.set(part, length);
      length += part.length;
      transfer.bytes = transfer.bytes.subarray(part.length);
      if (!transfer.bytes.length) this.#toBoard.shift();
    }
    this.#queued -= length;
    return packet.subarray(0, length);
  }

  /** @param {Uint8Array} sent */
  #transfer(sent) {
    const damage = () => (this.#below(this.corruptOneIn) === 0 ? 1 + this.#below(255) : 0);
    const bytes = this.corruptOneIn === Infinity ? sent : sent.map((byte) => byte ^ damage());
    return { dueNs: this.clock.nanos + LATENCY_NS, bytes };
  }

  /** @param {number} limit */
  #below(limit) {
    this.#random = (this.#random * 48271) % 0x7fffffff;
    return this.#random % limit;
  }
}
