import * as z from 'zod/mini';
import type { ByteReader } from './io/byte-reader.js';
import { parseVersionedJson } from './io/json-file.js';
import type { OutputFile } from './io/output-file.js';
import { lineError, readLines } from './io/text.js';

/** The lines are the same in all. A version stands for what the drivers send, as docs/formats.md lists. */
const VERSION = 3;
const FLUSH_LENGTH = 64 * 1024;

const hexText = z.string().check(z.regex(/^[0-9a-f]*$/));
const headSchema = z.object({
  format: z.literal('htpa-trace'),
  version: z._default(z.number(), 1),
  model: z.string(),
  simulated: z.boolean(),
  /** The I2C clock, where it was known. */
  fixedHz: z.optional(z.number().check(z.positive())),
  /** The I2C adapter's name, where it was known. */
  adapter: z.optional(z.string()),
});
const transactionSchema = z.object({
  /** Milliseconds since the bus was opened, at the end of the transfer. */
  t: z.number(),
  /** What EE_Enable selected, or the I2C address stood for. */
  to: z.enum(['sensor', 'memory']),
  hz: z.number(),
  tx: hexText,
  rx: hexText,
  /** On I2C: no acknowledge, or broken off. */
  broken: z.optional(z.boolean()),
});

export type TraceHead = Omit<z.infer<typeof headSchema>, 'format'>;
export type Transaction = z.infer<typeof transactionSchema>;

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

export interface Trace {
  head: TraceHead;
  transactions: Iterator<Transaction, void>;
  close(): void;
}

/** The transactions are read as they are asked for. */
export function parseTrace(reader: ByteReader): Trace {
  const lines = readLines(reader);
  const parse = <Shape>({ number, text }: { number: number; text: string }, schema: z.ZodMiniType<Shape>): Shape => {
    const result = schema.safeParse(parseVersionedJson(reader.name, 'a trace', text, VERSION));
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
