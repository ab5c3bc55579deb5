// The operator's side of a station: the terminal, and perhaps a page.
import { setImmediate, setTimeout } from 'node:timers/promises';
import { isatty } from 'node:tty';
import chalk from 'chalk';
import { hasNoStandardInput } from '../../formats/io/pipes.js';
import type { Prompt, StationOptions } from '../../operations/station/options.js';
import type { Shift, StationUnit } from '../../operations/station/shift.js';
import { runStation, type ShiftReport } from '../../operations/station/station.js';
import { alert, outcome, sections } from '../layout.js';
import { printable, printErr, printOut, printWarning } from '../print.js';
import { assertWebOptions, type WebOptions } from '../web/options.js';
import { StationPage } from '../web/station-page.js';
import { Inbox } from './inbox.js';
import { readStandardInput } from './standard-input.js';
import { unitSummary } from './unit-summary.js';

export type DeskOptions = Omit<StationOptions, 'serials'> & WebOptions & { signal: AbortSignal };

/** A prompt opens this long after the last answer, so that a doubled Enter cannot confirm it unread. */
const DOUBLED_ENTER_MS = 500;

function unitText(unit: StationUnit): string {
  const { serial, reasons, alerts } = unitSummary(unit);
  return sections(
    ...reasons.map(printable),
    unit.folder !== undefined && printable(`The record is in ${unit.folder}.`),
    ...alerts.map(alert),
    `${unit.outcome === 'ERROR' ? chalk.yellow.bold('ERROR') : outcome(unit.ok).text}: ${printable(serial)}\n`,
  );
}

/** Keys that were pressed while this thread was busy must be read before the next question opens. */
async function readPendingKeys(): Promise<void> {
  // The second turn of the event loop is sure to come after a poll for input.
  await setImmediate();
  await setImmediate();
}

export class Desk {
  private readonly inbox = new Inbox();
  private page?: StationPage;

  constructor(
    private readonly options: DeskOptions,
    private readonly asJson: boolean,
    private readonly clearProgress: () => void,
  ) {}

  async run(): Promise<ShiftReport> {
    const { web, port, host, ...options } = this.options;
    assertWebOptions({ web, port, host });
    const page = (this.page = web ? new StationPage(this.inbox) : undefined);
    const address = await page?.server.listen({ port, host }, options.onWarning);
    // A service has no standard input, and its page must outlast that.
    const stopReading = readStandardInput(this.inbox, () => (web && hasNoStandardInput()) || this.inbox.end());
    try {
      return await runStation({
        ...options,
        serials: this.serials(address),
        onPrompt: (prompt) => this.confirms(prompt),
        onUnit: (unit, shift) => this.show(unit, shift),
        onFrame: page && ((frame, recipe) => page.showFrame(frame, recipe)),
        // The same warning is news for each unit.
        onWarning: (_, message) => this.print(printWarning, message),
      });
    } finally {
      stopReading();
      page?.server.close();
    }
  }

  private print(printer: (text: string) => void, text: string): void {
    this.clearProgress();
    printer(text);
  }

  private async *serials(address: string | undefined): AsyncGenerator<string> {
    if (address) this.print(this.asJson ? printErr : printOut, `The operator's page is at ${address}`);
    for (;;) {
      if (isatty(0)) this.print(printErr, 'Fit a sensor, and scan its serial. Ctrl-D ends the shift.');
      const answer = this.inbox.ask(true, this.options.signal);
      this.page?.update({ phase: 'ready', prompt: 'Fit a sensor, and scan its serial.' });
      const serial = await answer;
      if (serial === undefined) return;
      this.page?.update({ phase: 'testing', serial, prompt: 'Testing…', verdict: undefined, picture: undefined });
      yield serial;
    }
  }

  private async confirms({ name, prompt, signal }: Prompt): Promise<boolean> {
    const { sim, startGpio } = this.options;
    const hasOperator = !sim || isatty(0) || this.page !== undefined || startGpio !== undefined;
    const text = `${prompt} Then press ${startGpio === undefined ? 'Enter' : 'the start button'}.`;
    await setTimeout(Math.max(0, this.inbox.answeredAt + DOUBLED_ENTER_MS - performance.now()));
    await readPendingKeys();
    this.print(printErr, printable(`${name}: ${hasOperator ? text : prompt}`));
    if (!hasOperator) return true;
    const answer = this.inbox.ask(false, signal);
    this.page?.update({ phase: 'prompt', prompt: text });
    const isReady = (await answer) !== undefined;
    if (isReady || signal.aborted) this.page?.update({ phase: 'testing', prompt: `Testing: ${name}…` });
    return isReady;
  }

  private async show(unit: StationUnit, shift: Shift): Promise<void> {
    await readPendingKeys();
    this.print(printOut, this.asJson ? JSON.stringify(unit) : unitText(unit));
    this.page?.showUnit(unit, shift);
  }
}
