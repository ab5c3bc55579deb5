// The file operations under the rules of Windows, where an open file cannot be removed or renamed.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import { EXTENSIONS } from '../../src/formats/sinks/output-plan.js';
import { compare } from '../../src/operations/compare/compare.js';
import { convert } from '../../src/operations/convert/convert.js';
import { importTables } from '../../src/operations/tables/import.js';
import { testUnit } from '../../src/operations/test/test-unit.js';
import { files, ROOT } from '../support/cli.js';

const { open, platform } = vi.hoisted(() => {
  const { platform } = process;
  Object.defineProperty(process, 'platform', { value: 'win32' });
  return { open: new Map(), platform };
});
afterAll(() => Object.defineProperty(process, 'platform', { value: platform }));

vi.mock('node:fs', async (original) => {
  const [fs, { resolve }] = [await original(), await import('node:path')];
  const refuse = (code) => {
    throw Object.assign(new Error(code), { code });
  };
  const unlessOpen =
    (name) =>
    (...args) => {
      const paths = args.filter((each) => typeof each === 'string').map((each) => resolve(each));
      const isOpen = [...open.values()].some((file) => paths.some((path) => `${file.path}/`.startsWith(`${path}/`)));
      return isOpen ? refuse('EPERM') : fs[name](...args);
    };
  return {
    ...fs,
    openSync(path, flags) {
      if (fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) refuse('EISDIR');
      const fd = fs.openSync(path, flags);
      open.set(fd, { path: resolve(path), flags });
      return fd;
    },
    closeSync: (fd) => (open.delete(fd), fs.closeSync(fd)),
    fsyncSync: (fd) => (open.get(fd).flags === 'r' ? refuse('EPERM') : fs.fsyncSync(fd)),
    rmSync: unlessOpen('rmSync'),
    renameSync: unlessOpen('renameSync'),
  };
});

it('converts, compares, tests and imports, twice over, and leaves nothing open or behind', async () => {
  for (const name of ['capture.mcap', 'tn900.csv']) cpSync(join(ROOT, 'test/fixtures/v1', name), name);
  const overwrite = true;
  const output = EXTENSIONS.map((format) => `a.${format}`);
  for (let round = 0; round < 2; round++) {
    await convert('capture.mcap', { output, select: '0', overwrite });
    await expect(convert('capture.mcap', { output, select: '9', overwrite })).rejects.toMatchObject({ exitCode: 2 });
    await compare('capture.mcap', 'a.csv', { tolerance: 1, select: '0', diff: 'd.png', junit: 'd.xml', overwrite });
    expect((await testUnit({ input: 'capture.mcap', limits: {} })).folder).toMatch(/^htpa-records/);
    expect(importTables('tn900.csv', {}).ok).toBe(true);
  }
  expect([...open.values()]).toEqual([]);
  expect(files()).toEqual(
    [...output, 'a.csv.notes', 'a.npy.notes', 'capture.mcap', 'd.png', 'd.xml', 'htpa-records', 'tn900.csv'].sort(),
  );
});

it('takes two names that differ only in case for one file', async () => {
  const attempt = convert(join(ROOT, 'test/fixtures/v1/capture.mcap'), { output: ['a.csv', 'A.csv'] });
  await expect(attempt).rejects.toMatchObject({ code: 'repeated-output' });
});
