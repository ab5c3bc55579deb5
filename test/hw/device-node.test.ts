import { afterEach, expect, it, vi } from 'vitest';
import { permissionError } from '../../src/hw/transports/device-node.js';
import { inspectI2c } from '../../src/hw/transports/i2c/i2c-device.js';
import { findSpiNode } from '../../src/hw/transports/spi/spi.js';
import { errorOf } from '../support/sim.js';

const board = vi.hoisted(() => ({
  node: {},
  devices: [],
  files: { '/etc/passwd': 'root:x:0:0\npi:x:1000:1000\n', '/etc/group': 'root:x:0:\nwires:x:20:\nspi:x:30:ann,pi\n' },
}));

vi.mock('node:fs', async (original) => ({
  ...(await original()),
  statSync: () => board.node,
  existsSync: (path) => path === '/dev' || path in board.files,
  readdirSync: () => board.devices,
  readFileSync: (path) => board.files[path],
}));
vi.mock('../../src/hw/transports/native.js', () => ({ loadNative: () => ({}) }));
afterEach(() => vi.restoreAllMocks());

it.runIf(process.getgroups).each([
  ["root's alone", 0, 0o600, [], /udev rule[^]*SUBSYSTEM=="spidev", GROUP="spi"/],
  ["open to root's group", 0, 0o660, [], /udev rule/],
  ['of a group with no name', 77, 0o660, [], /udev rule/],
  ['only readable by our group', 30, 0o640, [30], /udev rule/],
  ['of a group that we are not in', 20, 0o660, [], /usermod -aG wires \$USER$/],
  ['of a group that we joined after logging in', 30, 0o660, [], /^You joined the group spi/],
  ['refused in spite of its mode', 30, 0o660, [30], /container/],
])('a node that is %s has its own cure', (_, gid, mode, groups, cure) => {
  board.node = { uid: 0, gid, mode };
  vi.spyOn(process, 'geteuid').mockReturnValue(1000);
  vi.spyOn(process, 'getgroups').mockReturnValue(groups);
  const error = permissionError('spi', '/dev/spidev0.0').forFlags([]);
  expect(error).toMatchObject({ code: 'no-permission', exitCode: 4, hint: expect.stringMatching(cure) });
});

it.each([
  ['/dev/i2c-7', ['i2c-1', 'tty'], '/dev/i2c-1', false],
  ['/dev/i2c-7', ['tty'], 'none', true],
  ['/dev/i2c-1', ['i2c-20', 'i2c-21'], '/dev/i2c-20, /dev/i2c-21', true],
  ['/dev/spidev1.0', ['spidev0.0'], '/dev/spidev0.0', false],
  ['/dev/spidev1.0', [], 'none', true],
  ['/dev/spidev0.0', ['spidev10.0'], '/dev/spidev10.0', true],
])('%s among %j lists %s, and advises enabling it: %s', (path, devices, listed, advises) => {
  board.devices = devices;
  const { message, hint } = errorOf(() => (path.includes('i2c') ? inspectI2c({ i2c: path }) : findSpiNode(path)));
  expect([message.split('This board has: ')[1], hint.includes('raspi-config')]).toEqual([`${listed}.`, advises]);
});
