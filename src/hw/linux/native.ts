import { createRequire } from 'node:module';
import { deviceError, errnoOf, messageOf } from '../../core/errors.js';

/** The native packages are optional, and npm drops them silently where they cannot be built. */
export function loadNative<Module>(name: 'spi-device' | 'onoff' | 'koffi'): Module {
  try {
    return createRequire(import.meta.url)(name) as Module;
  } catch (cause) {
    const absent = errnoOf(cause) === 'MODULE_NOT_FOUND' && messageOf(cause).includes(`'${name}'`);
    const state = absent ? 'it is not installed' : `it is installed but not built (${messageOf(cause).split('\n')[0]})`;
    const cure =
      process.platform === 'linux'
        ? 'Install a compiler ("sudo apt install build-essential python3"), then install htpa again, without --ignore-scripts or --omit=optional.'
        : 'Hardware needs Linux.';
    throw deviceError(
      'no-native-module',
      `Cannot load the native module ${name}: ${state}.`,
      `${cure} Files and --sim work without it.`,
    );
  }
}
