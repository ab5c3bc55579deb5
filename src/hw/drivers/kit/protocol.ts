// Heimann's UDP protocol. Most other single letters write to the sensor's memory.
import type { KitFamily } from '../../../core/models/kits.js';
import { openUdp, resolveEndpoint, type Endpoint, type UdpPort } from '../../transports/udp.js';

export const KIT_PORT = 30444;

/** All that can ever be sent to a kit. */
const COMMANDS = {
  call: 'Calling HTPA series devices',
  bind: 'Bind HTPA series device',
  settings: 'G',
  memory: 'h',
  temperatures: 'K',
  raw: 't',
  stop: 'x',
  release: 'x Release HTPA series device',
} as const;
export type KitCommand = keyof typeof COMMANDS;

export interface KitLink extends Omit<UdpPort, 'send'> {
  peer: Endpoint;
  send(command: KitCommand): void;
}

/** The only way to a kit's socket. It takes the name of a command, and never text. */
export async function openKitLink(address: string): Promise<KitLink> {
  const peer = await resolveEndpoint(address, KIT_PORT);
  const port = await openUdp(peer);
  return { ...port, peer, send: (command) => port.send(COMMANDS[command]) };
}

export interface Greeting {
  arrayType: number;
  deviceId?: number;
  firmware: KitFamily;
}

/** Also while a kit streams: no frame or memory begins like one of these. */
export function isAnswer(data: Buffer): boolean {
  return /^(?:HTPA|HW.Filter|Device already|STOP!|Calibration)[ -~\r\n]*$/.test(data.toString('latin1', 0, 16));
}

/** The sketches print a sensor's ID with nine digits or more. A shorter number is one that a user gave to a Set. */
const SENSOR_ID = /DevID: *(\d{9,})/;
const DUE_MAC = '2C.F7.F1.08.19.6C';

function firmwareOf(greeting: string): KitFamily {
  if (/MAC-ID: *00(?:\.00){5}/.test(greeting)) return 'esp32';
  // The owner of a DUE may have edited its MAC, and a Set may have the same version.
  const isLikeDue = greeting.includes('v.0.01') && SENSOR_ID.test(greeting) && !greeting.includes('Emission');
  return isLikeDue || greeting.includes(DUE_MAC) ? 'due' : 'set';
}

export function parseGreeting(data: Buffer): Greeting | undefined {
  const text = data.toString('latin1');
  const arrayType = /^HTPA series respon\w+! I am Arraytype +(\d+)/.exec(text)?.[1];
  if (arrayType === undefined) return undefined;
  const firmware = firmwareOf(text);
  const id = (firmware === 'set' ? SENSOR_ID : /DevID: *(\d+)/).exec(text)?.[1];
  return { arrayType: Number(arrayType), deviceId: id === undefined ? undefined : Number(id), firmware };
}

export function isBindAnswer(data: Buffer): boolean {
  return /^(?:HW Filter is|Device already bound)/.test(data.toString('latin1', 0, 20));
}

/** The user trims, in the order of the memory. */
export function parseSettings(data: Buffer): Uint8Array | undefined {
  const pattern = /BIAS: *([\dA-F]+)\s*Clock: *([\dA-F]+)\s*MBIT: *([\dA-F]+)\s*BPA: *([\dA-F]+)\s*PU/;
  const match = pattern.exec(data.toString('latin1'));
  return match ? Uint8Array.from([3, 1, 2, 4], (group) => parseInt(match[group], 16)) : undefined;
}
