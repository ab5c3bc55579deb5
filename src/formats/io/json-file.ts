import { parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { htpaError } from '../../core/errors.js';
import type { Warn } from '../../core/findings.js';
import { quote } from '../../core/text.js';
import type { ByteReader } from './byte-reader.js';
import { ifPossible, newerVersionError } from './file-errors.js';
import { decodeText, isLegacyText, lineError, withoutArtefacts } from './text.js';

const DEEPEST = 64;

function normalisedKey(key: string): string {
  return key.toLowerCase().replace(/[\s_-]/g, '');
}

/** The known key that differs from `key` only in case, dashes and underscores; else `key`. */
export function canonicalKey(key: string, known: readonly string[]): string {
  return known.find((each) => normalisedKey(each) === normalisedKey(key)) ?? key;
}

/** JSON that a person edits: any encoding, comments, trailing commas, keys in any case. A repeated key is refused. */
export function readEditedJson(reader: ByteReader, knownKeys: readonly string[], warn: Warn): unknown {
  const { name } = reader;
  const bytes = reader.takeRest('a settings or limits file');
  if (isLegacyText(bytes)) warn('code-page', `${name} is not UTF-8, so it was read as Windows-1252. Check its names.`);
  const text = withoutArtefacts(decodeText(bytes)).normalize();
  const fail = (offset: number, problem: string): never => {
    throw lineError(name, text.slice(0, offset).split(/\r\n|\n|\r/).length, problem, 'Mend the JSON there.');
  };
  const tooDeep = htpaError('bad-json', `${name} is nested too deeply.`, 'Check that this is the right file.');
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { allowTrailingComma: true });
  } catch {
    throw tooDeep;
  }
  if (errors.length > 0 || !tree) {
    const { offset, error } = errors[0];
    const problem = printParseErrorCode(error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    return fail(offset, `not valid JSON (${problem} at ${quote(text.slice(offset, offset + 12))})`);
  }
  const valueOf = (node: Node, depth: number): unknown => {
    if (depth > DEEPEST) throw tooDeep;
    if (node.type === 'array') return node.children?.map((child) => valueOf(child, depth + 1));
    if (node.type === 'string') return String(node.value).trim();
    if (node.type !== 'object') return node.value;
    const entries = new Map<string, unknown>();
    for (const { children: [keyNode, valueNode] = [] } of node.children ?? []) {
      const key = canonicalKey(String(keyNode.value), knownKeys);
      if (entries.has(key)) fail(keyNode.offset, `${quote(key)} is given twice`);
      entries.set(key, valueOf(valueNode, depth + 1));
    }
    return Object.fromEntries(entries);
  };
  return valueOf(tree, 0);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** JSON that htpa wrote. Undefined if it is no JSON, and refused if it is of a later version than `newest`. */
export function parseVersionedJson(name: string, kind: string, text: string, newest: number): unknown {
  const value = ifPossible((): unknown => JSON.parse(text));
  if (isRecord(value) && Number(value.version) > newest) throw newerVersionError(name, kind, value.version, newest);
  return value;
}
