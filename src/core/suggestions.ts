// What a user may have meant.
import { distance } from 'fastest-levenshtein';

const MOST_SUGGESTIONS = 3;

/** The names that begin with the word, or else those that are the fewest slips away from it. */
export function likelyNames(typed: string, names: readonly string[]): string[] {
  const word = typed.toLowerCase();
  const begun = names.filter((name) => word.length > 1 && name.toLowerCase().startsWith(word));
  if (begun.length > 0) return begun.slice(0, MOST_SUGGESTIONS);
  const fewest = Math.min(word.length > 3 ? 2 : 1, ...names.map((name) => distance(word, name.toLowerCase())));
  return names.filter((name) => distance(word, name.toLowerCase()) === fewest).slice(0, MOST_SUGGESTIONS);
}

export function didYouMean(choices: string[]): string {
  return choices.length > 0 ? `Did you mean ${choices.join(' or ')}?` : '';
}
