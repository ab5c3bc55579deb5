// From the first words of a command line to a command. oclif's own way takes a stray argument for part of the name.
import { htpaError, type HtpaError } from '../core/errors.js';
import { didYouMean, likelyNames } from '../core/suggestions.js';
import { quote } from '../core/text.js';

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

/** Which command a user may have meant. `words` is a word, or a topic and a word. */
function likelyCommands(words: string[], ids: string[]): string[] {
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

const HELP_FLAGS = ['--help', '-h'];
const VERSION_FLAGS = ['--version', '-v', '-V'];

export function commandName(id: string): string {
  return id.replaceAll(':', ' ');
}

export function commandsOf(topic: string, ids: string[]): string[] {
  return ids.filter((id) => id.startsWith(`${topic}:`));
}

function unknownCommandError(words: string[], ids: string[]): HtpaError {
  const likely = likelyCommands(words, ids).map((id) => `"htpa ${commandName(id)}"`);
  const list = `"htpa ${['help', ...words.slice(0, -1)].join(' ')}" lists the commands.`;
  return htpaError('usage', `Command ${quote(words.join(' '))} not found.`, `${didYouMean(likely)} ${list}`.trim());
}

/** The command or the topic that the words begin with, and how many of them name it. No words are the topic ''. */
export function subjectOf(words: string[], ids: string[]): { id: string; length: number } {
  const [first = '', second] = words;
  if (words.length === 0) return { id: '', length: 0 };
  if (ids.includes(first)) return { id: first, length: 1 };
  if (commandsOf(first, ids).length === 0) throw unknownCommandError([first], ids);
  if (second === undefined) return { id: first, length: 1 };
  if (ids.includes(`${first}:${second}`)) return { id: `${first}:${second}`, length: 2 };
  throw unknownCommandError([first, second], ids);
}

function before(argv: string[], ends: (word: string) => boolean): string[] {
  return argv.some(ends) ? argv.slice(0, argv.findIndex(ends)) : argv;
}

/** After `--` every word is an argument. */
export function beforeDashes(argv: string[]): string[] {
  return before(argv, (word) => word === '--');
}

export function route(argv: string[], ids: string[]): { id: string; rest: string[] } {
  if (VERSION_FLAGS.includes(argv[0])) return { id: 'version', rest: argv.filter((word) => word === '--json') };
  const words = before(argv, (word) => word.startsWith('-'));
  const wantsHelp = beforeDashes(argv).some((word) => HELP_FLAGS.includes(word));
  if (wantsHelp) {
    const others = argv.filter((word) => !HELP_FLAGS.includes(word));
    return { id: 'help', rest: before(others, (word) => word.startsWith('-')) };
  }
  if (words.length === 0 && argv.length > 0)
    throw htpaError(
      'usage',
      `There is no command before ${quote(argv[0])}.`,
      'The command comes first, as in "htpa capture --sim". "htpa help" lists the commands.',
    );
  const { id, length } = subjectOf(words, ids);
  return ids.includes(id) ? { id, rest: argv.slice(length) } : { id: 'help', rest: words };
}
