// What may replace a file, and when: docs/formats.md.
import { execFileSync } from 'node:child_process';
import fs, { existsSync, linkSync, lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { devNull } from 'node:os';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { forbidsStandardOutput, RunFiles } from '../../src/formats/io/run-files.js';
import { errorOf } from '../support/sim.js';

const PARTIAL = `out.partial-${process.pid}.csv`;
const IS_INPUT = { code: 'output-is-input', exitCode: 5 };
const onPosix = it.skipIf(process.platform === 'win32');

/** The files of the test's folder, with their text. */
function folder() {
  return Object.fromEntries(readdirSync('.').map((name) => [name, readFileSync(name, 'utf8')]));
}

/** Puts `standIn(original, ...arguments)` in place of a function of node:fs, until the test ends. */
function replace(name, standIn) {
  const original = fs[name];
  const spy = vi.spyOn(fs, name).mockImplementation((...given) => standIn(original, ...given));
  syncBuiltinESMExports();
  onTestFinished(() => (spy.mockRestore(), syncBuiltinESMExports()));
}

function fail(code) {
  throw Object.assign(new Error(code), { code });
}

function begun(rules, options) {
  const file = new RunFiles(rules).create('out.csv', options);
  file.write('new');
  return file;
}

describe('a file that appears during a run', () => {
  it('is kept, and the output gets another name', () => {
    const file = begun();
    writeFileSync('out.csv', 'precious');
    expect(file.commit()).toBe(PARTIAL);
    expect(folder()).toEqual({ 'out.csv': 'precious', [PARTIAL]: 'new' });
  });

  it('is replaced with --overwrite', () => {
    const file = begun({ overwrite: true });
    writeFileSync('out.csv', 'old');
    expect([file.commit(), folder()]).toEqual(['out.csv', { 'out.csv': 'new' }]);
  });

  it('is kept in spite of --overwrite by an output that must never replace one', () => {
    const file = begun({ overwrite: true }, { overwrite: false });
    writeFileSync('out.csv', 'precious');
    expect([file.commit(), folder()['out.csv']]).toEqual([PARTIAL, 'precious']);
  });

  it('is kept even if it appears between the check and the opening', () => {
    replace('openSync', (open, path, flags, ...rest) => {
      if (path === 'out.csv' && flags !== 'a') writeFileSync(open(path, 'a'), 'precious');
      return open(path, flags, ...rest);
    });
    expect(errorOf(() => begun({}, { inPlace: true })).code).toBe('cannot-write');
    expect(fs.statSync('out.csv').size).toBe('precious'.length);
  });
});

describe.each([false, true])('an existing file, with inPlace %s,', (inPlace) => {
  it('is refused without --overwrite, before any work', () => {
    writeFileSync('out.csv', 'old');
    for (const action of [() => new RunFiles().claim('out.csv'), () => begun({}, { inPlace })])
      expect(errorOf(action)).toMatchObject({ code: 'output-exists', exitCode: 5 });
    expect(folder()).toEqual({ 'out.csv': 'old' });
  });

  it('stays until its successor is complete', () => {
    writeFileSync('out.csv', 'old');
    const file = begun({ overwrite: true }, { inPlace });
    expect(folder()).toEqual({ 'out.csv': 'old', [PARTIAL]: 'new' });
    expect([file.commit(), folder()]).toEqual(['out.csv', { 'out.csv': 'new' }]);
  });

  it('is not replaced by a run that ended early', () => {
    writeFileSync('out.csv', 'old');
    expect(begun({ overwrite: true }, { inPlace }).commit(false)).toBe(PARTIAL);
    expect(folder()).toEqual({ 'out.csv': 'old', [PARTIAL]: 'new' });
  });

  it('is all that is left after a failure', () => {
    writeFileSync('out.csv', 'old');
    begun({ overwrite: true }, { inPlace }).discard();
    expect(folder()).toEqual({ 'out.csv': 'old' });
  });
});

describe('a new file', () => {
  it('takes its name at the end, even of a run that ended early', () => {
    const file = begun();
    expect(folder()).toEqual({ [PARTIAL]: 'new' });
    expect([file.commit(false), folder()]).toEqual(['out.csv', { 'out.csv': 'new' }]);
  });

  it('can grow under its own name, so that a killed run leaves it there', () => {
    replace('renameSync', () => fail('EPERM'));
    const file = begun({}, { inPlace: true });
    expect(folder()).toEqual({ 'out.csv': 'new' });
    expect([file.commit(), folder()]).toEqual(['out.csv', { 'out.csv': 'new' }]);
  });

  it('does not replace what an earlier run left under the scratch name', () => {
    writeFileSync(PARTIAL, 'precious');
    begun().commit();
    expect(folder()).toEqual({ 'out.csv': 'new', [PARTIAL]: 'precious' });
  });

  it('is whole even if the system takes two bytes at a time', () => {
    replace('writeSync', (write, fd, bytes, from, length, at) => write(fd, bytes, from, Math.min(2, length), at));
    const file = begun();
    file.write(Buffer.from(' data'));
    file.rewriteStart(Buffer.from('N'));
    file.commit();
    expect([file.size, folder()]).toEqual([8, { 'out.csv': 'New data' }]);
  });

  it('ends after the last whole piece when the disk fills', () => {
    const file = begun();
    replace('writeSync', (write, fd, bytes, from, _, at) => (from > 0 ? fail('ENOSPC') : write(fd, bytes, 0, 2, at)));
    expect(errorOf(() => file.write('more'))).toMatchObject({ code: 'cannot-write', exitCode: 3 });
    expect([file.commit(false), folder()]).toEqual(['out.csv', { 'out.csv': 'new' }]);
  });

  it.each(['writeSync', 'renameSync'])('is removed, and the old one kept, if %s fails', (name) => {
    writeFileSync('out.csv', 'old');
    replace(name, () => fail('ENOSPC'));
    expect(errorOf(() => new RunFiles({ overwrite: true }).write('out.csv', 'new')).code).toBe('cannot-write');
    expect(folder()).toEqual({ 'out.csv': 'old' });
  });
});

describe('against a power loss', () => {
  function steps(options) {
    const seen = [];
    replace('fsyncSync', (_, fd) => seen.push(fs.fstatSync(fd).isFile() ? 'flush file' : 'flush folder'));
    replace('renameSync', (rename, ...paths) => (seen.push('rename'), rename(...paths)));
    new RunFiles({ overwrite: true }).write('out.csv', 'new', options);
    return seen;
  }

  onPosix('a backup is on the disk before it has its name, and so is the name afterwards', () => {
    expect(steps({ durable: true })).toEqual(['flush file', 'rename', 'flush folder']);
  });

  it('a file is on the disk before it replaces another', () => {
    writeFileSync('out.csv', 'old');
    expect(steps()).toEqual(['flush file', 'rename']);
  });

  it.each([
    [false, ['rename']],
    [true, []],
  ])('an ordinary new file does not wait for the disk, with inPlace %s', (inPlace, expected) => {
    expect(steps({ inPlace })).toEqual(expected);
  });

  onPosix('a backup fails on a disk error, but not on a share that cannot flush a folder', () => {
    let code = 'EINVAL';
    replace('fsyncSync', (_, fd) => fs.fstatSync(fd).isFile() || fail(code));
    expect(new RunFiles().write('a.bin', 'x', { durable: true })).toBe('a.bin');
    code = 'EIO';
    expect(errorOf(() => new RunFiles().write('b.bin', 'x', { durable: true })).code).toBe('cannot-write');
  });
});

it('every file that was opened is closed, once', () => {
  writeFileSync('in.csv', 'input');
  const open = [];
  replace('openSync', (original, ...given) => (open.push(original(...given)), open.at(-1)));
  replace('closeSync', (close, fd) => (open.splice(open.indexOf(fd), 1), close(fd)));
  const files = new RunFiles();
  files.write('a.bin', 'x', { durable: true });
  files.create('b.bin').discard();
  const waiting = files.create('c.bin');
  waiting.close();
  waiting.commit();
  files.read('in.csv', () => expect(open).toHaveLength(1));
  expect(open).toEqual([]);
});

onPosix('an output that is a link replaces the file behind it, and the link stays', () => {
  writeFileSync('real.csv', 'old');
  fs.symlinkSync('real.csv', 'out.csv');
  begun({ overwrite: true }).commit();
  expect([lstatSync('out.csv').isSymbolicLink(), folder()]).toEqual([true, { 'out.csv': 'new', 'real.csv': 'new' }]);
});

onPosix('a pipe is written to as it is, without --overwrite, and is neither replaced nor removed', () => {
  execFileSync('mkfifo', ['pipe']);
  const reader = fs.openSync('pipe', fs.constants.O_RDWR | fs.constants.O_NONBLOCK);
  onTestFinished(() => fs.closeSync(reader));
  const files = new RunFiles().protect('pipe');
  files.protectFolder('.');
  expect(files.write('pipe', 'new', { durable: true })).toBe('pipe');
  files.create('pipe').discard();
  const read = Buffer.alloc(9);
  expect(read.toString('utf8', 0, fs.readSync(reader, read))).toBe('new');
  expect([readdirSync('.'), lstatSync('pipe').isFIFO()]).toEqual([['pipe'], true]);
});

it('a reader that closes standard output is reported as that', () => {
  replace('writeSync', () => fail('EPIPE'));
  replace('ftruncateSync', () => fail('EINVAL'));
  expect(errorOf(() => new RunFiles().write('-', 'new')).code).toBe('closed-pipe');
});

it('"-" is standard output, which stays open, and no file of that name is touched', () => {
  writeFileSync('-', 'precious');
  const calls = [];
  replace('writeSync', (_, fd, bytes) => (calls.push([fd, String(bytes)]), bytes.length));
  replace('closeSync', (close, fd) => (fd === 1 ? calls.push('closed') : close(fd)));
  expect(new RunFiles().write('-', 'new')).toBe('standard output');
  expect([calls, folder()]).toEqual([[[1, 'new']], { '-': 'precious' }]);
});

describe('an input is never replaced, even with --overwrite,', () => {
  function withInput() {
    writeFileSync('in.csv', 'input');
    return new RunFiles({ overwrite: true });
  }

  it.each([
    ['named', (files) => files.protect(undefined, 'missing.csv', 'in.csv')],
    ['opened', (files) => files.open('in.csv').close()],
    ['read', (files) => files.read('in.csv', () => 0)],
  ])('whether it is %s before or after the output is claimed', (_, use) => {
    const [before, after] = [withInput(), withInput()];
    use(before);
    after.claim('in.csv');
    for (const action of [() => before.claim('in.csv'), () => before.write('in.csv', 'new'), () => use(after)])
      expect(errorOf(action)).toMatchObject(IS_INPUT);
    expect(folder()).toEqual({ 'in.csv': 'input' });
  });

  it('under any other name', () => {
    const files = withInput().protect('in.csv');
    linkSync('in.csv', 'alias.csv');
    expect(errorOf(() => files.claim('alias.csv'))).toMatchObject({
      ...IS_INPUT,
      message: expect.stringMatching(/^alias/),
    });
  });

  it('and the refusal names the output, where the input comes to light later', () => {
    const files = withInput();
    linkSync('in.csv', 'alias.csv');
    files.claim('alias.csv');
    expect(errorOf(() => files.protect('in.csv')).message).toMatch(/^alias\.csv is an input/);
  });

  it('by another thread', () => {
    expect(withInput().protect('in.csv', 'missing.csv').handOver).toEqual({ overwrite: true, inputs: ['in.csv'] });
  });

  it('by standard output, where not even the error may go', () => {
    const files = withInput();
    files.assertStandardOutputIsNoInput();
    replace('fstatSync', (_, fd, options) => fs.statSync(fd === 1 ? 'in.csv' : '.', options));
    const error = errorOf(() => files.protect('in.csv').assertStandardOutputIsNoInput());
    expect(error).toMatchObject(IS_INPUT);
    const others = [errorOf(() => files.claim('in.csv')), { code: 'cannot-write', message: error.message }];
    expect([error, ...others].map(forbidsStandardOutput)).toEqual([true, false, false]);
  });

  it('where it is behind standard input', () => {
    const files = withInput();
    replace('fstatSync', (_, fd, options) => fs.statSync(fd === 0 ? 'in.csv' : '.', options));
    expect(errorOf(() => files.protect('-').claim('in.csv'))).toMatchObject(IS_INPUT);
  });

  it('where only its content shows it to be one', () => {
    const files = withInput();
    writeFileSync('other.csv', 'old');
    files.protectIf(['in.csv', 'other.csv'], (path) => readFileSync(path, 'utf8') === 'input');
    expect(errorOf(() => files.claim('in.csv'))).toMatchObject(IS_INPUT);
    expect(files.write('other.csv', 'new')).toBe('other.csv');
  });

  it('but a file that htpa only looked at may be', () => {
    const files = withInput();
    expect(files.glance('in.csv', () => 'seen')).toBe('seen');
    files.write('in.csv', 'new');
    expect(folder()).toEqual({ 'in.csv': 'new' });
  });
});

it('no file in or below a protected folder is replaced, but new ones and those beside it may be written', () => {
  for (const name of ['history/unit', 'history-2']) mkdirSync(name, { recursive: true });
  for (const path of ['history/unit/a.bin', 'history-2/a.bin']) writeFileSync(path, 'old');
  const files = new RunFiles({ overwrite: true });
  for (const name of ['missing', 'history']) files.protectFolder(name);
  expect(errorOf(() => files.write('history/unit/a.bin', 'new'))).toMatchObject(IS_INPUT);
  for (const path of ['history/unit/b.bin', 'history-2/a.bin']) expect(files.write(path, 'new')).toBe(path);
});

onPosix('two outputs cannot be one file, whether it exists yet or not', () => {
  fs.symlinkSync('.', 'here');
  writeFileSync('old.csv', 'old');
  linkSync('old.csv', 'alias.csv');
  const files = new RunFiles({ overwrite: true });
  for (const path of [undefined, undefined, 'new.csv', 'other.csv', 'old.csv']) files.claim(path);
  for (const path of ['new.csv', 'here/new.csv', 'alias.csv'])
    expect(errorOf(() => files.claim(path))).toMatchObject({ code: 'repeated-output', exitCode: 2 });
});

it.runIf(process.platform === 'linux')('names that differ in case are two outputs on Linux, and NUL is a file', () => {
  const files = new RunFiles();
  for (const path of ['nul', 'NUL']) {
    files.claim(path);
    files.write(path, path);
  }
  expect(folder()).toEqual({ nul: 'nul', NUL: 'NUL' });
});

it('an output that could not be written in the end is refused at the start', () => {
  mkdirSync('folder');
  writeFileSync('old.csv', 'old');
  const files = new RunFiles({ overwrite: true });
  const refusal = { code: 'cannot-write', exitCode: 3 };
  for (const path of ['folder', 'missing/out.csv']) expect(errorOf(() => files.claim(path))).toMatchObject(refusal);
  // Replacing a file takes the right to write to its folder. A device needs none.
  replace('accessSync', () => fail('EACCES'));
  expect(errorOf(() => files.claim('old.csv'))).toMatchObject(refusal);
  files.claim(devNull);
  expect(existsSync('missing')).toBe(false);
});
