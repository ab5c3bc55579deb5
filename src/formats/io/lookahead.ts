/** An iterator whose next items can be looked at before they are taken. */
export class Lookahead<Item> {
  private readonly queue: Item[] = [];

  constructor(private readonly items: Iterator<Item>) {}

  peek(distance = 0): Item | undefined {
    while (this.queue.length <= distance) {
      const next = this.items.next();
      if (next.done) return undefined;
      this.queue.push(next.value);
    }
    return this.queue[distance];
  }

  /** Up to `length` items, left in place. */
  head(length: number): Item[] {
    this.peek(length - 1);
    return this.queue.slice(0, length);
  }

  take(): Item | undefined {
    this.peek();
    return this.queue.shift();
  }

  *[Symbol.iterator](): Generator<Item> {
    for (let item = this.take(); item !== undefined; item = this.take()) yield item;
  }
}
