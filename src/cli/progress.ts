import { isatty } from 'node:tty';
import { SingleBar } from 'cli-progress';

const SHOW_AFTER_MS = 400;

/** A progress bar on stderr. It shows only on a terminal, and only once the work has proved long. */
export class Progress {
  private bar?: SingleBar;
  private label?: string;
  private since?: number;
  private readonly isTerminal = isatty(2);

  update(label: string, done: number, total?: number): void {
    this.since ??= performance.now();
    if (!this.isTerminal || performance.now() - this.since < SHOW_AFTER_MS) return;
    if (label !== this.label && done < (total ?? Infinity)) {
      this.clear();
      const format = total === undefined ? `${label}: {value}` : `${label} {bar} {percentage}%`;
      // The bar's own switch for line wrapping would outlive a killed process.
      this.bar = new SingleBar({
        format,
        clearOnComplete: true,
        linewrap: true,
        barsize: 30,
        barCompleteChar: '█',
        barIncompleteChar: '░',
      });
      this.bar.start(total ?? Infinity, done);
      this.label = label;
    }
    if (done >= (total ?? Infinity)) this.clear();
    else this.bar?.update(done);
  }

  clear(): void {
    this.bar?.stop();
    this.bar = undefined;
    this.label = undefined;
  }
}
