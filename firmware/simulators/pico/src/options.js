import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const USAGE = `Usage: firmware/simulators/pico/run --device PATH [--device PATH]... [OPTIONS]
Runs the real firmware on emulated Picos, one for each PATH. Use PATH as an output's \`device\`.

  --device PATH     make PATH a link to the board while it is on the bus, as udev would
  --image FILE      the UF2 to run (target/firmware/pico.uf2)
  --trace           record every change of a board's pins in PATH.trace
  --full-speed      give each board 640 kB/s of USB, and not 500 kB/s on a bus that all share
  --corrupt N       change one byte in N, in each direction
  --freeze-after N  stop the processor, once, when the pins have changed N times
  --freeze-ms N     let it go on after this long (never)
  --slow-by N       make each instruction take N% longer, as waits for the flash might
  --lockstep        stop the clock while the node may send a frame, so that rates ignore the load
  --no-rom          leave out the stand-in for the boot ROM, and start at the vector table`;

/**
 * @typedef {object} Options
 * @property {string[]} devices
 * @property {string} image
 * @property {boolean} trace
 * @property {boolean} fullSpeed
 * @property {number} corruptOneIn
 * @property {number} freezeAfter
 * @property {number} freezeMs
 * @property {number} slowness
 * @property {boolean} lockstep
 * @property {boolean} hasRom
 */

/** @returns {Options} */
export function readOptions() {
  const { values } = parseArgs({
    options: {
      device: { type: "string", multiple: true },
      image: { type: "string" },
      trace: { type: "boolean" },
      "full-speed": { type: "boolean" },
      corrupt: { type: "string" },
      "freeze-after": { type: "string" },
      "freeze-ms": { type: "string" },
      "slow-by": { type: "string" },
      lockstep: { type: "boolean" },
      "no-rom": { type: "boolean" },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) {
    console.log(USAGE);
    process.exit(0);
  }
  if (!values.device) throw new Error(`name a device, such as --device /tmp/pico\n\n${USAGE}`);

  /** @param {"corrupt" | "freeze-after" | "freeze-ms" | "slow-by"} name */
  const count = (name) => {
    const text = values[name];
    if (text === undefined) return Infinity;
    if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${name} takes a whole number above 0`);
    return Number(text);
  };
  const builtImage = new URL("../../../../target/firmware/pico.uf2", import.meta.url);
  return {
    devices: values.device,
    image: values.image ?? fileURLToPath(builtImage),
    trace: values.trace ?? false,
    fullSpeed: values["full-speed"] ?? false,
    corruptOneIn: count("corrupt"),
    freezeAfter: count("freeze-after"),
    freezeMs: count("freeze-ms"),
    slowness: values["slow-by"] ? 1 + count("slow-by") / 100 : 1,
    lockstep: values.lockstep ?? false,
    hasRom: !values["no-rom"],
  };
}
