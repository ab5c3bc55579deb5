import { basename } from 'node:path';
import type { Place } from '../../core/tables/table.js';
import { tooLargeError } from '../io/size-limits.js';
import { conditionHolds, type Macro } from './c-expression.js';
import { OUTER_GUARD, type Guard } from './c-guards.js';
import type { Branch, Code, Declaration, Directive, Outline } from './c-outline.js';

const DEEPEST_INCLUDE = 50;

export interface Definition extends Macro {
  /** Absent for a macro that is only assumed. */
  source?: { directive: Directive; file: Outline };
  /** The definition that this one replaced with no #undef between them. */
  replaced?: Definition;
}

export type Definitions = ReadonlyMap<string, Definition>;

export interface Assumptions {
  /** Hold throughout, whatever the files define. */
  guards: Guard[];
  /** Taken, whatever their conditions say. */
  branches: Branch[];
  /** Defines that count as commented out. */
  dropped: ReadonlySet<Directive>;
}

/** Gets the selected code of the main file. It is `doubtful` inside an #if that could not be decided. */
export type CodeReader = (piece: Code | Declaration, macros: Definitions, doubtful: boolean) => void;

type Selection = 'yes' | 'no' | 'maybe';

export function macroNameOf({ rest }: Directive): string {
  return /^\w*/.exec(rest)?.[0] ?? '';
}

/** One pass of the preprocessor over a main file and the headers beside it. */
export class Preprocessor {
  readonly macros = new Map<string, Definition>([[OUTER_GUARD, { body: '1' }]]);
  readonly missingIncludes: (Place & { header: string })[] = [];
  /** A file that gives PCSCALEVAL as a constant of the language, and not as a macro. */
  scaleVariableIn?: string;
  private readonly entered = new Set<Outline>();
  private readonly guards: Map<string, Guard>;
  private readonly selections = new Map<Branch, Selection>();
  /** Whether this arm or an earlier one of its group was taken. */
  private readonly settled = new Map<Branch, Selection>();
  private readonly forced = new Map<Branch, boolean>();

  constructor(
    private readonly main: Outline,
    private readonly headers: Outline[],
    private readonly assumed: Assumptions,
    private readonly onCode?: CodeReader,
  ) {
    this.guards = new Map(assumed.guards.map((guard) => [guard.macro, guard]));
    for (const { macro, defined, value } of this.guards.values()) {
      if (defined) this.macros.set(macro, { body: value ?? '1' });
      else this.macros.delete(macro);
    }
    for (const branch of assumed.branches) {
      this.forced.set(branch, true);
      for (let arm = branch.earlier; arm; arm = arm.earlier) this.forced.set(arm, false);
    }
  }

  /** `prelude` is read first, as by a program that includes those headers and then the main file. */
  run(prelude: Outline[]): this {
    this.entered.add(this.main);
    for (const header of prelude) this.include(header, 'yes', 0);
    this.read(this.main, 'yes', 0);
    return this;
  }

  /** Each header is read once, as its include guard would have it. */
  private include(header: Outline, selection: Selection, depth: number): void {
    if (this.entered.has(header)) return;
    if (depth > DEEPEST_INCLUDE) throw tooLargeError(this.main.path, `${DEEPEST_INCLUDE} nested #include lines`);
    this.entered.add(header);
    this.read(header, selection, depth);
  }

  private read(file: Outline, whole: Selection, depth: number): void {
    for (const piece of file.pieces) {
      const selection = this.selectionOf(piece.branch, whole);
      if (selection === 'no') continue;
      if (piece.kind !== 'directive') {
        if (piece.kind === 'code' && /\bPCSCALEVAL\s*[={]/.test(piece.text)) this.scaleVariableIn ??= file.path;
        if (file === this.main) this.onCode?.(piece, this.macros, selection === 'maybe');
      } else if (piece.keyword === 'define' || piece.keyword === 'undef') this.define(piece, file, selection);
      else if (piece.keyword === 'include') {
        const name = basename(piece.rest.slice(1, -1).replaceAll('\\', '/'));
        const isNamed = ({ path }: Outline): boolean => basename(path).toLowerCase() === name.toLowerCase();
        const header = isNamed(this.main) ? this.main : this.headers.find(isNamed);
        if (header) this.include(header, selection, depth + 1);
        else if (piece.rest.startsWith('"') && file === this.main)
          this.missingIncludes.push({ line: piece.line, header: name });
      }
    }
  }

  /** An arm is decided when it is first met, which is at the directive that opens it. */
  private selectionOf(branch: Branch | undefined, whole: Selection): Selection {
    if (!branch) return whole;
    const known = this.selections.get(branch);
    if (known) return known;
    const outer = this.selectionOf(branch.outer, whole);
    const before = (branch.earlier && this.settled.get(branch.earlier)) ?? 'no';
    const holds =
      outer !== 'no' && before !== 'yes' && (this.forced.get(branch) ?? conditionHolds(branch.condition, this.macros));
    const isSure = holds === true && outer === 'yes' && before === 'no';
    const selection = holds === false ? 'no' : isSure ? 'yes' : 'maybe';
    this.settled.set(branch, holds === undefined ? 'maybe' : holds ? 'yes' : before);
    this.selections.set(branch, selection);
    return selection;
  }

  private define(directive: Directive, file: Outline, selection: Selection): void {
    const name = macroNameOf(directive);
    const guard = this.guards.get(name);
    if (guard && (!guard.defined || guard.value !== undefined || directive.keyword === 'undef')) return;
    if (this.assumed.dropped.has(directive)) return;
    const source = { directive, file };
    const text = directive.rest.slice(name.length);
    if (selection === 'maybe') this.macros.set(name, { source, doubtful: true });
    else if (directive.keyword === 'undef') this.macros.delete(name);
    else {
      // A stray semicolon is harmless where firmware uses the macro at the end of a statement.
      const body = text.startsWith('(') ? undefined : text.replace(/;$/, '').trim();
      this.macros.set(name, { source, body, replaced: this.macros.get(name) });
    }
  }
}
