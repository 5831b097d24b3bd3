// Stand-ins for the boot ROM and the flash chip, neither of which rp2040js has.

/** @typedef {import("./chip.js").Chip} Chip */

const VECTOR_TABLE = 0x10000100;
const SECOND_STAGE_LEN = 256;
const SECOND_STAGE_IN_RAM = 0x20041f00;
const RAM_START = 0x20000000;

const MAGIC_AT = 0x10;
const LOOKUP_POINTER_AT = 0x18;
const ROUTINES_AT = 0x100;
const BREAKPOINT = 0xbe00;
const RETURN = 0x4770;
/** Two of these bytes are an undefined instruction. */
const UNREADABLE = 0xde;

const SSI = { base: 0x18000000, control: 0x00, enable: 0x08, status: 0x28, data: 0x60 };
const READY_TO_SEND = 0b0110;
const RECEIVED = 0b1000;
const QUAD_READS = 0x400300;
const IO_QSPI = 0x40018000;
const SELECT_CONTROL = 0x0c;
const SELECT = { automatic: 0, low: 2 };
const READ_UNIQUE_ID = 0x4b;
const READ_STATUS_2 = 0x35;
const QUAD_IS_ENABLED = 0x02;
const ID_STARTS_AT = 5;

/** The flash chip and its controller. While it is not mapped, running code from it crashes. */
class Flash {
  select = SELECT.automatic;
  /** @type {number[]} */
  #command = [];
  /** @type {number[]} */
  #replies = [];
  #control = 0;

  /**
   * @param {Chip} chip
   * @param {bigint} id
   */
  constructor(chip, id) {
    this.chip = chip;
    this.id = Buffer.alloc(8);
    this.id.writeBigUint64BE(id);
    chip.takeOver(SSI.base, this.#read.bind(this), this.#write.bind(this));
    chip.takeOver(
      IO_QSPI,
      () => 0,
      (offset, value) => {
        if (offset === SELECT_CONTROL) this.select = (value >> 8) & 3;
        this.#command = [];
      },
    );
  }

  unmap() {
    this.chip.flash.fill(UNREADABLE, 0, this.chip.image.length);
    this.#replies = [];
  }

  /** @param {number} offset */
  #read(offset) {
    if (offset === SSI.status) return READY_TO_SEND | (this.#replies.length ? RECEIVED : 0);
    // The controller ends a command as soon as it has nothing more to send.
    if (this.select !== SELECT.low) this.#command = [];
    return offset === SSI.data ? (this.#replies.shift() ?? 0) : 0;
  }

  /**
   * @param {number} offset
   * @param {number} value
   */
  #write(offset, value) {
    if (offset === SSI.control) this.#control = value;
    if (offset === SSI.enable) {
      [this.#command, this.#replies] = [[], []];
      const reads = value && (this.#control & QUAD_READS) === QUAD_READS;
      if (reads && this.select === SELECT.automatic) this.chip.flash.set(this.chip.image);
    }
    if (offset === SSI.data) {
      const at = this.#command.push(value) - 1;
      const answers = new Map([
        [READ_UNIQUE_ID, this.id[at - ID_STARTS_AT]],
        [READ_STATUS_2, QUAD_IS_ENABLED],
      ]);
      this.#replies.push(answers.get(this.#command[0]) ?? 0);
    }
  }
}

/**
 * Each routine is a breakpoint, which runs one of these, and a return.
 * @param {Chip} chip
 * @param {Flash} flash
 */
function installRom(chip, flash) {
  const registers = chip.core.registers;
  /** @type {[string, () => unknown][]} */
  const routines = [
    ["look up", () => (registers[0] = find(registers[1]))],
    ["IF", () => flash.unmap()],
    ["EX", () => flash.unmap()],
    ["FC", () => (flash.select = SELECT.automatic)],
    ["UB", () => (chip.restart = "boot loader")],
  ];
  /** @param {number} index */
  const pointer = (index) => (ROUTINES_AT + 4 * index) | 1;
  /** @param {number} code */
  const find = (code) => {
    const tag = String.fromCharCode(code & 0xff, code >> 8);
    const index = routines.findIndex(([name]) => name === tag);
    return index < 0 ? chip.fail(`the stand-in for the ROM has no routine ${tag}`) : pointer(index);
  };

  const rom = Buffer.from(chip.bootrom.buffer);
  rom.write("Mu\x01\x03", MAGIC_AT, "latin1");
  rom.writeUint16LE(pointer(0), LOOKUP_POINTER_AT);
  routines.forEach((_, index) => {
    rom.writeUint32LE(RETURN * 0x10000 + BREAKPOINT + index, ROUTINES_AT + 4 * index);
  });
  chip.onBreak = (index) => {
    if (chip.core.PC < rom.length) routines[index][1]();
    else if (chip.flash[0] === UNREADABLE) chip.fail("the firmware ran from unmapped flash");
    else chip.fail("the firmware crashed");
  };
}

/**
 * Runs the image's second stage from RAM, as the ROM does. With no id there is no ROM.
 * @param {Chip} chip
 * @param {bigint | undefined} flashId
 */
export function boot(chip, flashId) {
  // Real RAM does not start as zeros.
  chip.sram.fill(0xa5);
  if (flashId === undefined) {
    chip.core.VTOR = VECTOR_TABLE;
    chip.core.reset();
    return;
  }
  const flash = new Flash(chip, flashId);
  installRom(chip, flash);
  flash.unmap();
  chip.sram.set(chip.image.subarray(0, SECOND_STAGE_LEN), SECOND_STAGE_IN_RAM - RAM_START);
  chip.core.SP = chip.core.PC = SECOND_STAGE_IN_RAM;
  chip.core.LR = 0;
}
