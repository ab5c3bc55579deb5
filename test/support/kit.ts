// A small kit on loopback: an ESP32 shield with a 60x40d or a 32x32d, written from the protocol and not from the driver.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { capture } from '../../src/operations/capture/capture.js';
import { memoryOf } from './sim.js';

const SHAPES = {
  '60x40d': { type: 14, pixels: 2400, payload: 1158 },
  '32x32d': { type: 10, pixels: 1024, payload: 1292 },
};
const READ_COMMANDS = /^(Calling HTPA series devices|Bind HTPA series device|x Release HTPA series device|[GhKtx])$/;

export function packetsOf(bytes, payload) {
  const pieces = Array.from({ length: Math.ceil(bytes.length / payload) }, (_, i) =>
    bytes.subarray(i * payload, (i + 1) * payload),
  );
  return pieces.length > 2 ? pieces.map((piece, i) => Buffer.concat([Buffer.of(i + 1), piece])) : pieces;
}

/**
 * It repeats `sceneFrames` raw frames of the simulator's, which are left in scene.bds. Its own temperatures are all
 * 3000 dK. It must end stopped and released.
 */
export async function startKit(
  name,
  {
    memory = memoryOf(name).bytes,
    sent = memory.length,
    sceneFrames = 1,
    deaf = 0,
    edit,
    streaming,
    identity = 'MAC-ID: 00.00.00.00.00.00 IP: 000.000.000.000 DevID: 4000000001',
    ignores = '',
    everyMs,
    chunkMs = 0,
    onChunks = (chunks) => chunks,
  } = {},
) {
  const { type, pixels, payload } = SHAPES[name];
  await capture({ model: name, sim: { fast: true }, frames: sceneFrames, output: 'scene.bds' });
  const file = readFileSync('scene.bds');
  const scene = file.subarray(file.indexOf('\n') + 1);
  const frameBytes = scene.length / sceneFrames;
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const kit = {
    address: `127.0.0.1:${socket.address().port}`,
    heard: [],
    bound: Boolean(streaming),
    stream: streaming,
    frames: 0,
    queued: 0,
    longestQueue: 0,
    peer: undefined,
  };
  const send = (data) => kit.peer && socket.send(data, kit.peer.port, kit.peer.address);
  const hex = (at) => memory[at].toString(16).toUpperCase().padStart(2, '0');
  const answers = {
    C: () => send(`HTPA series responsed! I am Arraytype ${type} MODTYPE 011\r\n${identity}`),
    B: () => (
      send(kit.bound ? 'Device already bound\n\r' : 'HW Filter is 127.000.000.001 MAC 00.00.00.00.00.00\n\r'),
      (kit.bound = true)
    ),
    G: () => send(`HTPAxxxxxd\n\rBIAS: ${hex(0x61)}Clock: ${hex(0x62)}MBIT: ${hex(0x60)}BPA: ${hex(0x63)}PU: 88`),
    async h() {
      const image = Buffer.concat([memory, memory]).subarray(0, sent);
      const chunks = Array.from({ length: Math.floor(sent / 1000) + 1 }, (_, i) =>
        image.subarray(1000 * i, 1000 * i + 1000),
      );
      for (const chunk of onChunks(chunks, kit)) {
        if (chunkMs) await setTimeout(chunkMs);
        send(chunk);
      }
    },
    t: () => (kit.stream = 't'),
    K: () => (kit.stream = 'K'),
    x: (text) => Object.assign(kit, { stream: undefined, bound: kit.bound && text === 'x' }),
  };
  // Like a sketch, it finishes one command before it reads the next. With `everyMs` it reads as slowly as a DUE.
  let working = Promise.resolve();
  socket.on('message', (data, peer) => {
    kit.longestQueue = Math.max(kit.longestQueue, ++kit.queued);
    working = working.then(async () => {
      if (everyMs) await setTimeout(everyMs);
      const text = data.toString();
      kit.heard.push(text);
      kit.peer = peer;
      const isLost = kit.heard.filter((each) => each === text).length <= deaf;
      if (!isLost && !kit.dead && !ignores.includes(text[0])) await answers[text[0]]?.(text);
      kit.queued--;
    });
  });
  const timer = setInterval(() => {
    if (!kit.stream) return;
    const at = (kit.frames % sceneFrames) * frameBytes;
    const words = new Uint16Array(new Uint8Array(scene.subarray(at, at + frameBytes)).buffer);
    if (kit.stream === 'K') words.fill(3000, 0, pixels);
    edit?.(words, kit);
    kit.frames++;
    if (!kit.loses?.(kit.frames)) packetsOf(Buffer.from(words.buffer), payload).forEach(send);
    else send(packetsOf(Buffer.from(words.buffer), payload)[0]);
  }, 40);
  onTestFinished(async () => {
    await expect
      .poll(() => [kit.queued, kit.bound && !kit.dead, kit.stream], { timeout: 5000 })
      .toEqual([0, false, undefined]);
    clearInterval(timer);
    socket.close();
    expect(kit.heard.filter((text) => !READ_COMMANDS.test(text))).toEqual([]);
  });
  return kit;
}
