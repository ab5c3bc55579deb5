// How formats without fields of their own store a provenance: a caveat as its sentence, a condition as htpa:NAME=VALUE.
import { EXIT } from '../../core/codes.js';
import { htpaError } from '../../core/errors.js';
import { CAVEATS, caveatSentences, CONDITIONS, provenanceOf, type Provenance } from '../../core/provenance.js';
import { quote } from '../../core/text.js';
import { parseNumber } from '../io/delimited.js';

const HASH = /(?<=, SHA-256 )[0-9a-f]{64}/;

/** The prefix keeps a remark in someone's title from being applied. */
function fieldPattern(flag: string): RegExp {
  return new RegExp(`(?:^|\\s)htpa:${flag}=(\\S*)`);
}

export function conditionFields(provenance: Provenance): string[] {
  return CONDITIONS.flatMap(({ key, flag }) =>
    provenance[key] === undefined ? [] : `htpa:${flag}=${provenance[key]}`,
  );
}

/** To be joined by white space. */
export function provenanceTexts(provenance: Provenance): string[] {
  return [...caveatSentences(provenance), ...conditionFields(provenance)];
}

/** `place` begins the sentence of an error. */
export function parseProvenance(place: string, text: string): Provenance {
  const caveats = CAVEATS.map(({ key, label }) => [key, text.includes(label)] as const);
  const conditions = CONDITIONS.flatMap((entry) => {
    const given = fieldPattern(entry.flag).exec(text)?.[1];
    if (given === undefined) return [];
    const value =
      entry.kind === 'scene'
        ? [parseNumber(given) ?? NaN].find(entry.accepts)
        : entry.choices.find((choice) => String(choice) === given);
    if (value !== undefined) return [[entry.key, value] as const];
    const message = `${place} gives the ${entry.label.toLowerCase()} ${quote(given)}.`;
    const wanted = entry.kind === 'scene' ? entry.wanted : `one of ${entry.choices.join(', ')}`;
    throw htpaError(entry.errorCode, message, `Make it ${wanted}.`, EXIT.file);
  });
  return provenanceOf({
    ...Object.fromEntries<unknown>([...caveats, ...conditions]),
    calibrationSha256: HASH.exec(text)?.[0],
  });
}

/** For text that is handed on to frames with a provenance of their own. */
export function withoutProvenance(text: string): string {
  const patterns = [
    ...CAVEATS.map(({ label }) => ` ?${label.replace(/[^\w ]/g, '\\$&')}(?:, SHA-256 [0-9a-f]{64})?`),
    ...CONDITIONS.map(({ flag }) => fieldPattern(flag).source),
  ];
  return text.replace(new RegExp(patterns.join('|'), 'g'), '');
}
