// One Pico, through its restarts.
import { Cable } from "./cable.js";
import { Chip } from "./chip.js";
import { runPio } from "./pio.js";
import { boot } from "./rom.js";
import { Trace } from "./trace.js";
import { UsbHost } from "./usb.js";

const FIRST_FLASH_ID = 0xe660583883000a01n;

export class Board {
  /** @type {Cable | undefined} */
  cable;
  /** @type {Chip | undefined} */
  #chip;
  #nowNs = 0;
  #poweredAtNs = 0;

  /**
   * @param {number} index
   * @param {Uint8Array} image
   * @param {import("./options.js").Options} options
   */
  constructor(index, image, options) {
    this.flashId = FIRST_FLASH_ID + BigInt(index);
    this.device = options.devices[index];
    this.image = image;
    this.options = options;
    this.trace = new Trace(options.trace ? `${this.device}.trace` : undefined);
    this.#powerUp();
  }

  /** @param {number} nowNs */
  runUntil(nowNs) {
    this.#nowNs = nowNs;
    const chip = this.#chip;
    chip?.runUntil(nowNs - this.#poweredAtNs);
    if (!chip?.restart) return;
    this.unplug();
    this.trace.record(nowNs, 0);
    this.#chip = undefined;
    if (chip.restart === "watchdog") {
      this.#say("restarted by the watchdog");
      this.#powerUp();
    } else {
      this.#say("in the boot loader");
    }
  }

  unplug() {
    this.cable?.close();
    this.cable = undefined;
  }

  sayWhatWentOut() {
    const frames = this.cable?.tap.takeFrameCount() ?? 0;
    const ports = this.trace.takeActivePorts().join(" ") || "none";
    this.#say(`${frames} frames from the node, data on ports ${ports}`);
  }

  /** @param {string} text */
  #say(text) {
    console.log(`${(this.#nowNs / 1e9).toFixed(3).padStart(8)} s  ${this.device}: ${text}`);
  }

  #powerUp() {
    const chip = (this.#chip = new Chip(this.image, this.options.slowness));
    this.#poweredAtNs = this.#nowNs;
    boot(chip, this.options.hasRom ? this.flashId : undefined);
    runPio(chip, (atNs, levels) => {
      const changed = this.trace.record(this.#poweredAtNs + atNs, levels);
      if (changed && this.trace.changes === this.options.freezeAfter) {
        chip.frozenUntilNs = atNs + this.options.freezeMs * 1e6;
        this.#say("frozen");
      }
    });
    const usb = new UsbHost(chip, (name) => {
      this.cable = new Cable(this.device, usb, this.options.corruptOneIn);
      this.#say(`on the bus as ${name}`);
    });
  }
}
