import { setTimeout } from 'node:timers/promises';
import { hasWrongTableMark } from '../../../core/checks/wrong-table-mark.js';
import { readingsFault } from '../../../core/engine/smoother.js';
import type { SensorFrame } from '../../../core/engine/source.js';
import { deviceError, interruptedError, unsafeError, type HtpaError } from '../../../core/errors.js';
import type { Warn } from '../../../core/findings.js';
import { frameWords, layoutsOf, splitWords } from '../../../core/formats/frames/arraysoft.js';
import type { ArrayModel } from '../../../core/models/model.js';
import { median } from '../../../core/statistics.js';
import { round } from '../../../core/text.js';
import type { Conversation } from './conversation.js';
import { PacketJoiner } from './packet-joiner.js';
import type { Greeting } from './protocol.js';

export interface KitStreamPlan {
  model: ArrayModel;
  payload: number;
  firmware: Greeting['firmware'];
  stage: 'raw' | 'temperature';
  signal?: AbortSignal;
}

const SILENCE_MS = 1000;
/** Each request starts the stream afresh, and a DUE then holds six frames back. */
const REQUEST_MS = 7000;
const MOST_WITHOUT_FRAME_MS = 15_000;
const OTHER_STREAM = 'it sends the other stream';
const AFTER_ABORT_MS = 300;
const POLL_MS = 4;
/** Ten seconds of the fastest kit. */
const MOST_WAITING_FRAMES = 600;
/** The first may have begun under other trims. */
const DISCARDED_FRAMES = 1;

/** Nothing in a frame says what it holds. But digits lie near their offsets, and dK far below. */
function stageOf({ pixels, offsets }: SensorFrame): KitStreamPlan['stage'] {
  const sample = (words: Uint16Array): number =>
    median(Array.from({ length: 15 }, (_, i) => words[Math.floor(((i + 0.5) * words.length) / 15)]));
  return sample(pixels) > sample(offsets) / 2 ? 'raw' : 'temperature';
}

/** As a sensor on a wire would have given it. */
function asFromSensor({ model, firmware, stage }: KitStreamPlan, frame: SensorFrame, warn: Warn): SensorFrame {
  const { ptat, atc, pixels } = frame;
  if (firmware === 'due') ptat.set(ptat.map((_, i) => ptat[(i % 2) * (ptat.length >> 1) + (i >> 1)]));
  // It sends VDD in their place.
  if (firmware === 'esp32') atc.fill(0);
  if (!hasWrongTableMark(model, pixels)) return frame;
  const message =
    "The kit's firmware was built with the wrong look-up table, and marks 28 pixels at the top left to say so.";
  if (stage === 'temperature')
    throw unsafeError(
      'wrong-table',
      `${message} All its temperatures are wrong.`,
      "Build it with this sensor's table. Raw frames are right outside the mark: they need its memory, or --calibration FILE.",
    );
  warn('wrong-table', `${message} Those give no temperatures; the rest is right.`);
  return frame;
}

function noFramesError(sawPackets: boolean, fault: string | undefined): HtpaError {
  if (!sawPackets)
    return deviceError(
      'no-sensor',
      'The kit answered at first, and then fell silent.',
      'Check its power and its network, and that no other program has taken it.',
    );
  return deviceError(
    'bad-frames',
    `The kit gives no usable frame: ${fault ?? 'the network loses or swaps packets in every one'}.`,
    fault ? 'Check the sensor on the kit, and reset it.' : 'Move closer to the access point, or use a cable.',
  );
}

/** Endless. The kit is stopped when the loop over them ends. */
export async function* kitFrames(talk: Conversation, plan: KitStreamPlan, warn: Warn): AsyncGenerator<SensorFrame> {
  const { model, stage, signal } = plan;
  const joiner = new PacketJoiner(2 * frameWords(layoutsOf(model)[0]), plan.payload);
  const at = { packet: 0, frame: performance.now(), call: 0, request: -Infinity, abort: Infinity, origin: NaN };
  let [seen, dropped, wake] = [0, 0, (): void => undefined];
  let fault: string | undefined;
  const stop = talk.listen((data, time) => {
    const silence = time - at.packet;
    if (!joiner.add(data, time)) return;
    if (at.call > at.packet && at.packet > 0 && silence > SILENCE_MS) joiner.noteSilence(silence);
    joiner.keepNewest(MOST_WAITING_FRAMES);
    at.packet = time;
    wake();
  });
  try {
    for (;;) {
      const now = performance.now();
      const joined = joiner.take(now);
      if (joined) {
        const words = new Uint16Array(joined.bytes.buffer, 0, joined.bytes.length / 2);
        const frame = splitWords(model, words, null);
        fault = readingsFault(frame, model) ?? (stageOf(frame) === stage ? undefined : OTHER_STREAM);
        dropped += joined.droppedBefore + Number(fault !== undefined);
        if (fault !== undefined || ++seen <= DISCARDED_FRAMES) continue;
        if (Number.isNaN(at.origin)) [at.origin, dropped] = [joined.time, 0];
        yield asFromSensor(
          plan,
          { ...frame, time: round((joined.time - at.origin) / 1000, 6), droppedBefore: dropped },
          warn,
        );
        [dropped, at.frame] = [0, performance.now()];
        continue;
      }
      if (signal?.aborted) at.abort = Math.min(at.abort, now);
      if (now - at.abort > AFTER_ABORT_MS) throw interruptedError();
      if (now - at.frame > MOST_WITHOUT_FRAME_MS)
        throw noFramesError(at.packet > 0 && now - at.packet < 2 * SILENCE_MS, fault);
      const silence = now - Math.max(at.packet, at.request);
      if (silence > REQUEST_MS || (fault === OTHER_STREAM && now - at.request > SILENCE_MS)) {
        talk.link.send('bind');
        for (let i = 0; i <= talk.tries; i++) talk.link.send(stage === 'raw' ? 'raw' : 'temperatures');
        [at.request, fault] = [now, undefined];
      } else if (silence > SILENCE_MS && now - at.call > SILENCE_MS) {
        // Another host's search takes a sketch's stream away, and any datagram of ours brings it back.
        talk.link.send('call');
        at.call = now;
      }
      // A frame is taken a moment after its last packet, so packets wake only a loop that has nothing to wait for.
      await (now - at.packet < 2 * POLL_MS
        ? setTimeout(POLL_MS)
        : new Promise<void>((resolve) => ((wake = resolve), globalThis.setTimeout(resolve, 20))));
    }
  } finally {
    stop();
    talk.rest();
  }
}
