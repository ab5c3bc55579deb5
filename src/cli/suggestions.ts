// Which command a user may have meant.
import { likelyNames } from '../core/suggestions.js';

/** What other tools call the same job. */
const SYNONYMS = new Map([
  ['backup', 'flash:dump'],
  ['read', 'flash:dump'],
  ['write', 'flash:restore'],
  ['record', 'capture'],
  ['show', 'view'],
  ['diff', 'compare'],
  ['scan', 'discover'],
  ['table', 'lut'],
  ['eeprom', 'flash'],
  ['autocomplete', 'completion'],
]);

/** `words` is a word, or a topic and a word. */
export function likelyCommands(words: string[], ids: string[]): string[] {
  const word = words[words.length - 1];
  const inTopic = ids.filter((id) => words.length > 1 && id.startsWith(`${words[0]}:`));
  const anywhere = [...ids, ...new Set(ids.filter((id) => id.includes(':')).map((id) => id.split(':')[0]))];
  const lastWord = (id: string): string => id.slice(id.indexOf(':') + 1);
  const among = (candidates: string[]): string[] => {
    const likely = likelyNames(word, [...new Set(candidates.map(lastWord))]);
    return candidates.filter((id) => likely.includes(lastWord(id)));
  };
  const synonym = anywhere.filter((id) => id === SYNONYMS.get(word));
  const exact = anywhere.filter((id) => lastWord(id) === word || id.replace(':', '-') === word);
  return [among(inTopic), [...synonym, ...exact], among(anywhere)].find((found) => found.length > 0) ?? [];
}
