// Reads just enough of the link (docs/maintainers/link.md) to count frames and to know whose turn it is.

const [SHOW, LOAD, START] = [0x03, 0x04, 0x05];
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
  /** The node is then not waited for again until it sends a frame. */
  hasMissedItsTurn = false;
  #frames = 0;
  /** @type {{ number: number, isFrame: boolean }[]} */
  #unheard = [];
  #window = 0;
  #pending = 0;
  #isHolding = false;

  fromNode = reader(([kind, number]) => {
    const isFrame = kind === SHOW || kind === LOAD;
    if (isFrame || kind === START) this.#isHolding = kind === LOAD;
    if (isFrame) this.hasMissedItsTurn = false;
    this.#frames += Number(isFrame);
    this.#unheard = [...this.#unheard.slice(-0xff), { number, isFrame }];
  });

  toNode = reader(([kind, heard, window, pending]) => {
    if (kind !== STATUS) return;
    this.#unheard.splice(0, this.#unheard.findIndex(({ number }) => number === heard) + 1);
    [this.#window, this.#pending] = [window, pending];
  });

  /** Whether the node may send a frame, or start the one that it has loaded. */
  isNodesTurn() {
    if (this.hasMissedItsTurn) return false;
    const unheard = this.#unheard.filter(({ isFrame }) => isFrame).length;
    if (this.#isHolding) return unheard === 0 && this.#pending <= 1;
    return unheard + this.#pending < this.#window;
  }

  takeFrameCount() {
    const frames = this.#frames;
    this.#frames = 0;
    return frames;
  }
}
