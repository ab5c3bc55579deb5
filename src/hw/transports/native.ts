import { createRequire } from 'node:module';
import { errnoOf, htpaError, HtpaError, messageOf } from '../../core/errors.js';

type NativeName = 'spi-device' | 'onoff' | 'koffi';

const WITH_SCRIPTS = '--allow-scripts=koffi,spi-device,epoll';
const COMPILER = 'a compiler ("sudo apt install build-essential python3")';

function diagnose(name: NativeName, cause: unknown): { state: string; cure: string } {
  const message = messageOf(cause);
  const rebuild = `run "npm rebuild -g htpa spi-device epoll ${WITH_SCRIPTS}", which needs ${COMPILER}. In a project, run "npm install-scripts approve koffi spi-device epoll" and then "npm rebuild".`;
  if (errnoOf(cause) === 'MODULE_NOT_FOUND' && message.includes(`'${name}'`)) {
    return {
      state: 'it is not installed',
      cure: `Install ${COMPILER}, then install htpa again with "${WITH_SCRIPTS}", and without "--omit=optional".`,
    };
  }
  if (/NODE_MODULE_VERSION|undefined symbol|did not self-register/.test(message)) {
    return {
      state: `it was built for another version of Node than this one, ${process.version}`,
      cure: `Go back to that version, or ${rebuild}`,
    };
  }
  return {
    state: `it is installed but not built (${message.split('\n')[0].replace(/\.? Tried:$/, '')})`,
    cure: `npm 12 and "--ignore-scripts" skip the build. To make up for it, ${rebuild}`,
  };
}

/** The native packages are optional, and npm drops them silently where they cannot be built. */
export function tryNative<Module>(name: NativeName): Module | HtpaError {
  try {
    return createRequire(import.meta.url)(name) as Module;
  } catch (cause) {
    const { state, cure } = diagnose(name, cause);
    return htpaError(
      'no-native-module',
      `Cannot load the native module ${name}: ${state}.`,
      `${process.platform === 'linux' ? cure : 'Hardware needs Linux.'} Files and --sim work without it.`,
    );
  }
}

export function loadNative<Module>(name: NativeName): Module {
  const module = tryNative<Module>(name);
  if (module instanceof HtpaError) throw module;
  return module;
}
