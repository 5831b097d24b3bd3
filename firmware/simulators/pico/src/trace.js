// Watches the ports, and writes the trace that docs/maintainers/boards.md describes.
import { openSync, writeFileSync } from "node:fs";

import { PORTS } from "./pio.js";

const RECORD_LEN = 8;

export class Trace {
  changes = 0;
  #levels = 0;
  #active = 0;
  #buffer = Buffer.alloc(RECORD_LEN << 14);
  #used = 0;
  #file;

  /** @param {string | undefined} path */
  constructor(path) {
    this.#file = path === undefined ? undefined : openSync(path, "w");
  }

  /**
   * Returns whether the levels are new.
   * @param {number} atNs
   * @param {number} levels
   */
  record(atNs, levels) {
    if (levels === this.#levels) return false;
    this.#active |= levels;
    this.#levels = levels;
    this.changes++;
    this.#append(atNs);
    return true;
  }

  /**
   * Also records that nothing has changed up to now.
   * @param {number} nowNs
   */
  flush(nowNs) {
    this.#append(nowNs);
    this.#write();
  }

  /** Those that have been high since the last call. */
  takeActivePorts() {
    const active = this.#active;
    this.#active = 0;
    const ports = Array.from({ length: PORTS }, (_, pin) => pin + 1);
    return ports.filter((port) => (active >> (port - 1)) & 1);
  }

  /** @param {number} atNs */
  #append(atNs) {
    if (this.#used === this.#buffer.length) this.#write();
    this.#buffer.writeUint16LE(this.#levels, this.#used);
    this.#buffer.writeUintLE(Math.round(atNs) % 2 ** 48, this.#used + 2, 6);
    this.#used += RECORD_LEN;
  }

  #write() {
    if (this.#file !== undefined) writeFileSync(this.#file, this.#buffer.subarray(0, this.#used));
    this.#used = 0;
  }
}
