// What a user may have meant.
import { distance } from 'fastest-levenshtein';

const MOST_SUGGESTIONS = 3;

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

/** The names that begin with the word, or else those that are the fewest slips away from it. */
export function likelyNames(typed: string, names: readonly string[]): string[] {
  const word = typed.toLowerCase();
  const begun = names.filter((name) => word.length > 1 && name.startsWith(word));
  if (begun.length > 0) return begun.slice(0, MOST_SUGGESTIONS);
  const fewest = Math.min(word.length > 3 ? 2 : 1, ...names.map((name) => distance(word, name)));
  return names.filter((name) => distance(word, name) === fewest).slice(0, MOST_SUGGESTIONS);
}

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

export function didYouMean(choices: string[]): string {
  return choices.length > 0 ? `Did you mean ${choices.join(' or ')}?` : '';
}
