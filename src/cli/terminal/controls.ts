import { isatty } from 'node:tty';

const CTRL_C = '\x03';
const AT = { columns: 0, rows: 1, quit: 2, pressed: 3, queue: 4 };
const QUEUE_LENGTH = 1024;

const KEYS = {
  pause: [' ', 'p'],
  forward: ['.', 'n'],
  back: [',', 'b'],
  snapshot: ['s'],
  centre: ['c'],
  up: ['\x1b[A', '\x1bOA', 'k'],
  down: ['\x1b[B', '\x1bOB', 'j'],
  right: ['\x1b[C', '\x1bOC', 'l'],
  left: ['\x1b[D', '\x1bOD', 'h'],
};
export type Action = keyof typeof KEYS;
const ACTIONS = Object.keys(KEYS) as Action[];

/** The size of the terminal and the keys that were pressed, in memory that a thread which draws can share. */
export type Controls = Int32Array;

export function createControls(): Controls {
  return new Int32Array(new SharedArrayBuffer(4 * (AT.queue + QUEUE_LENGTH)));
}

export function sizeIn(controls: Controls): { columns: number; rows: number } {
  return { columns: controls[AT.columns], rows: controls[AT.rows] };
}

export function wantsToQuit(controls: Controls): boolean {
  return Atomics.load(controls, AT.quit) === 1;
}

/** The action of the key with that number, from 0, once it has been pressed. */
export function actionIn(controls: Controls, number: number): Action | undefined {
  return number < Atomics.load(controls, AT.pressed)
    ? ACTIONS[controls[AT.queue + (number % QUEUE_LENGTH)]]
    : undefined;
}

/** Takes what the terminal sent at once, which may be several keys. */
export function press(controls: Controls, input: string): void {
  // eslint-disable-next-line no-control-regex
  for (const key of input.match(/\x1b[[O][\d;]*.|[^]/g) ?? []) {
    const action = ACTIONS.findIndex((name) => KEYS[name].includes(key.length > 1 ? key : key.toLowerCase()));
    if (/^q$/i.test(key) || input === '\x1b') Atomics.store(controls, AT.quit, 1);
    else if (action >= 0) {
      controls[AT.queue + (controls[AT.pressed] % QUEUE_LENGTH)] = action;
      Atomics.add(controls, AT.pressed, 1);
    }
  }
}

/** Listens to single keys and to resizing while `use` runs. */
export async function withControls<Result>(use: (controls: Controls) => Promise<Result>): Promise<Result> {
  const controls = createControls();
  const keys = isatty(0) ? process.stdin : undefined;
  const resize = (): void => controls.set([process.stdout.columns || 80, process.stdout.rows || 24]);
  resize();
  process.stdout.on('resize', resize);
  keys?.setRawMode(true).on('error', () => press(controls, 'q'));
  keys?.on('data', (data) => {
    // In raw mode the terminal no longer makes the signal itself.
    if (data.includes(CTRL_C)) process.kill(process.pid, 'SIGINT');
    else press(controls, data.toString());
  });
  try {
    return await use(controls);
  } finally {
    process.stdout.off('resize', resize);
    keys?.setRawMode(false).pause();
  }
}
