const FLAG = /(?<![\w-])--([a-z][a-z0-9-]*)/g;
/** A command line in quotes has flags of its own. */
const QUOTED = /"[^"]*"/g;

/** Leaves out the sentences that advise a flag which the user's command does not have. */
export function withoutForeignFlags(advice: string, flags: readonly string[] | undefined): string {
  if (!flags) return advice;
  const fits = (sentence: string): boolean =>
    [...sentence.replace(QUOTED, '').matchAll(FLAG)].every(([, name]) => flags.includes(name));
  return advice
    .split(/(?<=\.) (?=[A-Z"-])/)
    .filter(fits)
    .join(' ');
}
