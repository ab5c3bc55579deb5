import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { HTPA, ROOT } from './cli.js';

/** Makes the current folder a project that has htpa installed. Returns the environment that finds the command. */
export function linkHtpa() {
  mkdirSync('node_modules/.bin', { recursive: true });
  symlinkSync(ROOT, 'node_modules/htpa');
  symlinkSync(HTPA[1], 'node_modules/.bin/htpa');
  writeFileSync('package.json', '{"type":"module"}');
  return { PATH: `${resolve('node_modules/.bin')}:${process.env.PATH}` };
}
