import * as z from 'zod/mini';
import type { ByteReader } from './io/byte-reader.js';
import { newerVersionError } from './io/file-errors.js';
import { isRecord } from './io/json-file.js';
import type { OutputFile } from './io/output-file.js';
import { lineError, readLines } from './io/text.js';

/** The lines are the same in all. A version stands for what the drivers send, as docs/formats.md lists. */
const VERSION = 3;
const FLUSH_LENGTH = 64 * 1024;

export interface TraceHead {
  version: number;
  model: string;
  simulated: boolean;
  /** The I2C clock, where it was known. */
  fixedHz?: number;
  /** The I2C adapter's name, where it was known. */
  adapter?: string;
}

export interface Transaction {
  /** Milliseconds since the bus was opened, at the end of the transfer. */
  t: number;
  /** What EE_Enable selected, or the I2C address stood for. */
  to: 'sensor' | 'memory';
  hz: number;
  /** Hex. */
  tx: string;
  rx: string;
  /** On I2C: no acknowledge, or broken off. */
  broken?: boolean;
}

export class TraceWriter {
  private pending: string;
  private heldBack = false;

  constructor(
    private readonly file: OutputFile,
    { version = VERSION, ...head }: Partial<TraceHead>,
  ) {
    this.pending = `${JSON.stringify({ format: 'htpa-trace', version, t: 0, ...head })}\n`;
  }

  add(transaction: Transaction): void {
    this.pending += `${JSON.stringify(transaction)}\n`;
    if (this.pending.length >= FLUSH_LENGTH && !this.heldBack) this.flush();
  }

  /** Keeps the rest in memory until `close`, so that the disk can neither fail nor block a transaction. */
  holdBack(): void {
    this.heldBack = true;
  }

  close(): void {
    try {
      this.flush();
    } finally {
      this.file.commit();
    }
  }

  private flush(): void {
    const { pending } = this;
    this.pending = '';
    this.file.write(pending);
  }
}

const hexText = z.string().check(z.regex(/^[0-9a-f]*$/));
const headSchema = z.object({
  format: z.literal('htpa-trace'),
  version: z._default(z.number(), 1),
  model: z.string(),
  simulated: z.boolean(),
  fixedHz: z.optional(z.number().check(z.positive())),
  adapter: z.optional(z.string()),
});
const transactionSchema = z.object({
  t: z.number(),
  to: z.enum(['sensor', 'memory']),
  hz: z.number(),
  tx: hexText,
  rx: hexText,
  broken: z.optional(z.boolean()),
});

export interface Trace {
  head: TraceHead;
  transactions: Iterator<Transaction, void>;
  close(): void;
}

/** The transactions are read as they are asked for. */
export function parseTrace(reader: ByteReader): Trace {
  const lines = readLines(reader);
  const parse = <Shape>({ number, text }: { number: number; text: string }, schema: z.ZodMiniType<Shape>): Shape => {
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      value = undefined;
    }
    if (isRecord(value) && Number(value.version) > VERSION)
      throw newerVersionError(reader.name, 'a trace', value.version, VERSION);
    const result = schema.safeParse(value);
    if (!result.success)
      throw lineError(reader.name, number, 'not a line of a bus trace', 'Record one with --trace FILE.');
    return result.data;
  };
  const head = parse(lines.next().value ?? { number: 1, text: '' }, headSchema);
  function* transactions(): Generator<Transaction, void> {
    for (const line of lines) yield parse(line, transactionSchema);
  }
  return { head, transactions: transactions(), close: () => reader.close() };
}
