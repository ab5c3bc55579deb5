// Says why a node in /dev is missing or closed to us, from what is really there.
import { accessSync, constants, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { errnoOf, htpaError, type HtpaError } from '../../core/errors.js';
import type { OnStep } from '../sensor.js';

/** The groups are named as on Raspberry Pi OS. */
const KINDS = {
  spi: { pattern: /^spidev\d+\.\d+$/, subsystem: 'spidev' },
  i2c: { pattern: /^i2c-\d+$/, subsystem: 'i2c-dev' },
  gpio: { pattern: /^gpiochip\d+$/, subsystem: 'gpio' },
};
type NodeKind = keyof typeof KINDS;
const READ_WRITE = 0o6;

export function listNodes(kind: NodeKind): string[] {
  const names = existsSync('/dev') ? readdirSync('/dev') : [];
  return names.filter((name) => KINDS[kind].pattern.test(name)).map((name) => `/dev/${name}`);
}

export function isRefusal(cause: unknown): boolean {
  return errnoOf(cause) === 'EACCES' || errnoOf(cause) === 'EPERM';
}

/** A line of /etc/passwd or /etc/group, as its fields. A container may have neither file. */
function accountOf(file: 'passwd' | 'group', id: number | undefined): string[] {
  const lines = existsSync(`/etc/${file}`) ? readFileSync(`/etc/${file}`, 'utf8').split('\n') : [];
  return lines.map((line) => line.split(':')).find((fields) => fields[2] === `${id}`) ?? [];
}

function udevCure(kind: NodeKind): string {
  return [
    `Give it to the group ${kind} with a udev rule, then log in again:`,
    `sudo groupadd -f -r ${kind} && sudo usermod -aG ${kind} $USER`,
    `echo 'SUBSYSTEM=="${KINDS[kind].subsystem}", GROUP="${kind}", MODE="0660"' | sudo tee /etc/udev/rules.d/99-htpa-${kind}.rules`,
    'sudo udevadm control -R && sudo udevadm trigger',
  ].join('\n  ');
}

export function permissionError(kind: NodeKind, path: string): HtpaError {
  const { uid, gid, mode } = statSync(path);
  const me = process.geteuid?.();
  const [group, , , members = ''] = accountOf('group', gid);
  const allows = (shift: number): boolean => ((mode >> shift) & READ_WRITE) === READ_WRITE;
  const cure = (): string => {
    if (me === 0 || allows(me === uid ? 6 : process.getgroups?.().includes(gid) ? 3 : 0))
      return `That mode lets you in, so a container or a security policy refuses it. Pass the device into the container, or allow it in the policy.`;
    // Joining root's group would open far more than this device.
    if (!allows(3) || gid === 0 || !group) return udevCure(kind);
    if (members.split(',').includes(accountOf('passwd', me)[0]))
      return `You joined the group ${group} after this login began. Log in again.`;
    return `Join its group, then log in again:\n  sudo usermod -aG ${group} $USER`;
  };
  const owners = `${accountOf('passwd', uid)[0] ?? uid}:${group ?? gid}`;
  const message = `No permission to use ${path}. It belongs to ${owners}, with mode ${(mode & 0o777).toString(8)}.`;
  return htpaError('no-permission', message, cure());
}

export function assertPermitted(path: string, explain: (path: string, cause: unknown) => Error, onStep?: OnStep): void {
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
  } catch (cause) {
    throw explain(path, cause);
  }
  onStep?.('permissions', `${path} can be read and written`);
}
