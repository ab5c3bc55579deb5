// Whatever a release could do, later ones can do too. They may add to it.
import { createHash } from 'node:crypto';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { htpa, ok, ROOT, run, succeeded, text } from '../support/cli.js';
import { linkHtpa } from '../support/installed.js';
import { shapeOf } from '../support/shape.js';

const fixture = (name) => join(ROOT, 'test/fixtures/v1', name);
const released = JSON.parse(text(fixture('contract.json')));
const missingFrom = (present, wanted) => wanted.filter((each) => !present.includes(each));
const hashOf = (path) => createHash('sha256').update(readFileSync(path)).digest('hex');

it.each(Object.entries(released.commands))('%s has its released flags and arguments, and needs no more', (id, was) => {
  const { flags, args } = JSON.parse(text(join(ROOT, 'oclif.manifest.json'))).commands[id];
  const spellings = Object.values(flags).flatMap(({ name, aliases = [], char, type, multiple }) =>
    [...[name, ...aliases].map((each) => `--${each}`), ...(char ? [`-${char}`] : [])].map(
      (spelling) => `${spelling} ${type}${multiple ? ' multiple' : ''}`,
    ),
  );
  const required = [...Object.values(flags), ...Object.values(args)].filter((each) => each.required);
  expect(missingFrom(spellings, was.flags)).toEqual([]);
  expect(Object.keys(args).length).toBeGreaterThanOrEqual(was.args);
  expect(
    missingFrom(
      was.required,
      required.map(({ name }) => name),
    ),
  ).toEqual([]);
});

it('commands give their released exit codes, error codes and JSON keys', () => {
  for (const name of ['limits.json', 'tn900.csv']) cpSync(fixture(name), name);
  for (const { command, exitCode, error, keys } of released.runs) {
    const { status, json } = htpa(command, '--json');
    expect([status, json.error?.code, missingFrom(shapeOf(json), keys)], command).toEqual([exitCode, error, []]);
  }
  expect(missingFrom(shapeOf(JSON.parse(text('a.json'))), released.files['a.json'])).toEqual([]);
  expect(missingFrom(shapeOf(JSON.parse(text('m.jsonl').split('\n')[0])), released.files['m.jsonl'])).toEqual([]);
  expect(text('a.csv')).toMatch(/^frame,time_s,ambient,unit,row,c0,c1,/);
});

it('a script for the released library compiles and runs', () => {
  linkHtpa();
  cpSync(fixture('.'), '.', { recursive: true });
  const tsc = [process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'), 'script.mts', '--strict'];
  const types = ['--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node'];
  succeeded(run([...tsc, ...types, '--module', 'nodenext', '--skipLibCheck']));
  const { exports, ...results } = succeeded(run([process.execPath, 'script.mjs'])).json;
  expect(missingFrom(exports, released.exports)).toEqual([]);
  expect(results).toEqual({
    info: { model: '60x40d', deviceId: 4000000001, width: 60, stage: 'temperature', unit: 'K', simulated: true },
    plateK: [323, 323],
    verdicts: [true, true, true, true, true],
    mean: 'pass',
    memoryBytes: 0x8000,
    error: ['cannot-read', 3],
  });
});

function replayOf(name, command) {
  writeFileSync('bus.jsonl', brotliDecompressSync(readFileSync(fixture(`${name}.jsonl.br`))));
  return ok(command, '--replay bus.jsonl --json').json;
}

describe('a trace of version 1', () => {
  const replay = (name, command) => replayOf(`traces/${name}`, command);

  // The hashes are of what the release wrote.
  it.each([
    ['80x64d-capture', 'capture --frames 2', 'a.npy', 'dad721fb957b1f16'],
    ['32x31-spi-capture', 'capture --frames 2', 'a.npy', 'a388bba196c4c966'],
    ['60x40d-dump', 'flash dump', 'a.bin', '874be21aa1ef7757'],
  ])('%s replays to the same bytes', (name, command, output, hash) => {
    replay(name, `${command} -o ${output}`);
    expect(hashOf(output).slice(0, 16)).toBe(hash);
  });

  it('of doctor, and of a write, replays', () => {
    expect(replay('80x64d-doctor', 'doctor').ok).toBe(true);
    expect(replay('80x64d-store', 'config set mbit=9 clk=40 --store --yes --model 80x64d').bytesChanged).toBe(2);
  });
});

describe('a trace of version 2', () => {
  const replay = (name, command) => replayOf(`../v2/traces/${name}`, command);

  // The hashes are of what the release wrote.
  it.each([
    ['16x16d-dump', 'flash dump', 'a.bin', '31aaf7323fb675c0'],
    ['32x32d-capture-glitch', 'capture --frames 2', 'a.npy', 'd379d8ecd4fbfefe'],
  ])('%s replays to the same bytes', (name, command, output, hash) => {
    replay(name, `${command} -o ${output}`);
    expect(hashOf(output).slice(0, 16)).toBe(hash);
  });

  it('of doctor, and of a write, replays, and stays of version 2 when it is traced again', () => {
    expect(replay('8x8d-doctor-no-echo', 'doctor').ok).toBe(true);
    const store = 'config set clk=40 --store --yes --model 8x8d';
    expect(replay('8x8d-store', `${store} --trace again.jsonl`).bytesChanged).toBe(1);
    expect(ok(store, '--replay again.jsonl --backup b.bin --json').json.bytesChanged).toBe(1);
  });
});

it('a record of version 1 is judged the same again, into a record with the same keys and files', () => {
  const was = JSON.parse(text(fixture('record/record.json')));
  for (const [name, hash] of Object.entries(was.hashes)) expect(hashOf(fixture(`record/${name}`))).toBe(hash);
  writeFileSync('limits.json', JSON.stringify(was.limits));
  const { folder } = ok('test --limits limits.json --serial A-1 --json', [fixture('record/capture.mcap')]).json;
  const now = JSON.parse(text(join(folder, 'record.json')));
  expect(missingFrom(shapeOf({ ...now, input: null }), shapeOf(was))).toEqual([]);
  for (const { name, region, value } of was.measurements)
    expect(now.measurements.find((each) => each.name === name && each.region === region).value, name).toBe(value);
});
