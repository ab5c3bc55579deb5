/** Empty for a plain Enter, and undefined once no answer will come. */
type Answer = string | undefined;

/**
 * What the operator sends, as answers to one question at a time. A person's line counts only for the question that was
 * open when it was begun, so a scan during a test can never label the next unit. A script's lines wait their turn.
 */
export class Inbox {
  /** The number of the open question, or of the last. */
  turn = 0;
  /** Told of a scan that was ignored between two units. */
  onLostScan?: () => void;
  /** When a person last answered. */
  answeredAt = -Infinity;
  private readonly queued: string[] = [];
  private ended = false;
  private open?: { wantsSerial: boolean; answer: (line: Answer) => void };

  /** Returns why the line was ignored, if it was. */
  offer(line: string, turn: number): string | undefined {
    const [text, { open }] = [line.trim(), this];
    if (open?.wantsSerial && turn !== this.turn && text !== '') this.onLostScan?.();
    if (!open || turn !== this.turn) return 'the station was not waiting for it';
    if (open.wantsSerial !== (text !== '')) return open.wantsSerial ? 'a serial is due' : 'a unit is under test';
    this.answeredAt = performance.now();
    open.answer(text);
    return undefined;
  }

  queue(line: string): void {
    this.queued.push(line.trim());
    this.serve();
  }

  end(): void {
    this.ended = true;
    this.serve();
  }

  /** Waits for a serial, or else for an Enter. */
  ask(wantsSerial: boolean, signal: AbortSignal): Promise<Answer> {
    this.turn++;
    return new Promise((resolve) => {
      const giveUp = (): void => answer(undefined);
      const answer = (line: Answer): void => {
        signal.removeEventListener('abort', giveUp);
        this.open = undefined;
        resolve(line);
      };
      signal.addEventListener('abort', giveUp);
      this.open = { wantsSerial, answer };
      if (signal.aborted) giveUp();
      this.serve();
    });
  }

  private serve(): void {
    const { open, queued } = this;
    if (!open) return;
    while (open.wantsSerial && queued[0] === '') queued.shift();
    // A serial in place of an Enter confirms nothing, and stays for its own unit.
    if (queued.length > 0) open.answer(open.wantsSerial || queued[0] === '' ? queued.shift() : undefined);
    else if (this.ended) open.answer(undefined);
  }
}
