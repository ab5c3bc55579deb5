// Number-to-text is the whole cost of a CSV, so digits come from tables, four bytes at a time.

const SMALL = 10_000;
/** Room for any number in any notation, and what follows it. */
const LONGEST_NUMBER = 32;

function pack(text: string): number {
  return Buffer.from(text.padEnd(4, '\0'), 'latin1').readInt32LE();
}

const WHOLE = new Int32Array(SMALL);
const PADDED = new Int32Array(SMALL);
for (let value = 0; value < SMALL; value++) {
  const padded =
    0x30303030 +
    Math.floor(value / 1000) +
    ((Math.floor(value / 100) % 10) << 8) +
    ((Math.floor(value / 10) % 10) << 16) +
    ((value % 10) << 24);
  PADDED[value] = padded;
  WHOLE[value] = padded >>> (8 * (4 - lengthOf(value)));
}

function lengthOf(value: number): number {
  return value < 100 ? (value < 10 ? 1 : 2) : value < 1000 ? 3 : 4;
}

/** Collects the text of one frame. */
export class TextBuffer {
  private bytes = Buffer.alloc(1 << 16);
  private view = new DataView(this.bytes.buffer);
  private length = 0;
  private readonly scale: number;
  /** The point, the decimals and a comma. */
  private readonly endings: Int32Array;
  private readonly endingLength: number;

  constructor(
    private readonly decimals: number,
    private readonly noValue: string,
  ) {
    const ending = (fraction: number): string =>
      decimals === 0 ? ',' : `.${String(fraction).padStart(decimals, '0')},`;
    this.scale = 10 ** decimals;
    this.endings = Int32Array.from({ length: this.scale }, (_, fraction) => pack(ending(fraction)));
    this.endingLength = ending(0).length;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    this.length += this.bytes.write(text, this.length);
  }

  /** The values from `start` up to `end`, with commas between them. */
  numbers(values: Float64Array, start: number, end: number): void {
    this.reserve(LONGEST_NUMBER * (end - start));
    const { view, scale, endings, endingLength } = this;
    let at = this.length;
    for (let i = start; i < end; i++) {
      const value = values[i];
      const size = Math.abs(value) * scale + 0.5;
      if (!(size < SMALL * SMALL)) {
        at += this.bytes.write(`${Number.isFinite(value) ? value.toFixed(this.decimals) : this.noValue},`, at);
        continue;
      }
      const scaled = size | 0;
      if (value < 0 && scaled > 0) view.setUint8(at++, 0x2d);
      const whole = scale === 100 ? (scaled / 100) | 0 : (scaled / scale) | 0;
      if (whole < SMALL) {
        view.setInt32(at, WHOLE[whole], true);
        at += lengthOf(whole);
      } else {
        const high = (whole / SMALL) | 0;
        view.setInt32(at, WHOLE[high], true);
        at += lengthOf(high);
        view.setInt32(at, PADDED[whole % SMALL], true);
        at += 4;
      }
      view.setInt32(at, endings[scaled - whole * scale], true);
      at += endingLength;
    }
    this.length = at - 1;
  }

  /** Empties the buffer. The bytes are valid until the next write. */
  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }

  private reserve(room: number): void {
    if (this.length + room <= this.bytes.length) return;
    const larger = Buffer.alloc(2 * (this.length + room));
    this.bytes.copy(larger);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
