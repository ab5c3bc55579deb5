import { htpaError, type HtpaError } from '../../../core/errors.js';
import { silentKitError, type Conversation } from './conversation.js';
import { SILENCE_MS } from './frame-clock.js';

export type KitStage = 'raw' | 'temperature';

/** A request may have been lost. But each starts the stream afresh, and a kit may need five seconds for that. */
const REQUEST_AGAIN_MS = { first: 2000, later: 6000 };
const MOST_WITHOUT_FRAME_MS = 15_000;
export const OTHER_STREAM = 'it sends the other stream';

function unusableFramesError(fault: string | undefined): HtpaError {
  return htpaError(
    'bad-frames',
    `The kit gives no usable frame: ${fault ?? 'the network loses or swaps packets in every one'}.`,
    fault ? 'Check the sensor on the kit, and reset it.' : 'Move closer to the access point, or use a cable.',
  );
}

function noStreamError(stage: KitStage): HtpaError {
  return htpaError(
    'no-sensor',
    stage === 'raw' ? 'The kit answers, but sends no raw frames.' : 'The kit answers, but sends no frames.',
    stage === 'raw'
      ? "Heimann's ULC firmware has none: --kit-temperatures takes its own temperatures. On any other, check the sensor."
      : 'Check the sensor on the kit, and reset it.',
  );
}

/** Keeps a kit's stream coming, and says why if it does not. */
export class StreamWatch {
  private readonly at = { packet: -Infinity, answer: -Infinity, call: -Infinity, request: 0, look: performance.now() };
  private requests = 0;
  /** Time in which this process stood still does not count. */
  private withoutFrameMs = 0;

  constructor(
    private readonly conversation: Conversation,
    private readonly stage: KitStage,
  ) {
    this.request();
  }

  get lastPacketAt(): number {
    return this.at.packet;
  }

  heard(what: 'packet' | 'answer', time: number): void {
    this.at[what] = time;
  }

  gotFrame(): void {
    this.withoutFrameMs = 0;
  }

  /** `fault` is that of the last frame. */
  look(now: number, fault: string | undefined): void {
    const { at, conversation } = this;
    const step = now - at.look;
    at.look = now;
    if (step > SILENCE_MS) return;
    this.withoutFrameMs += step;
    const silence = now - Math.max(at.packet, at.request);
    const isOverdue = silence > REQUEST_AGAIN_MS[this.requests === 1 ? 'first' : 'later'];
    const neverBegan = at.packet < 0 && isOverdue && this.requests > 1;
    if (neverBegan || this.withoutFrameMs > MOST_WITHOUT_FRAME_MS) {
      if (now - at.packet < 2 * SILENCE_MS) throw unusableFramesError(fault);
      throw now - at.answer < 3 * SILENCE_MS ? noStreamError(this.stage) : silentKitError();
    }
    if (isOverdue || (fault === OTHER_STREAM && at.packet - at.request > SILENCE_MS)) this.request();
    else if (silence > SILENCE_MS && now - at.call > SILENCE_MS) {
      // Another host's search takes a sketch's stream away, and any datagram of ours brings it back.
      conversation.send('call');
      at.call = now;
    }
  }

  private request(): void {
    const { conversation } = this;
    const { repeats } = conversation;
    if (this.requests++ > 0 || conversation.isResting) conversation.send('bind');
    for (let i = 0; i < repeats; i++) conversation.send(this.stage === 'raw' ? 'raw' : 'temperatures');
    this.at.request = performance.now();
  }
}
