// The other end of the bus: it enumerates the board, and moves at most one packet each 100 µs.

/** @typedef {import("./chip.js").Chip} Chip */

const PACKET_LEN = 64;
const SLOT_NS = 100_000;
const FRAME_NS = 1e6;
/** Erratum RP2040-E15: a packet offered from here to the end of a frame can hang the controller. */
const E15_STARTS_NS = 800_000;
const FRAME_NUMBER = 0x48;
const START_OF_FRAME = 1 << 17;

const DESCRIPTOR = { device: 1, configuration: 2, string: 3, endpoint: 5 };
const ENGLISH = 0x409;
const BULK = 2;
const IN = 0x80;
/** Each is a request's type and its code. */
const SET_ADDRESS = [0x00, 0x05];
const GET_DESCRIPTOR = [0x80, 0x06];
const SET_CONFIGURATION = [0x00, 0x09];
const SET_LINE_CODING = [0x21, 0x20];
const SET_CONTROL_LINES = [0x21, 0x22];
const LINE_9600_8N1 = Uint8Array.of(0x80, 0x25, 0, 0, 0, 0, 8);
const DTR_AND_RTS = 3;

export class UsbHost {
  /** @type {(most: number) => Uint8Array} Gives the next packet for the board, if there is one. */
  source = () => new Uint8Array();
  /** @type {(packet: Uint8Array) => void} */
  sink = () => {};
  /** Its share of the bus. */
  bytesPerSecond = Infinity;
  /** The bytes that its share has earned, and that it has not yet been sent. */
  #credit = 0;
  /** The OUT endpoints that can take a packet. */
  #armed = new Set();
  /** @type {Uint8Array[]} */
  #controlReplies = [];
  #endpoints = { in: -1, out: -1 };
  #frameBeganNs = 0;
  #slots = 0;

  /**
   * @param {Chip} chip
   * @param {(name: string) => void} onReady takes the name that udev would give the port
   */
  constructor(chip, onReady) {
    this.chip = chip;
    const controller = (this.controller = chip.usbCtrl);
    const enumeration = this.#enumerate(onReady);
    const beginFrame = this.#addFrames();
    const slot = chip.clock.createAlarm(() => {
      slot.schedule(SLOT_NS);
      if (this.#slots++ % (FRAME_NS / SLOT_NS) === 0) beginFrame();
      if (enumeration.next().done) this.#sendPacket();
    });
    controller.writeDelayMicroseconds = 0;
    controller.onUSBEnabled = () => controller.resetDevice();
    controller.onResetReceived = () => slot.schedule(FRAME_NS);
    controller.onEndpointRead = (endpoint) => this.#armed.add(endpoint);
    controller.onEndpointWrite = (endpoint, packet) => this.#receivePacket(endpoint, packet);
  }

  /** rp2040js counts frames only as a host. Returns the function that begins one. */
  #addFrames() {
    const inner = /** @type {{ sofFrameNumber: number, intRaw: number, checkInterrupts(): void }} */ (
      /** @type {unknown} */ (this.controller)
    );
    const read = this.controller.readUint32.bind(this.controller);
    this.controller.readUint32 = (offset) => {
      if (offset === FRAME_NUMBER) {
        inner.intRaw &= ~START_OF_FRAME;
        inner.checkInterrupts();
      }
      return read(offset);
    };
    return () => {
      this.#frameBeganNs = this.chip.clock.nanos;
      inner.sofFrameNumber++;
      inner.intRaw |= START_OF_FRAME;
      inner.checkInterrupts();
    };
  }

  /** A board that is not ready loses the slot, as it would on a real bus. */
  #sendPacket() {
    this.#credit = Math.min(this.#credit + (this.bytesPerSecond * SLOT_NS) / 1e9, 2 * PACKET_LEN);
    if (this.#credit < PACKET_LEN || !this.#armed.has(this.#endpoints.out)) return;
    const packet = this.source(PACKET_LEN);
    this.#credit -= packet.length;
    if (packet.length) this.#deliver(this.#endpoints.out, packet);
  }

  /**
   * @param {number} endpoint
   * @param {Uint8Array} packet
   */
  #deliver(endpoint, packet) {
    this.#armed.delete(endpoint);
    this.controller.endpointReadDone(endpoint, packet, 0);
  }

  /**
   * @param {number} endpoint
   * @param {Uint8Array} packet
   */
  #receivePacket(endpoint, packet) {
    if (endpoint === 0) this.#controlReplies.push(packet);
    if (endpoint !== this.#endpoints.in) return;
    if (this.chip.clock.nanos - this.#frameBeganNs >= E15_STARTS_NS) {
      this.chip.fail("the firmware offered a packet late in a frame (erratum RP2040-E15)");
    }
    this.sink(packet);
  }

  /**
   * One control transfer. Each `yield` waits for the next slot.
   * @param {number[]} request
   * @param {number} value
   * @param {{ index?: number, length?: number, data?: Uint8Array }} rest
   */
  *#control(request, value, { index = 0, data, length = data?.length ?? 0 } = {}) {
    const words = [value, index, length].flatMap((word) => [word & 0xff, word >> 8]);
    this.#armed.delete(0);
    this.controller.sendSetupPacket(Uint8Array.of(...request, ...words));
    if (data) {
      while (!this.#armed.has(0)) yield;
      this.#deliver(0, data);
    }
    let reply = Buffer.alloc(0);
    for (let isWhole = false; !isWhole; ) {
      yield;
      const packet = this.#controlReplies.shift();
      if (!packet) continue;
      reply = Buffer.concat([reply, packet]);
      isWhole = packet.length < PACKET_LEN || reply.length >= length;
    }
    if (request[0] & IN) this.#deliver(0, new Uint8Array());
    yield;
    return reply;
  }

  /**
   * @param {number} type
   * @param {number} number
   */
  #describe(type, number = 0) {
    const index = type === DESCRIPTOR.string ? ENGLISH : 0;
    return this.#control(GET_DESCRIPTOR, (type << 8) | number, { index, length: 255 });
  }

  /**
   * Much as Linux does it.
   * @param {(name: string) => void} onReady
   */
  *#enumerate(onReady) {
    yield* this.#control(SET_ADDRESS, 1);
    const device = yield* this.#describe(DESCRIPTOR.device);
    const names = [];
    // Its manufacturer, product and serial number.
    for (const number of device.subarray(14, 17)) {
      names.push((yield* this.#describe(DESCRIPTOR.string, number)).toString("utf16le", 2));
    }
    let rest = yield* this.#describe(DESCRIPTOR.configuration);
    for (; rest.length; rest = rest.subarray(rest[0])) {
      const [, type, address, attributes] = rest;
      if (type === DESCRIPTOR.endpoint && attributes === BULK) {
        this.#endpoints[address & IN ? "in" : "out"] = address & ~IN;
      }
    }
    yield* this.#control(SET_CONFIGURATION, 1);
    yield* this.#control(SET_LINE_CODING, 0, { data: LINE_9600_8N1 });
    yield* this.#control(SET_CONTROL_LINES, DTR_AND_RTS);
    onReady(`usb-${names.join("_")}-if00`);
  }
}
