// Runs the PIO's state machines by their clock dividers, which rp2040js ignores.

/** @typedef {import("./chip.js").Chip} Chip */
/** @typedef {import("rp2040js").StateMachine} StateMachine */

export const PORTS = 16;
const FIRST_PIO_FUNCTION = 6;
const NO_FUNCTION = 0x1f;
const INVERT = 1;
const JUMP_WHILE_X = 0x0040;
const OUT_TO_X = 0x6020;
const ALL_BUT_OPERAND = 0xffe0;

/**
 * Executes an instruction, and with it any that follow and can affect nothing outside the machine.
 * Returns the ticks that they take.
 * @param {StateMachine} machine
 */
function step(machine) {
  const before = machine.cycles;
  machine.step();
  while (!machine.waiting) {
    const next = machine.pio.instructions[machine.pc];
    if (next === (JUMP_WHILE_X | machine.pc)) {
      machine.cycles += machine.x;
      machine.x = 0;
    } else if (
      (next & ALL_BUT_OPERAND) !== OUT_TO_X ||
      machine.outputShiftCount >= machine.pullThreshold
    ) {
      break;
    }
    machine.step();
  }
  return machine.cycles - before;
}

/**
 * @param {Chip} chip
 * @param {StateMachine} machine
 * @param {() => void} afterStep
 */
function pace(chip, machine, afterStep) {
  const tickNs = () => ((machine.clockDivInt + machine.clockDivFrac / 256) * 1e9) / chip.clkSys;
  const alarm = chip.clock.createAlarm(() => {
    if (!machine.enabled) return;
    const ticks = step(machine);
    afterStep();
    if (!machine.waiting) alarm.schedule(ticks * tickNs());
  });
  // rp2040js finishes a stalled instruction as soon as its data comes.
  const writeFifo = machine.writeFIFO.bind(machine);
  machine.writeFIFO = (value) => {
    const wasWaiting = machine.waiting;
    writeFifo(value);
    if (!wasWaiting || machine.waiting) return;
    afterStep();
    alarm.schedule(tickNs());
  };
  return alarm;
}

/**
 * The ports that follow each PIO block, and then those whose pads turn them over. Only a block may
 * drive a port.
 * @param {Chip} chip
 */
function routes(chip) {
  const masks = [0, 0];
  let inverted = 0;
  for (const { functionSelect, outputOverride, index } of chip.gpio.slice(0, PORTS)) {
    const block = functionSelect - FIRST_PIO_FUNCTION;
    if (block in masks) masks[block] |= 1 << index;
    else if (functionSelect !== NO_FUNCTION) chip.fail(`GP${index} was taken from the PIO`);
    if (outputOverride > INVERT) chip.fail(`GP${index} was forced to one level`);
    if (outputOverride === INVERT && block in masks) inverted |= 1 << index;
  }
  return [...masks, inverted];
}

/**
 * @param {Chip} chip
 * @param {(atNs: number, levels: number) => void} onLevels
 */
export function runPio(chip, onLevels) {
  const [first, second] = chip.pio;
  let masks = [0, 0, 0];
  const look = () => {
    if (chip.pinsWereRouted) [masks, chip.pinsWereRouted] = [routes(chip), false];
    const levels =
      ((first.pinValues ^ masks[2]) & first.pinDirections & masks[0]) |
      ((second.pinValues ^ masks[2]) & second.pinDirections & masks[1]);
    // A fractional divider's ticks fall on whole cycles of the system clock.
    const cycleNs = 1e9 / chip.clkSys;
    onLevels(Math.floor(chip.clock.nanos / cycleNs) * cycleNs, levels);
  };
  for (const block of chip.pio) {
    const alarms = block.machines.map((machine) => pace(chip, machine, look));
    block.run = () => alarms.forEach((alarm) => alarm.schedule(0));
  }
  // Turning a pad over changes its pin with no step. This runs once the write is done.
  const afterRouting = chip.clock.createAlarm(look);
  chip.onRouting = () => afterRouting.schedule(0);
}
