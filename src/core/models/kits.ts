import { htpaError, type HtpaError } from '../errors.js';

export const FAMILY_NAMES = { set: 'Application Set', esp32: 'ESP32 shield', due: 'DUE shield' };
export type KitFamily = keyof typeof FAMILY_NAMES;

export function kitWriteError(what: string, cure: string): HtpaError {
  return htpaError('never-written', `htpa only reads from a kit, and ${what} would write to it.`, cure);
}
