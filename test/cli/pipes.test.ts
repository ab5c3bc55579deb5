// A signal ends a command that waits for a pipe, whichever end has stalled.
import { spawn } from 'node:child_process';
import { closeSync, constants, openSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { beforeEach, describe, expect, it } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { csvFrames, expectFailure, files, HTPA, ok, run, SIM, start, succeeded, until, words } from '../support/cli.js';

const hasPartial = () => files().some((name) => name.includes('.partial-'));
const launch = (command) => start([...HTPA, ...words(command)]);

async function stop({ child, done }, signal) {
  child.kill(signal);
  await until(() => child.exitCode !== null || child.signalCode !== null);
  child.stdout.resume();
  return { ...(await done), signal: child.signalCode };
}

beforeEach(() => capture({ sim: { fast: true }, model: '60x40d', frames: 150, output: 'a.mcap' }).then(() => {}));

describe.each(['SIGINT', 'SIGTERM'])('%s', (signal) => {
  it('ends a conversion whose input has stalled, and leaves nothing', async () => {
    const running = launch('convert - -o out.csv');
    running.child.stdin.write(readFileSync('a.mcap').subarray(0, 300_000));
    await until(hasPartial);
    expectFailure(await stop(running, signal), 130, /unfinished outputs were removed/);
    expect(files()).toEqual(['a.mcap']);
  });

  it('ends a conversion whose reader has stalled', async () => {
    const running = launch('convert a.mcap -o - --format csv -o out.npy');
    await until(hasPartial);
    expectFailure(await stop(running, signal), 130, /Interrupted/);
    expect(files()).toEqual(['a.mcap']);
  });
});

it.each([
  ['compare a.mcap pipe --tolerance 1', { status: 130 }],
  ['explain pipe --pixel 1,1', { status: 130 }],
  ['flash info pipe', { signal: 'SIGTERM' }],
  [`capture ${SIM} --frames 1 --table pipe -o b.csv`, { signal: 'SIGTERM' }],
])('a signal ends %s while a named pipe is silent', async (command, outcome) => {
  succeeded(run(['mkfifo', 'pipe']));
  const running = launch(command);
  let writer;
  const openWriter = () => {
    try {
      return (writer = openSync('pipe', constants.O_WRONLY | constants.O_NONBLOCK));
    } catch {
      return false;
    }
  };
  await until(openWriter);
  // Time to get from opening the pipe to waiting for it. A signal before that ends the command too, but in another way.
  await setTimeout(300);
  expect(await stop(running, 'SIGTERM')).toMatchObject(outcome);
  closeSync(writer);
  expect(files()).toEqual(['a.mcap', 'pipe']);
});

it('reads from and writes to named pipes whose other ends come late', async () => {
  succeeded(run(['mkfifo', 'in', 'out']));
  const { done } = launch('convert in -o out --format csv');
  const others = spawn('sh', ['-c', 'sleep 1; cat a.mcap > in & cat out > out.csv']);
  await new Promise((resolve) => others.on('close', resolve));
  expect([(await done).status, csvFrames('out.csv').length]).toEqual([0, 150]);
});

it('a picture or a report on standard output has nothing after it', () => {
  ok('capture', SIM, '-n 8 -o b.mcap');
  expect(ok('compare b.mcap b.mcap --tolerance 0 --diff -').bytes.subarray(-8, -4).toString()).toBe('IEND');
  expect(ok('compare b.mcap b.mcap --tolerance 0 --junit - --json').stdout).toMatch(/<\/testsuites>\s*$/);
});
