const BLOCK_LEN = 512;
const MAGIC = "UF2\n";
const ADDRESS_AT = 12;
const DATA_AT = 32;
const PAGE_LEN = 256;
const FLASH_START = 0x10000000;
const FLASH_LEN = 2 << 20;

/**
 * The flash's contents, as far as the file writes them.
 * @param {Buffer} file
 */
export function unpack(file) {
  const flash = new Uint8Array(FLASH_LEN).fill(0xff);
  let end = 0;
  for (let at = 0; at < file.length || end === 0; at += BLOCK_LEN) {
    const block = file.subarray(at, at + BLOCK_LEN);
    const isBlock = block.length === BLOCK_LEN && block.toString("latin1").startsWith(MAGIC);
    const offset = isBlock ? block.readUint32LE(ADDRESS_AT) - FLASH_START : -1;
    if (offset < 0 || offset + PAGE_LEN > FLASH_LEN) {
      throw new Error("the image is no UF2 for a Pico. Make one with `firmware/build pico`");
    }
    flash.set(block.subarray(DATA_AT, DATA_AT + PAGE_LEN), offset);
    end = Math.max(end, offset + PAGE_LEN);
  }
  return flash.subarray(0, end);
}
