import { htpaError, type HtpaError } from '../../core/errors.js';

/** How each language begins an array of arrays, or an array by the name of Heimann's. */
const ARRAY_STARTS = {
  Rust: /\b(?:const|static|let) (?:mut |ref )?(?:\w{1,80} ?: ?(?:&(?:'static )?)?(?:\[|Vec<) ?(?:&?\[|Vec<)|\w{0,40}table\w{0,40} ?: ?&?\[)/i,
  Python:
    /\b\w{1,80}(?: ?: ?[\w.[\], ]{1,60})? ?= ?(?:[\w.]{1,20}\( ?)?[[(] ?[[(] ?\d|\btemp_?table ?= ?(?:[\w.]{1,20}\( ?)?[[(]/i,
};

/** The error for a table that was ported to a language that is not read, if the text is one. */
export function otherLanguageError(name: string, text: string): HtpaError | undefined {
  const code = text.replace(/(?:#|\/\/)[^\r\n]*/g, '').replace(/\s+/g, ' ');
  const language = Object.entries(ARRAY_STARTS).find(([, start]) => start.test(code))?.[0];
  if (language === undefined) return undefined;
  return htpaError(
    'not-a-table',
    `${name} looks like ${language} source, and tables are read only from C and CSV.`,
    'Give the C file that it was ported from, or print it as CSV: a line "Tablenumber,N", a line "PCSCALEVAL,N", a header such as "Ud,2782,2882,…", then each row after its signed digits (row × 2^ADEXPBITS − TABLEOFFSET).',
  );
}
