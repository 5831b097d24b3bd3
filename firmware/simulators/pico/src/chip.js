// The RP2040, made stricter than rp2040js is: what would hang real silicon ends the simulation.
import { ConsoleLogger, LogLevel, RP2040 } from "rp2040js";

const RAM_REGION = 0x2;
const RAM_END = 0x20042000;
const RESETS = 0x4000c000;
const IO_BANK0 = 0x40014000;
const WATCHDOG = 0x40058000;
/** Each block that the boot ROM leaves in reset, and its bit in RESETS. */
const HELD_IN_RESET = new Map([
  ["DMA", 2],
  ["IO_BANK0_BASE", 5],
  ["PADS_BANK0_BASE", 8],
  ["PIO0", 10],
  ["PIO1", 11],
  ["PLL_SYS_BASE", 12],
  ["PLL_USB_BASE", 13],
  ["TIMER_BASE", 21],
  ["USB", 24],
]);

/**
 * rp2040js's types hide these methods of its usual clock.
 * @typedef {RP2040["clock"] & { tick(ns: number): void, nanosToNextAlarm: number }} Clock
 */

export class Chip extends RP2040 {
  /** @type {"watchdog" | "boot loader" | undefined} */
  restart;
  /** Only the processor stops. */
  frozenUntilNs = 0;
  /** Set when a pin's function may have changed. */
  pinsWereRouted = true;
  onRouting = () => {};
  /** @type {Map<object, number>} */
  #resetBits = new Map();
  #resets = this.#block(RESETS);
  #io = this.#block(IO_BANK0);
  #endOfRun = this.clock.createAlarm(() => {});

  /**
   * @param {Uint8Array} image
   * @param {number} slowness how many times its usual cycles an instruction takes
   */
  constructor(image, slowness) {
    super();
    this.slowness = slowness;
    this.image = image;
    this.flash.set(image);
    this.logger = new ConsoleLogger(LogLevel.Error, true);
    /** @type {(code: number) => void} */
    this.onBreak = () => this.fail("the firmware crashed");
    const onWatchdogTrigger = () => {
      this.restart = "watchdog";
      // Or it would fire for ever, with no time passing.
      this.writeUint32(WATCHDOG, 0);
    };
    Object.assign(this.#block(WATCHDOG), { onWatchdogTrigger });

    let held = 0;
    for (const block of Object.values(this.peripherals)) {
      const bit = HELD_IN_RESET.get(Reflect.get(block, "name"));
      if (bit === undefined) continue;
      this.#resetBits.set(block, 1 << bit);
      held |= 1 << bit;
    }
    this.#resets.writeUint32(0, held);
  }

  /** @param {number} address */
  #block(address) {
    return super.findPeripheral(address);
  }

  /** @param {number} address */
  findPeripheral(address) {
    // Most calls are for RAM, where a failed look-up is slow.
    if (address >>> 28 === RAM_REGION) return /** @type {never} */ (undefined);
    const block = this.#block(address);
    if (this.#resets.readUint32(0) & (this.#resetBits.get(block) ?? 0)) {
      this.fail(`the firmware used ${address.toString(16)} while its block was in reset`);
    }
    if (block === this.#io) {
      this.pinsWereRouted = true;
      this.onRouting();
    }
    return block;
  }

  /**
   * Answers for the block at `address` in rp2040js's place.
   * @param {number} address
   * @param {(offset: number) => number} read
   * @param {(offset: number, value: number) => void} write
   */
  takeOver(address, read, write) {
    Object.assign(this.#block(address), { readUint32: read, writeUint32: write });
  }

  /**
   * @param {string} what
   * @returns {never}
   */
  fail(what) {
    throw new Error(`${what}, near ${this.core.PC.toString(16)}`);
  }

  /** @param {number} endNs */
  runUntil(endNs) {
    const clock = /** @type {Clock} */ (this.clock);
    const core = this.core;
    this.#endOfRun.schedule(Math.max(0, endNs - clock.nanos));
    while (clock.nanos < endNs && !this.restart) {
      if (core.PC >= RAM_END) this.fail("the firmware jumped out of memory");
      if (core.waiting || clock.nanos < this.frozenUntilNs) {
        clock.tick(clock.nanosToNextAlarm);
      } else {
        clock.tick((core.executeInstruction() * this.slowness * 1e9) / this.clkSys);
      }
    }
  }
}
