// Makes the calls in ./calls.json on the library that is named as the argument, and prints how each one went.
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const library = await import(pathToFileURL(process.argv[2]));
const { needs, values, tries } = JSON.parse(readFileSync('calls.json', 'utf8'));
let count = 0;

async function codesOf(name, keys) {
  const codes = [];
  const onWarning = (code) => codes.push(code);
  const made = { onWarning, onProgress() {}, whileBlocked: (wait) => wait(), signal: new AbortController().signal };
  const [args, least] = needs[name];
  const given = Object.fromEntries(keys.map((key) => [key, values[`${name}.${key}`] ?? values[key]]));
  // A file or a trace takes the place of the simulator.
  const source = given.input || given.replay ? { sim: undefined } : {};
  const end = given.duration || (given.input && name === 'measure') ? { frames: undefined } : {};
  const options = JSON.parse(JSON.stringify({ ...least, ...source, ...end, ...given }).replaceAll('#', `n${count++}`));
  for (const key of keys) {
    options[key] ??= made[key];
    if (options[key] === undefined) throw new Error(`Give the option ${key} a value in plan.ts.`);
  }
  try {
    const result = await library[name](...args.map((arg) => (arg === 'OPTIONS' ? { onWarning, ...options } : arg)));
    codes.push(...(result.findings ?? result.warnings ?? []).map(({ code }) => code));
    result.close?.();
  } catch (error) {
    codes.push(`throws ${error.code ?? error}`);
  }
  return [...new Set(codes)].sort();
}

const codes = [];
for (const { name, keys } of tries) codes.push(await codesOf(name, keys));
const exports = Object.entries(library).map(([name, value]) => `${name}: ${typeof value}`);
console.log(JSON.stringify({ exports, codes }));
