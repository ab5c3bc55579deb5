// Each folder in test/fixtures/releases holds facts about a release. Today's build may add to them, and lose none.
import { cpSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT, text } from '../support/cli.js';
import { linkHtpa } from '../support/installed.js';
import { callsOf, commandsOf, htpa, layoutOf, node, readingOf, runOf, settingsOf, unpack } from './observe.js';

const PINS = join(ROOT, 'test/fixtures/releases');

function expectAll(present, wanted, label) {
  expect
    .soft(
      wanted.filter((each) => !present.includes(each)),
      label,
    )
    .toEqual([]);
}

describe.each(readdirSync(PINS))('as in the release %s', (commit) => {
  const pin = join(PINS, commit);
  const pinned = (name) => JSON.parse(text(join(pin, `${name}.json`)));
  const workFolder = (name = 'work') => unpack(pin, resolve(name));

  it('commands have their arguments and flags, and demand no more', () => {
    const now = commandsOf(ROOT);
    for (const [id, was] of Object.entries(pinned('commands'))) {
      expectAll(now[id]?.offers ?? [], was.offers, `${id} lost`);
      expectAll(was.demands, now[id]?.demands ?? [], `${id} now demands`);
    }
  });

  it('settings come from both files and from variables', async () => {
    const { variables, facts } = pinned('settings');
    expectAll(await settingsOf(ROOT, workFolder(), variables), facts);
  });

  it('commands give their exit codes, codes and JSON keys, and read stored files to the same values', async () => {
    const check = async (runs, factsOf, folder) => {
      for (const [command, was] of Object.entries(runs)) expectAll(await factsOf(ROOT, folder, command), was, command);
    };
    await Promise.all([
      check(pinned('runs'), runOf, workFolder('runs')),
      check(pinned('files').readings, readingOf, workFolder('readings')),
    ]);
  });

  it('outputs have their layouts and values', async () => {
    const folder = workFolder();
    rmSync(join(folder, 'out'), { recursive: true });
    mkdirSync(join(folder, 'out'));
    for (const { status, json } of await Promise.all(pinned('files').writing.map((each) => htpa(ROOT, folder, each))))
      expect(status, JSON.stringify(json)).toBe(0);
    for (const name of readdirSync(join(pin, 'stored/out')))
      expectAll(layoutOf(join(folder, 'out', name)), layoutOf(join(pin, 'stored/out', name)), name);
  });

  it('the exported types take and give what they did', async () => {
    linkHtpa();
    cpSync(join(pin, 'types.mts'), 'types.mts');
    const tsc = [join(ROOT, 'node_modules/typescript/bin/tsc'), 'types.mts', '--strict', '--noEmit', '--skipLibCheck'];
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node', '--module', 'nodenext'];
    expect(await node(resolve('.'), [...tsc, ...types])).toMatchObject({ status: 0, stdout: '' });
  });

  it('the library has its exports, and takes every option with no new finding or error', async () => {
    const was = pinned('library');
    const now = await callsOf(ROOT, workFolder(), join(import.meta.dirname, 'call-library.js'), was);
    expectAll(now.exports, was.exports, 'lost exports');
    for (const [at, { name, keys, codes }] of was.tries.entries())
      // 67a5375 was wrong to say nothing of what a fit to one point assumes.
      expectAll([...codes, 'one-point'], now.codes[at], `${name} with ${keys.join(', ')}`);
  });
});
