import { existsSync } from 'node:fs';
import { beforeEach, describe, expect, it } from 'vitest';
import { expectFailure, files, HTPA, run, words } from '../support/cli.js';
import { inTerminal } from '../support/terminal.js';
import { needs } from '../support/tools.js';

const STORE = [...HTPA, ...words('config set clk=40 --store --sim --sim-fast --model 80x64d --backup b.bin')];

describe.skipIf(process.platform === 'win32')('at the question before a write', () => {
  beforeEach(({ skip }) => needs(skip, 'python3'));
  const answering = (keys) => inTerminal(STORE, [['[y/N]', keys]]);

  it.each([
    ['no', 'n\n'],
    ['Enter', '\n'],
    ['a sentence that starts with yes', 'yes, but not today\n'],
    ['Ctrl-D', '\x04'],
  ])('%s writes nothing', (_, keys) => {
    const { status, stdout } = answering(keys);
    expect(stdout).toMatch(/Write 1 byte to [^]*not confirmed/);
    expect([status, existsSync('b.bin')]).toEqual([5, false]);
  });

  it('yes writes', () => {
    const { status, stdout } = answering('Y\n');
    expect(stdout).toMatch(/Saved a backup in b.bin[^]*Wrote 1 byte/);
    expect(status).toBe(0);
  });
});

it('a yes from a pipe is no answer', () => {
  expectFailure(run(STORE, { input: 'y\n' }), 5, /not confirmed/);
  expect([existsSync('b.bin'), existsSync('.config/htpa/config.json')]).toEqual([false, false]);
});

/** Closes the terminal once the progress line shows, as a dropped SSH connection does. */
const CLOSING_TERMINAL = `
import os, pty, sys
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
shown = b''
while b'Capturing' not in shown: shown += os.read(terminal, 4096)
os.close(terminal)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;

it.skipIf(process.platform === 'win32')('a capture finishes its outputs when its terminal closes', ({ skip }) => {
  needs(skip, 'python3');
  const command = [...HTPA, ...words('capture --sim --model 60x40d -o a.npy -o a.gif')];
  const { status } = run(['python3', '-c', CLOSING_TERMINAL, ...command], { timeout: 60_000 });
  expect([status, files().filter((name) => /^a\..*(npy|gif)$/.test(name))]).toEqual([130, ['a.gif', 'a.npy']]);
});
