// The rig's GPIO chip: who holds each line, and at what level.
export const CHIP = { label: 'rig', lines: 54 };

/** What the kernel would answer with an error, through no fault of the caller. */
export class SystemError extends Error {}

export class GpioChip {
  /** By line: its holder, direction, pull and level. */
  held = new Map();
  /** Every request that was granted, with the level of its first instant. */
  requests = [];
  /** By line: a function that gives the level to which the outside drives it, or undefined while it does not. */
  inputs = {};
  /** By line: a function that is told of each level that the chip drives. */
  outputs = {};

  request(line, settings) {
    if (line >= CHIP.lines) throw new Error(`a request for line ${line}`);
    if (this.held.has(line)) throw new SystemError('EBUSY');
    this.requests.push({ line, ...settings });
    this.held.set(line, settings);
    if (settings.direction === 'out') this.set(line, settings.level);
  }

  set(line, level) {
    const settings = this.held.get(line);
    if (settings.direction !== 'out') throw new Error(`a write to the input ${line}`);
    settings.level = level;
    this.outputs[line]?.(level);
  }

  /** An input that nothing drives or pulls up reads low. */
  get(line) {
    const { direction, level, pull } = this.held.get(line);
    return direction === 'out' ? level : (this.inputs[line]?.() ?? Number(pull === 'up'));
  }

  release(line) {
    this.held.delete(line);
  }
}
