// C's constant expressions, as they stand in #if lines, defines and initialisers.

export interface Macro {
  /** Undefined where the text is not known: the macro takes arguments, or its #if could not be decided. */
  body?: string;
  /** It is not even known whether the macro is defined. */
  doubtful?: boolean;
}

type Macros = ReadonlyMap<string, Macro>;
/** Integers are bigints, so that they divide as in C. */
type Value = bigint | number;

/** Bounds the work and the depth of recursion, whatever the macros expand to. */
const MOST_TOKENS = 500;
const TOKEN = /\.?\d(?:[eE][+-]|[\w.])*|\w+|<<|>>|[<>=!]=|&&|\|\||\S/g;
const TYPE_WORD = /^(?:const|float|double|(?:un)?signed|char|short|int|long|size_t|u?int(?:8|16|32|64)_t)$/;
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, i) => level.split(' ').map((operator) => [operator, i] as const)));

class Unreadable extends Error {}

function truth(holds: boolean): bigint {
  return holds ? 1n : 0n;
}

function expand(text: string, macros: Macros, isCondition: boolean): string[] {
  const expanded: string[] = [];
  let budget = MOST_TOKENS;
  const add = (source: string, within: string[]): void => {
    if (source.length > 20 * MOST_TOKENS) throw new Unreadable();
    const tokens = source.match(TOKEN) ?? [];
    if ((budget -= tokens.length) < 0) throw new Unreadable();
    for (let i = 0; i < tokens.length; i++) {
      const token = tokens[i];
      const macro = within.includes(token) ? undefined : macros.get(token);
      if (isCondition && token === 'defined') {
        const bracketed = tokens[i + 1] === '(';
        const tested = macros.get(tokens[i + (bracketed ? 2 : 1)]);
        if (tested?.doubtful) throw new Unreadable();
        expanded.push(tested ? '1' : '0');
        i += bracketed ? 3 : 1;
      } else if (!macro) expanded.push(isCondition && /^[A-Za-z_]/.test(token) ? `${truth(token === 'true')}` : token);
      else if (macro.body === undefined) throw new Unreadable();
      else add(macro.body, [...within, token]);
    }
  };
  add(text, []);
  return expanded;
}

function literal(token: string): Value {
  const integer = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)[ul]{0,3}$/i.exec(token)?.[1];
  if (integer !== undefined) return BigInt(integer.replace(/^0(?=\d)/, '0o'));
  if (!/^(?:(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)[fl]?$/i.test(token)) throw new Unreadable();
  return parseFloat(token);
}

function cast(type: string, value: Value): Value {
  if (type.includes('float')) return Math.fround(Number(value));
  if (type.includes('double')) return Number(value);
  if (!Number.isFinite(Number(value))) throw new Unreadable();
  const named = type.includes('char') ? 8 : type.includes('short') ? 16 : type.includes('long') ? 64 : 32;
  const bits = Number(/\d+/.exec(type)?.[0] ?? named);
  const whole = typeof value === 'bigint' ? value : BigInt(Math.trunc(value));
  return /unsigned|uint|size_t/.test(type) ? BigInt.asUintN(bits, whole) : BigInt.asIntN(bits, whole);
}

const TESTS: Partial<Record<string, (a: number, b: number) => boolean>> = {
  '||': (a, b) => a !== 0 || b !== 0,
  '&&': (a, b) => a !== 0 && b !== 0,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};
const ON_REALS: Partial<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};
const ON_INTEGERS: Record<string, (a: bigint, b: bigint) => bigint | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0n ? undefined : a / b),
  '%': (a, b) => (b === 0n ? undefined : a % b),
  '<<': (a, b) => (b < 0n || b > 63n ? undefined : a << b),
  '>>': (a, b) => (b < 0n || b > 63n ? undefined : a >> b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
};

function apply(operator: string, a: Value, b: Value): Value {
  const test = TESTS[operator];
  if (test) return truth(test(Number(a), Number(b)));
  const value =
    typeof a === 'bigint' && typeof b === 'bigint'
      ? ON_INTEGERS[operator](a, b)
      : ON_REALS[operator]?.(Number(a), Number(b));
  if (value === undefined) throw new Unreadable();
  return value;
}

class Parser {
  private position = 0;

  constructor(private readonly tokens: string[]) {}

  whole(): Value {
    const value = this.conditional();
    if (this.position < this.tokens.length) throw new Unreadable();
    return value;
  }

  private get next(): string {
    return this.tokens.at(this.position) ?? '';
  }

  private take(expected = this.next): string {
    if (this.next !== expected) throw new Unreadable();
    this.position++;
    return expected;
  }

  private conditional(): Value {
    const test = this.binary(0);
    if (this.next !== '?') return test;
    this.take();
    const ifTrue = this.conditional();
    this.take(':');
    const ifFalse = this.conditional();
    const value = Number(test) === 0 ? ifFalse : ifTrue;
    return typeof ifTrue === typeof ifFalse ? value : Number(value);
  }

  private binary(lowest: number): Value {
    let value = this.unary();
    for (let level; (level = PRECEDENCE.get(this.next) ?? -1) >= lowest;) {
      value = apply(this.take(), value, this.binary(level + 1));
    }
    return value;
  }

  private unary(): Value {
    const token = this.take();
    if (token === '+' || token === '-') return apply(token, 0n, this.unary());
    if (token === '!') return apply('==', 0n, this.unary());
    if (token === '~') return apply('^', -1n, this.unary());
    if (token !== '(') return literal(token);
    let type = '';
    while (TYPE_WORD.test(this.next)) type += ` ${this.take()}`;
    const inner = type ? undefined : this.conditional();
    this.take(')');
    return inner ?? cast(type, this.unary());
  }
}

function evaluate(text: string, macros: Macros, isCondition: boolean): number | undefined {
  try {
    const value = Number(new Parser(expand(text, macros, isCondition)).whole());
    return Number.isFinite(value) ? value : undefined;
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}

/** Undefined if the text is no constant that can be worked out. */
export function constantOf(text: string, macros: Macros): number | undefined {
  return evaluate(text, macros, false);
}

/** Whether an #if holds, or undefined if that cannot be worked out. */
export function conditionHolds(text: string, macros: Macros): boolean | undefined {
  const value = evaluate(text, macros, true);
  return value === undefined ? undefined : value !== 0;
}
