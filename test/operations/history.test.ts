import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { browseHistory } from '../../src/operations/memory/history.js';
import { backupCaptureHint, keepsHistory } from '../../src/session/history/trusted-copy.js';
import { withHistory } from '../../src/session/history/watch.js';
import { memoryOf, same, simulated } from '../support/sim.js';

/** The simulator's memory without its label, which would keep it out of the history. */
function real(name = '60x40d', header = {}, seed = 1) {
  const { bytes } = memoryOf(name, header, seed);
  const at = Buffer.from(bytes).indexOf('SIMULATED');
  return bytes.slice().fill(0xff, at, at + 9);
}

const { model } = memoryOf('60x40d');
const { pij, deviceId } = model.fields;
const GOOD = real();
const flipped = (at) => GOOD.with(at, GOOD[at] ^ 1);
const erased = (from, length, bytes = GOOD) => bytes.slice().fill(0xff, from, from + length);
const copies = () => browseHistory({}).sensors.flatMap((sensor) => sensor.copies);
const origins = () => copies().map(({ origin, trusted }) => origin + (trusted ? '*' : ''));

async function read(memory, { name = '60x40d', ...options } = {}) {
  const [warnings, passes] = [[], new Set()];
  const { device: sensor } = simulated(name, { memory: memory.slice() });
  const watched = withHistory(sensor, options, (code, message) => warnings.push(`${code}: ${message}`));
  const bytes = await watched.readMemory(sensor.model.dumpSize, { onProgress: (label) => passes.add(label) });
  expect(same(bytes, memory)).toBe(true);
  return { warnings: warnings.join('\n'), passes: passes.size };
}

async function write(from, to, outcome = async () => undefined) {
  const sensor = { model, readMemory: async () => from, writableMemory: () => ({ unitSize: 1, write: outcome }) };
  const watched = withHistory(sensor, {}, () => undefined);
  const memory = watched.writableMemory();
  await memory.write(await watched.readMemory(model.dumpSize, {}), to).catch(() => undefined);
}

it('keeps one copy, and then needs one pass unless it traces', async () => {
  expect(await read(GOOD)).toEqual({ warnings: '', passes: 2 });
  expect(await read(GOOD)).toEqual({ warnings: '', passes: 1 });
  expect(await read(GOOD, { trace: 'bus.jsonl' })).toEqual({ warnings: '', passes: 2 });
  expect(origins()).toEqual(['read*']);
});

it('keeps nothing of the simulator or a replay, or when it is off', async () => {
  await read(memoryOf('60x40d').bytes);
  expect(copies()).toEqual([]);
  expect([{}, { sim: true }, { replay: 'a' }, { history: false }].map(keepsHistory)).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

it('warns of one flipped bit until it is accepted, even after a write of trims', async () => {
  await read(GOOD);
  const bad = flipped(pij.address + 10);
  const warning = new RegExp(`memory-changed.*0x0*${(pij.address + 10).toString(16)} \\(1 byte\\)`, 'i');
  for (let run = 0; run < 2; run++) expect((await read(bad)).warnings).toMatch(warning);
  const trimmed = bad.with(model.fields.userTrims.address, 11);
  await write(bad, trimmed);
  expect((await read(trimmed)).warnings).toMatch(warning);
  browseHistory({ accept: true });
  expect((await read(trimmed)).warnings).toBe('');
  expect(origins()).toEqual(['read', 'read', 'written', 'accepted*']);
});

it.each([
  ['sensitivities', erased(pij.address, 500)],
  ['ID and sensitivities', erased(deviceId.address, 4, erased(pij.address, 4800))],
])('recommends the own sound copy after the %s were erased', async (_, bad) => {
  for (const bytes of [GOOD, real('60x40d', {}, 2), flipped(pij.address), bad]) await read(bytes);
  expect(browseHistory({}).sensors).toHaveLength(2);
  const [, path] = /--calibration (\S+)/.exec(backupCaptureHint({ model, bytes: bad }, {}));
  expect(same(readFileSync(path), GOOD)).toBe(true);
});

it('sees a flipped bit in the ID', async () => {
  await read(GOOD);
  expect((await read(flipped(deviceId.address))).warnings).toMatch(/memory-changed.*ID/);
});

it('knows its own writes, whole or cut off', async () => {
  const tuned = real('60x40d', { globalOff: 9 });
  const powerLoss = () => Promise.reject(new Error('power'));
  const cut = GOOD.with(0x37, 0xff);
  await write(GOOD, tuned, powerLoss);
  for (let run = 0; run < 2; run++) expect((await read(cut)).warnings).toMatch(/^write-cut-off[^\n]*$/);
  await write(cut, tuned, powerLoss);
  expect((await read(tuned)).warnings).toBe('');
  expect(origins()).toEqual(['read', 'cut', 'written*']);
});

it('exports, but never over a copy, and skips twins and rotten files', async () => {
  await read(GOOD);
  await read(flipped(pij.address));
  const [first, second] = copies();
  copyFileSync(first.file, first.file.replace(/-\d{4}(\d{4}T)/, '-9999$1'));
  browseHistory({ output: 'out.bin', copy: 2 });
  expect(same(readFileSync('out.bin'), flipped(pij.address))).toBe(true);
  expect(() => browseHistory({ output: second.file, overwrite: true })).toThrow(/would be lost/);
  writeFileSync(second.file, GOOD);
  expect(browseHistory({}).findings).toMatchObject([{ code: 'damaged-copy' }]);
  expect(origins()).toEqual(['read*']);
});

it('only warns where nothing can be saved', async () => {
  writeFileSync(process.env.XDG_DATA_HOME, '');
  expect((await read(GOOD)).warnings).toMatch(/^history-failed/);
});
