import { isatty } from 'node:tty';

const CTRL_C = '\x03';
const AT = { columns: 0, rows: 1, quit: 2 };

/** The size of the terminal and the wish to quit, in memory that a thread which draws can share. */
export type Controls = Int32Array;

export function sizeIn(controls: Controls): { columns: number; rows: number } {
  return { columns: controls[AT.columns], rows: controls[AT.rows] };
}

export function wantsToQuit(controls: Controls): boolean {
  return Atomics.load(controls, AT.quit) === 1;
}

/** Listens to single keys and to resizing while `use` runs. */
export async function withControls<Result>(use: (controls: Controls) => Promise<Result>): Promise<Result> {
  const controls = new Int32Array(new SharedArrayBuffer(12));
  const keys = isatty(0) ? process.stdin : undefined;
  const quit = (): void => void Atomics.store(controls, AT.quit, 1);
  const resize = (): void => controls.set([process.stdout.columns || 80, process.stdout.rows || 24]);
  resize();
  process.stdout.on('resize', resize);
  keys?.setRawMode(true).on('error', quit);
  keys?.on('data', (data) => {
    const key = data.toString();
    // In raw mode the terminal no longer makes the signal itself.
    if (key.includes(CTRL_C)) process.kill(process.pid, 'SIGINT');
    else if (/q/i.test(key) || key === '\x1b') quit();
  });
  try {
    return await use(controls);
  } finally {
    process.stdout.off('resize', resize);
    keys?.setRawMode(false).pause();
  }
}
