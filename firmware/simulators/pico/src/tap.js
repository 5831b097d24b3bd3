// Reads just enough of the link (docs/maintainers/link.md) to count frames and to know whose turn it is.

const FRAME_KINDS = [0x03, 0x04];
const STATUS = 0x82;
/** A message's kind and number, then a status's window and pending count. */
const FIELDS = 4;

/**
 * Makes a function that takes bytes, and passes on the first fields of each message that they end.
 * @param {(fields: number[]) => void} onMessage
 */
function reader(onMessage) {
  /** @type {number[]} */
  let stuffed = [];
  return (/** @type {Uint8Array} */ bytes) => {
    for (const byte of bytes) {
      if (byte !== 0) {
        if (stuffed.length <= FIELDS) stuffed.push(byte);
        continue;
      }
      // In COBS, each zero has become the distance to the next.
      const fields = stuffed.slice(1);
      for (let at = stuffed[0]; at < stuffed.length; at += stuffed[at]) fields[at - 1] = 0;
      if (fields.length === FIELDS) onMessage(fields);
      stuffed = [];
    }
  };
}

export class Tap {
  #frames = 0;
  /** @type {{ number: number, isFrame: boolean }[]} */
  #unheard = [];
  #room = 0;

  fromNode = reader(([kind, number]) => {
    const isFrame = FRAME_KINDS.includes(kind);
    this.#frames += Number(isFrame);
    this.#unheard = [...this.#unheard.slice(-0xff), { number, isFrame }];
  });

  toNode = reader(([kind, heard, window, pending]) => {
    if (kind !== STATUS) return;
    this.#unheard.splice(0, this.#unheard.findIndex(({ number }) => number === heard) + 1);
    this.#room = window - pending;
  });

  hasRoomForFrame() {
    return this.#unheard.filter(({ isFrame }) => isFrame).length < this.#room;
  }

  takeFrameCount() {
    const frames = this.#frames;
    this.#frames = 0;
    return frames;
  }
}
