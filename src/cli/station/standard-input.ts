import { createInterface } from 'node:readline';
import { isatty } from 'node:tty';
import { quote } from '../../core/text.js';
import { printable, printErr } from '../print.js';
import type { Inbox } from './inbox.js';

/** Passes the lines of a terminal or a script on, and returns the way to stop. */
export function readStandardInput(inbox: Inbox, onEnd: () => void): () => void {
  const { stdin: input, stderr: output } = process;
  const lines = createInterface({ input, output, terminal: isatty(0), prompt: '', historySize: 0 });
  let begunIn: number | undefined;
  const onKey = (): void => void (begunIn = lines.line.trim() === '' ? undefined : (begunIn ?? inbox.turn));
  input.on('keypress', onKey);
  lines.on('line', (line) => {
    const reason = isatty(0) ? inbox.offer(line, begunIn ?? inbox.turn) : inbox.queue(line);
    if (reason && line.trim() !== '') printErr(printable(`Ignored ${quote(line)}: ${reason}.`));
  });
  // The terminal is raw, so that Ctrl-C arrives as a key.
  lines.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  // Ctrl-Z would leave a sensor awake, and a verdict standing.
  lines.on('SIGTSTP', () => undefined);
  lines.on('error', onEnd).on('close', onEnd);
  return () => {
    input.off('keypress', onKey);
    lines.close();
  };
}
