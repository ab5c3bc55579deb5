import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { htpaError, messageOf } from '../../core/errors.js';
import { quote } from '../../core/text.js';

export interface Endpoint {
  address: string;
  port: number;
}

/** `time` is in milliseconds. */
export type Listener = (data: Buffer, from: Endpoint, time: number) => void;

export interface UdpPort {
  /** On its way when this returns, so that it works as the process exits. A datagram may be lost anyway. */
  send(data: string): void;
  /** Returns the way to stop listening. */
  listen(listener: Listener): () => void;
  close(): void;
}

/** Seconds of the largest frames, where the system allows it. */
const RECEIVE_BUFFER = 8 << 20;

export async function resolveEndpoint(text: string, usualPort: number): Promise<Endpoint> {
  const [, host, digits] = /^([\w.-]+)(?::(\d{1,5}))?$/.exec(text.trim()) ?? [];
  const port = Number(digits || usualPort);
  // Kits print their address with leading zeros, which a resolver would take for octal.
  const numbers = /^[\d.]+$/.test(host) ? host.split('.').map(Number) : undefined;
  if (!host || port < 1 || port > 0xffff || (numbers && (numbers.length !== 4 || numbers.some((part) => part > 255))))
    throw htpaError(
      'bad-address',
      `${quote(text)} is not an address.`,
      'Write it like 192.168.4.1 or 192.168.4.1:30444.',
    );
  if (numbers) return { address: numbers.join('.'), port };
  const { address } = await lookup(host, 4).catch((cause: unknown) => {
    throw htpaError('no-kit', `Cannot find the host ${host}: ${messageOf(cause)}.`, 'Give its IP address.');
  });
  return { address, port };
}

async function bound(port: number, address?: string): Promise<Socket> {
  // Node's own look-up would put each send off until the next tick.
  const socket = createSocket({ type: 'udp4', lookup: (host, _, done) => done(null, host, 4) });
  try {
    const listening = once(socket, 'listening');
    socket.bind({ port, address: address ?? '0.0.0.0', exclusive: true });
    await listening;
    socket.setBroadcast(true);
    return socket;
  } catch (error) {
    socket.close();
    throw error;
  }
}

/** Connecting a datagram socket sends nothing, and asks the routing table. */
async function localAddressTowards({ address, port }: Endpoint): Promise<string> {
  const probe = await bound(0);
  try {
    const connected = once(probe, 'connect');
    probe.connect(port, address);
    await connected;
    return probe.address().address;
  } finally {
    probe.close();
  }
}

/** Some peers answer only to their own port number, so that is taken where it is free. */
export async function openUdp(peer: Endpoint): Promise<UdpPort> {
  let socket: Socket;
  try {
    const local = await localAddressTowards(peer);
    socket = await bound(peer.port, local).catch(() => bound(0, local));
  } catch (cause) {
    throw htpaError(
      'no-kit',
      `There is no way to ${peer.address}: ${messageOf(cause)}.`,
      'Join the network of the kit, and check the address.',
    );
  }
  const listeners = new Set<Listener>();
  socket
    .on('error', () => undefined)
    .on('message', (data, from) => {
      const time = performance.now();
      for (const listener of listeners) listener(data, from, time);
    });
  for (let size = RECEIVE_BUFFER; size > socket.getRecvBufferSize(); size >>= 1) {
    try {
      socket.setRecvBufferSize(size);
      break;
    } catch {
      // Linux trims a request that is too large, and macOS refuses it.
    }
  }
  return {
    send: (data) => socket.send(data, peer.port, peer.address, () => undefined),
    listen: (listener) => (listeners.add(listener), () => void listeners.delete(listener)),
    close: () => void socket.close(),
  };
}
