import { writeWholeFile } from '../../core/formats/io/output-file.js';

const ENTER = '\x1b[?1049h\x1b[?25l';
const LEAVE = '\x1b[0m\x1b[?25h\x1b[?1049l';
const CTRL_C = '\x03';

/** The terminal's alternate screen with single keys, until `restore`. */
export class Screen {
  quit = false;
  private readonly keys = process.stdin.isTTY ? process.stdin : undefined;
  private readonly onExit = (): void => this.restore();

  constructor() {
    process.once('exit', this.onExit);
    writeWholeFile('-', ENTER);
    this.keys?.setRawMode(true).on('error', () => (this.quit = true));
    this.keys?.on('data', (data) => {
      const key = data.toString();
      // In raw mode the terminal no longer makes the signal itself.
      if (key.includes(CTRL_C)) process.kill(process.pid, 'SIGINT');
      else if (/q/i.test(key) || key === '\x1b') this.quit = true;
    });
  }

  get hasKeys(): boolean {
    return this.keys !== undefined;
  }

  get size(): { columns: number; rows: number } {
    return { columns: process.stdout.columns || 80, rows: process.stdout.rows || 24 };
  }

  restore(): void {
    process.off('exit', this.onExit);
    try {
      this.keys?.setRawMode(false).pause();
      writeWholeFile('-', LEAVE);
    } catch {
      // The terminal is gone, as after a dropped SSH connection.
    }
  }
}
