import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { beforeEach, describe, expect, it } from 'vitest';
import { Inbox } from '../../src/cli/station/inbox.js';
import { expectFailure, HTPA, htpa, run, succeeded, until, words } from '../support/cli.js';
import { inTerminal } from '../support/terminal.js';
import { needs } from '../support/tools.js';
import { serving } from '../support/web.js';

const STATION = 'station --sim --model 16x16d --limits l.json';
const linesOf = (stdout) =>
  stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const labels = (stdout) => linesOf(stdout).map(({ serial, outcome }) => `${serial} ${outcome}`);

beforeEach(() => writeFileSync('l.json', '{"frames":8}'));

it('prints a line for each unit and nothing else, and ends with its input', () => {
  const command = [...HTPA, ...words(STATION, '--sim-fast --json --serial-pattern [A-Z]\\d')];
  const { stdout, stderr } = succeeded(run(command, { input: '\uFEFFA1\r\n\noops\nA1\nB2' }));
  expect(labels(stdout)).toEqual(['A1 PASS', 'oops ERROR', 'A1 PASS', 'B2 PASS']);
  expect(stderr).toMatch(/"units": 2/);
  expect(htpa('station --sim --limits none.json --json')).toMatchObject({ status: 3, stdout: '' });
});

it('shows a saved emissivity beside the verdict', () => {
  succeeded(htpa('config set emissivity=0.85'));
  for (const command of [STATION, STATION.replace('station', 'test')])
    expect(run([...HTPA, ...words(command, '--sim-fast')], { input: 'A\n' }).stdout).toMatch(/Emissivity 0.85\nPASS/);
});

it('warns of each sensor that was left in the socket', () => {
  const { stderr } = run([...HTPA, ...words(STATION, '--sim-fast --sim-seed 1')], { input: 'A\nB\nC\n' });
  expect(stderr.match(/left in the socket/g)).toHaveLength(2);
});

it.skipIf(process.platform === 'win32')('gives no PASS on a disk that fills up', () => {
  const command = ['sh', '-c', 'ulimit -f 40; exec "$@"', 'sh', ...HTPA, ...words(STATION, '--sim-fast --json')];
  expect(labels(succeeded(run(command, { input: 'A\nB\n' })).stdout)).toEqual(['A ERROR', 'B ERROR']);
});

it("takes a script's empty line for an Enter, and keeps its next serial for the next unit", async () => {
  const [inbox, { signal }] = [new Inbox(), new AbortController()];
  for (const line of ['', 'A', '', 'B']) inbox.queue(line);
  inbox.end();
  const answers = [];
  for (const wantsSerial of [true, false, false, true, false, true]) answers.push(await inbox.ask(wantsSerial, signal));
  expect(answers).toEqual(['A', '', undefined, 'B', undefined, undefined]);
});

describe.skipIf(process.platform === 'win32')('at a terminal', () => {
  beforeEach(({ skip }) => needs(skip, 'python3'));
  const typing = (...script) => inTerminal([...HTPA, ...words(STATION)], script);
  const verdicts = ({ stdout }) => [...stdout.matchAll(/(?:PASS|FAIL|ERROR)\S*: (\S+)/g)].map((match) => match[1]);

  it('a scan that comes or begins during a test labels no unit', () => {
    const result = typing(
      ['scan its', 'A\r'],
      ['A', 'B\rC-1'],
      ['scan its', '23\r'],
      ['Ignored', 'D\r'],
      ['scan its', '\x04'],
    );
    expect([result.status, verdicts(result)]).toEqual([0, ['A', 'D']]);
    expect(result.stdout).toMatch(/Ignored "B"[^]*Ignored "C-123"/);
  });

  it('a scan or a doubled Enter answers no prompt, and Ctrl-C leaves an ERROR', () => {
    writeFileSync('l.json', '{"frames":8,"steps":[{"name":"one"},{"name":"two"}]}');
    const result = typing(
      ['scan its', '\x1aA\r'],
      ['A', '\r'],
      ['one:', 'B\r'],
      ['under test', '\r\r'],
      ['two:', '\x03'],
    );
    expect([result.status, verdicts(result)]).toEqual([130, ['A']]);
    expect(result.stdout).toMatch(/ERROR\S*: A/);
  });
});

describe('a page', () => {
  function ask(address, path, { body, ...options } = {}) {
    const { port, pathname } = new URL(address);
    return new Promise((resolve, reject) => {
      const target = { host: '127.0.0.1', port, path: path.startsWith('/') ? path : pathname + path };
      request({ ...target, method: body === undefined ? 'GET' : 'POST', ...options }, async (response) =>
        resolve({ status: response.statusCode, text: (await response.toArray()).join('') }),
      )
        .on('error', reject)
        .end(body);
    });
  }
  const stateOf = async (address, after = -1) => JSON.parse((await ask(address, `state?after=${after}`)).text);

  it.each([STATION, 'view --sim --model 16x16d'])('of "%s" lets nobody else in', async (command) => {
    const { address } = await serving(command);
    const tries = [
      ['', {}, 200],
      ['', { headers: { Host: 'localhost:9000', Origin: 'http://localhost:9000' } }, 200],
      ['/', {}, 403],
      ['/state', {}, 403],
      [`/${'0'.repeat(32)}/`, {}, 403],
      ['', { headers: { Host: 'other.example' } }, 403],
      ['', { headers: { Host: '127.0.0.1.other.example' } }, 403],
      ['scan?turn=1', { body: 'A', headers: { Origin: 'http://other.example' } }, 403],
      ['scan?turn=1', { body: 'A', headers: { Origin: 'null' } }, 403],
      ['scan?turn=1', { body: 'A'.repeat(5000) }, 413],
      ['scan?turn=1', { body: 'A', headers: { 'Transfer-Encoding': 'chunked' } }, 413],
      ['../l.json', {}, 404],
      ['report?run=../../l.json', {}, 404],
      ['constructor', {}, 404],
    ];
    for (const [path, options, status] of tries)
      expect((await ask(address, path, options)).status, JSON.stringify([path, options.headers])).toBe(status);
    const onOtherAddress = ask(address, '', { host: '127.0.0.2' });
    await expect(onOtherAddress).rejects.toThrow(/ECONNREFUSED/);
  });

  it('cannot label a unit with a scan that arrives late, and ends with the input', async () => {
    const { address, child, output, done } = await serving(STATION, '--sim-fast --json');
    const { turn } = await stateOf(address);
    expect((await ask(address, `scan?turn=${turn}`, { body: 'A' })).text).toBe('');
    await until(() => output.stdout.endsWith('\n'));
    expect((await ask(address, `scan?turn=${turn}`, { body: 'B' })).text).toMatch(/not waiting/);
    child.stdin.end();
    expect([(await done).status, labels(output.stdout)]).toEqual([0, ['A PASS']]);
  });

  it('that reads nothing holds no frame up', async () => {
    const { address, done } = await serving('view --sim --sim-fast --frames 3000 --model 60x40d');
    const { port, pathname } = new URL(address);
    const stalled = connect(port, '127.0.0.1').on('error', () => undefined);
    stalled.pause().write(`GET ${pathname}state HTTP/1.1\r\nHost: localhost\r\n\r\n`.repeat(1000));
    expect((await done).status).toBe(0);
    stalled.destroy();
  });

  it('names a port that is taken, and a flag that needs --web', async () => {
    const { address } = await serving(STATION);
    expectFailure(htpa('view --sim --web --port', new URL(address).port), 2, /already in use[^]*--port 0/);
    expectFailure(htpa(STATION, '--port 80'), 2, /Add --web/);
  });
});
