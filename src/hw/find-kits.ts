import { networkInterfaces } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import type { KitFamily } from '../core/models/kits.js';
import { modelToRead, unsupportedOfType } from '../core/models/unsupported.js';
import { yieldToSignals, type Task } from '../core/task.js';
import { openKitLink, parseGreeting } from './drivers/kit/protocol.js';

export interface FoundKit {
  address: string;
  port: number;
  /** Null for one that htpa does not know. */
  model: string | null;
  arrayType: number;
  deviceId: number | null;
  firmware: KitFamily;
}

const CALLS = { count: 6, everyMs: 250 };

export function broadcastAddresses(): string[] {
  const networks = Object.values(networkInterfaces()).flatMap((addresses = []) =>
    addresses.filter(({ family, internal }) => family === 'IPv4' && !internal),
  );
  const broadcasts = networks.map(({ address, netmask }) => {
    const mask = netmask.split('.').map(Number);
    const parts = address.split('.').map((part, i) => Number(part) | (mask[i] ^ 0xff));
    return parts.join('.');
  });
  return [...new Set(broadcasts)];
}

export async function findKitsAt(address: string, { signal }: Task): Promise<FoundKit[]> {
  const link = await openKitLink(address);
  const kits: FoundKit[] = [];
  link.listen((data, from) => {
    const greeting = parseGreeting(data);
    if (!greeting) return;
    const { arrayType, deviceId = null, firmware } = greeting;
    const model = (modelToRead(arrayType).model ?? unsupportedOfType(arrayType))?.name ?? null;
    kits.push({ address: from.address, port: from.port, model, arrayType, deviceId, firmware });
  });
  try {
    // One host has said all once it answers. Behind a broadcast address there may always be another kit.
    const isDone = (): boolean => kits.some((kit) => kit.address === link.peer.address);
    for (let calls = 0; calls < CALLS.count && !isDone(); calls++) {
      link.send('call');
      for (const due = performance.now() + CALLS.everyMs; performance.now() < due && !isDone();) await setTimeout(5);
      await yieldToSignals(signal);
    }
    return kits;
  } finally {
    link.close();
  }
}
