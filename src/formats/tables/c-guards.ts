// What has to be defined for a compiler to reach a place in a C file.
import { conditionHolds } from './c-expression.js';
import type { Branch } from './c-outline.js';

/** Wraps all the tables of a file, and names none of them. */
export const OUTER_GUARD = 'ReadToFromTable';
const MOST_WAYS = 16;
const MOST_EARLIER_ARMS = 500;
const LONGEST_CONDITION = 2000;

/** One term of a condition. */
export interface Guard {
  macro: string;
  defined: boolean;
  /** For `#if SENSOR == 2`. */
  value?: string;
  /** That of its #if. */
  depth: number;
}

/** The arms that hold a piece, outermost first. */
export function branchesTo(innermost: Branch | undefined): Branch[] {
  const branches: Branch[] = [];
  for (let branch = innermost; branch; branch = branch.outer) branches.unshift(branch);
  return branches;
}

function earlierArms(branch: Branch): Branch[] {
  const arms: Branch[] = [];
  for (let arm = branch.earlier; arm && arms.length < MOST_EARLIER_ARMS; arm = arm.earlier) arms.push(arm);
  return arms;
}

/** A condition as alternatives, each of terms that must all hold. Terms of other forms are left out. */
function alternativesOf({ condition, depth }: Branch): Guard[][] {
  if (condition.length > LONGEST_CONDITION || /!\s*\(.*(?:&&|\|\|)/.test(condition)) return [[]];
  return condition.split('||').map((alternative) =>
    alternative.split('&&').flatMap((term) => {
      const plain = term.replace(/[()\s]+/g, ' ').trim();
      const [, not, macro, value] = /^(! ?)?(?:defined )?([A-Za-z_]\w*)(?: ?== ?(\w+))?$/.exec(plain) ?? [];
      return macro === undefined ? [] : [{ macro, defined: !not, value, depth }];
    }),
  );
}

/** What keeps an arm from being taken. */
function negationOf(branch: Branch): Guard[] {
  return alternativesOf(branch).flatMap((terms) =>
    terms.length === 1 && terms[0].value === undefined ? [{ ...terms[0], defined: !terms[0].defined }] : [],
  );
}

/** Inside `#if 0`, or after `#if 1`. */
function isDead(branch: Branch): boolean {
  const isConstant = ({ condition }: Branch, value: boolean): boolean =>
    (!/\b[A-Za-z_]/.test(condition) && conditionHolds(condition, new Map()) === value) ||
    (!value && /^0\s*&&[^|?]*$/.test(condition));
  return isConstant(branch, false) || earlierArms(branch).some((arm) => isConstant(arm, true));
}

/** The sets of guards that lead into an arm: several for `A || B`, and none for dead code. */
export function waysInto(innermost: Branch | undefined): Guard[][] {
  let ways: Guard[][] = [[]];
  for (const branch of branchesTo(innermost)) {
    if (isDead(branch)) return [];
    const passed = earlierArms(branch).flatMap(negationOf);
    const alternatives = alternativesOf(branch).slice(0, MOST_WAYS);
    ways = ways.flatMap((way) => alternatives.map((terms) => [...way, ...passed, ...terms])).slice(0, MOST_WAYS);
  }
  return ways;
}

/** The guard that names the sensor. */
export function namingGuard(guards: Guard[]): Guard | undefined {
  return guards.findLast(({ macro, defined }) => defined && macro !== OUTER_GUARD);
}
