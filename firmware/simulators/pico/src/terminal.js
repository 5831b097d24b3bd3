// A pseudo-terminal, and a link to it that lasts as long as it does.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";

/** Node has no ioctl. This makes the terminal on descriptor 3 raw, unlocks it and names it. */
const UNLOCK = `
import ctypes, tty
libc = ctypes.CDLL(None)
libc.ptsname.restype = ctypes.c_char_p
tty.setraw(3)
libc.unlockpt(3)
print(libc.ptsname(3).decode())`;

export class Terminal {
  /** False once the node has closed it. */
  isOpen = true;
  #buffer = Buffer.alloc(4096);
  #file;

  /** @param {string} link */
  constructor(link) {
    const { O_RDWR, O_NOCTTY, O_NONBLOCK } = fs.constants;
    this.link = link;
    this.#file = fs.openSync("/dev/ptmx", O_RDWR | O_NOCTTY | O_NONBLOCK);
    // Node would make it block if it were one of the first three.
    const name = execFileSync("python3", ["-I", "-S", "-c", UNLOCK], {
      stdio: ["ignore", "pipe", "inherit", this.#file],
    });
    // Only a link is replaced: anything else there is not ours.
    if (fs.lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(link);
    fs.symlinkSync(name.toString().trim(), link);
  }

  /** What the node has written, which may be nothing. */
  read() {
    const length = this.#attempt(() => fs.readSync(this.#file, this.#buffer));
    return Uint8Array.from(this.#buffer.subarray(0, length));
  }

  /**
   * What the node does not read is lost.
   * @param {Uint8Array} bytes
   */
  write(bytes) {
    if (this.isOpen) this.#attempt(() => fs.writeSync(this.#file, bytes));
  }

  close() {
    fs.rmSync(this.link, { force: true });
    fs.closeSync(this.#file);
  }

  /** @param {() => number} transfer */
  #attempt(transfer) {
    try {
      return transfer();
    } catch (error) {
      const { code } = /** @type {NodeJS.ErrnoException} */ (error);
      if (code !== "EAGAIN" && code !== "EIO") throw error;
      this.isOpen = code === "EAGAIN";
      return 0;
    }
  }
}
