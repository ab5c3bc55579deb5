import { networkInterfaces } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { asHtpaError, deviceError } from '../core/errors.js';
import type { Verdict } from '../core/findings.js';
import type { KitFamily } from '../core/models/kits.js';
import { modelToRead, unsupportedOfType } from '../core/models/unsupported.js';
import { breathe } from '../core/task.js';
import { conclude, startRun, type Run, type RunOptions } from './run.js';

export interface DiscoverOptions extends RunOptions {
  /** One host or one broadcast address, perhaps with a port. By default, every network of this computer. */
  to?: string;
}

export interface FoundKit {
  address: string;
  port: number;
  /** Null for one that htpa does not know. */
  model: string | null;
  arrayType: number;
  deviceId: number | null;
  firmware: KitFamily;
}

export interface Discovery extends Verdict {
  kits: FoundKit[];
}

const CALLS = { count: 6, everyMs: 250 };

export function broadcastAddresses(): string[] {
  const networks = Object.values(networkInterfaces()).flatMap((addresses = []) =>
    addresses.filter(({ family, internal }) => family === 'IPv4' && !internal),
  );
  const broadcasts = networks.map(({ address, netmask }) => {
    const mask = netmask.split('.').map(Number);
    return address
      .split('.')
      .map((part, i) => Number(part) | (mask[i] ^ 0xff))
      .join('.');
  });
  return [...new Set(broadcasts)];
}

async function callOn(address: string, { signal }: Run): Promise<FoundKit[]> {
  const { openKitLink, parseGreeting } = await import('../hw/drivers/kit/protocol.js');
  const link = await openKitLink(address);
  const kits: FoundKit[] = [];
  link.listen((data, from) => {
    const greeting = parseGreeting(data.toString('latin1'));
    if (!greeting) return;
    const { arrayType, deviceId = null, firmware } = greeting;
    const model = (modelToRead(arrayType).model ?? unsupportedOfType(arrayType))?.name ?? null;
    kits.push({ address: from.address, port: from.port, model, arrayType, deviceId, firmware });
  });
  try {
    for (let calls = 0; calls < CALLS.count; calls++) {
      link.send('call');
      await setTimeout(CALLS.everyMs);
      await breathe(signal);
    }
    return kits;
  } finally {
    link.close();
  }
}

/** Lists the kits that answer. It binds none of them. */
export async function discover(options: DiscoverOptions = {}): Promise<Discovery> {
  const run = startRun(options);
  const addresses = options.to === undefined ? broadcastAddresses() : [options.to];
  const skip = (error: unknown): FoundKit[] => {
    if (options.to !== undefined || run.signal?.aborted) throw error;
    run.warn('no-kit', asHtpaError(error).message);
    return [];
  };
  const answers = (await Promise.all(addresses.map((address) => callOn(address, run).catch(skip)))).flat();
  const kits = [...new Map(answers.map((kit) => [kit.address, kit])).values()].sort((a, b) =>
    a.address.localeCompare(b.address, 'en', { numeric: true }),
  );
  if (kits.length > 0) return conclude(run, { kits });
  throw deviceError(
    'no-kit',
    `No kit answers on ${addresses.join(', ') || 'any network'}.`,
    'Check its power, that this computer is on its network, and that no firewall blocks UDP. A shield that another computer has bound is silent. An ESP32 as access point is 192.168.4.1, and a Set without DHCP 192.168.240.122.',
  ).showing({ kits });
}
