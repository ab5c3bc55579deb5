import { setTimeout } from 'node:timers/promises';
import { hasWrongTableMark, WRONG_TABLE_TEXT, wrongTableError } from '../../../core/checks/wrong-table-mark.js';
import { readingsFault } from '../../../core/engine/smoother.js';
import type { SensorFrame } from '../../../core/engine/source.js';
import { interruptedError } from '../../../core/errors.js';
import type { Warn } from '../../../core/findings.js';
import type { ArrayModel } from '../../../core/models/model.js';
import { median, within } from '../../../core/statistics.js';
import { round } from '../../../core/text.js';
import { frameLengths, splitWords } from '../../../formats/frames/arraysoft.js';
import type { Conversation } from './conversation.js';
import { PacketJoiner } from './packet-joiner.js';
import type { Greeting } from './protocol.js';
import { OTHER_STREAM, StreamWatch, type KitStage } from './stream-watch.js';

export interface KitStreamPlan {
  model: ArrayModel;
  payload: number;
  firmware: Greeting['firmware'];
  stage: KitStage;
  signal?: AbortSignal;
}

const AFTER_ABORT_MS = 300;
const POLL_MS = 4;
/** Ten seconds of the fastest kit. */
const MOST_WAITING_FRAMES = 600;
const PLAUSIBLE_DK = { ambient: [2330, 3980], scene: [1000, 15_000] } as const;

function typical(words: Uint16Array): number {
  return median(Array.from({ length: 15 }, (_, i) => words[Math.floor(((i + 0.5) * words.length) / 15)]));
}

/** Heimann's ULC firmware sends nothing else. Other sketches have such zeros at power-on, with a wild ambient. */
function hasOnlyTemperatures({ pixels, offsets, vdd, ptat, ambient }: SensorFrame): boolean {
  return (
    [offsets, vdd, ptat].every((words) => words.every((word) => word === 0)) &&
    within(typical(pixels), PLAUSIBLE_DK.scene) &&
    (ambient === null || within(ambient, PLAUSIBLE_DK.ambient))
  );
}

/** Why a frame is of no use, if it is not. */
function faultOf(frame: SensorFrame, { model, stage }: KitStreamPlan): string | undefined {
  if (hasOnlyTemperatures(frame)) return stage === 'temperature' ? undefined : OTHER_STREAM;
  // Nothing in a frame says what it holds. But digits lie near their offsets, and dK far below.
  const isRaw = typical(frame.pixels) > typical(frame.offsets) / 2;
  return readingsFault(frame, model) ?? (isRaw === (stage === 'raw') ? undefined : OTHER_STREAM);
}

/** As a sensor on a wire would have given it. */
function asFromSensor({ model, firmware, stage }: KitStreamPlan, frame: SensorFrame, warn: Warn): SensorFrame {
  const { ptat, atc, pixels } = frame;
  if (firmware === 'due') ptat.set(ptat.map((_, i) => ptat[(i % 2) * (ptat.length >> 1) + (i >> 1)]));
  // It sends VDD in their place.
  if (firmware === 'esp32') atc.fill(0);
  if (!hasWrongTableMark(model, pixels)) return frame;
  if (stage === 'temperature') throw wrongTableError();
  warn('wrong-table', `${WRONG_TABLE_TEXT} Those give no temperatures; the rest is right.`);
  return frame;
}

/** Endless. The kit is stopped when the loop over them ends. */
export async function* kitFrames(
  conversation: Conversation,
  plan: KitStreamPlan,
  warn: Warn,
): AsyncGenerator<SensorFrame> {
  const { model, signal } = plan;
  const joiner = new PacketJoiner(2 * frameLengths(model)[0], plan.payload);
  const watch = new StreamWatch(conversation, plan.stage);
  // The first frame may have begun under other trims. A DUE holds that one back by itself.
  let toDiscard = plan.firmware === 'due' ? 0 : 1;
  let [dropped, origin, abortedAt, wake] = [0, NaN, Infinity, (): void => undefined];
  let fault: string | undefined;
  const stop = conversation.listen((data, time) => {
    if (!joiner.add(data, time)) return watch.heard('answer', time);
    watch.heard('packet', time);
    joiner.keepNewest(MOST_WAITING_FRAMES);
    wake();
  });
  try {
    for (;;) {
      const now = performance.now();
      const joined = joiner.take(now);
      if (joined) {
        const frame = splitWords(model, new Uint16Array(joined.bytes.buffer, 0, joined.bytes.length / 2), null);
        fault = faultOf(frame, plan);
        dropped += joined.droppedBefore + Number(fault !== undefined);
        if (fault !== undefined || toDiscard-- > 0) continue;
        if (Number.isNaN(origin)) [origin, dropped] = [joined.time, 0];
        const time = round((joined.time - origin) / 1000, 6);
        yield asFromSensor(plan, { ...frame, time, droppedBefore: dropped }, warn);
        dropped = 0;
        watch.gotFrame();
        continue;
      }
      if (signal?.aborted) abortedAt = Math.min(abortedAt, now);
      if (now - abortedAt > AFTER_ABORT_MS) throw interruptedError();
      watch.look(now, fault);
      // A frame is taken a moment after its last packet, so packets wake only a loop that has nothing to wait for.
      await (now - watch.lastPacketAt < 2 * POLL_MS
        ? setTimeout(POLL_MS)
        : new Promise<void>((resolve) => ((wake = resolve), globalThis.setTimeout(resolve, 20))));
    }
  } finally {
    stop();
    conversation.rest();
  }
}
