// Turns what a build does into lists of facts. The recorder runs this on a release, and the tests on today's build.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { shapeOf } from '../support/shape.js';

const unique = (list) => [...new Set(list)];
export const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex').slice(0, 16);

/** Runs Node in a folder that also holds the user's settings and data. */
export function node(folder, args, variables = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('HTPA_'));
  const homes = { XDG_CONFIG_HOME: join(folder, 'config'), XDG_DATA_HOME: join(folder, 'data') };
  const env = { ...Object.fromEntries(inherited), ...homes, ...variables };
  return new Promise((resolve) => {
    execFile(process.execPath, args, { cwd: folder, env, maxBuffer: 1 << 26 }, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

export async function htpa(root, folder, command, variables) {
  const args = [join(root, 'bin/run.js'), ...command.split(' '), '--json'];
  const { status, stdout, stderr } = await node(folder, args, variables);
  if (!stdout) throw new Error(`"${command}" printed no JSON: ${stderr}`);
  return { status, json: JSON.parse(stdout) };
}

/** Copies the stored files of a pin into a folder to work in. */
export function unpack(pin, folder) {
  cpSync(join(pin, 'stored'), folder, { recursive: true });
  writeFileSync(join(folder, 'bus.jsonl'), brotliDecompressSync(readFileSync(join(folder, 'bus.jsonl.br'))));
  return folder;
}

/** Each command's arguments and flags. What it demands is kept apart, since that may only shrink. */
export function commandsOf(root) {
  const { commands } = JSON.parse(readFileSync(join(root, 'oclif.manifest.json'), 'utf8'));
  const details = (name, { options = [], default: usual, env, multiple, allowNo }) => [
    ...options.map((choice) => `${name} choice ${choice}`),
    ...(usual === undefined ? [] : [`${name} default ${JSON.stringify(usual)}`]),
    ...(env ? [`${name} variable ${env}`] : []),
    ...(multiple ? [`${name} multiple`] : []),
    ...(allowNo ? [`${name} negatable`] : []),
  ];
  const describe = ({ aliases, strict, args, flags }) => ({
    offers: [
      ...aliases.map((alias) => `alias ${alias}`),
      ...(strict ? [] : ['any number of arguments']),
      ...Object.values(args).flatMap((arg, at) => [`argument ${at} ${arg.name}`, ...details(arg.name, arg)]),
      ...Object.values(flags).flatMap((flag) => [
        ...[flag.name, ...(flag.aliases ?? [])].map((name) => `--${name} ${flag.type}`),
        ...(flag.char ? [`-${flag.char} is --${flag.name}`] : []),
        // Most choices are checked by the flag's parser, and appear only in its help value.
        ...details(`--${flag.name}`, {
          ...flag,
          options: flag.options ?? (flag.helpValue?.includes('|') ? flag.helpValue.split('|') : []),
        }),
      ]),
    ],
    demands: [...Object.values(args), ...Object.values(flags)].filter((each) => each.required).map(({ name }) => name),
  });
  return Object.fromEntries(Object.entries(commands).map(([id, command]) => [id, describe(command)]));
}

/** Every value in a JSON value, such as `trims.mbit = 12`. */
function valuesOf(value, path = '') {
  if (value === null || typeof value !== 'object') return [`${path} = ${JSON.stringify(value)}`];
  if (Array.isArray(value) && value.flat().every((item) => item === null || typeof item === 'number'))
    return [`${path} = numbers ${hashOf(JSON.stringify(value))}`];
  const inner = Object.entries(value).flatMap(([key, item]) => valuesOf(item, path ? `${path}.${key}` : key));
  return Array.isArray(value) ? [`${path} has ${value.length}`, ...inner] : inner;
}

/** Wording may improve, and these values hold paths or the time of the run. */
const isStable = (fact) => !/^(\S*\.)?(message|hint|summary|files?|folder|path|generatedAt)(\.\d+)? /.test(fact);

export async function runOf(root, folder, command) {
  const { status, json } = await htpa(root, folder, command);
  const codes = (json.findings ?? []).map(({ severity, code }) => `${severity} ${code}`);
  return unique([`exit ${status}`, ...(json.error ? [`code ${json.error.code}`] : []), ...codes, ...shapeOf(json)]);
}

export async function readingOf(root, folder, command) {
  const frames = join(folder, 'read.csv');
  for (const path of [frames, `${frames}.notes`]) rmSync(path, { force: true });
  const { status, json } = await htpa(root, folder, command);
  // The stored recordings are of an 8x8d, and 67a5375 was wrong to take their calibration for proven.
  const codes = (json.findings ?? []).flatMap(({ code }) => (code === 'calibration-unmatched' ? [] : code)).sort();
  return [
    `exit ${status}`,
    `findings: ${codes.join(' ')}`,
    ...valuesOf({ ...json, findings: {} }).filter(isStable),
    ...(existsSync(frames) ? [`frames ${hashOf(readFileSync(frames))}`] : []),
  ];
}

/** The settings as the local file, the user's file and the variables give them. */
export async function settingsOf(root, folder, variables) {
  const shown = async (from, env) => {
    const { settings } = (await htpa(root, folder, 'config show', env)).json;
    return Object.entries(settings).map(
      ([key, { value, source }]) => `${from}: ${key} = ${JSON.stringify(value)} from ${source.replace(folder, '')}`,
    );
  };
  const facts = await shown('nothing');
  mkdirSync(join(folder, 'config/htpa'), { recursive: true });
  cpSync(join(folder, 'settings.json'), join(folder, 'config/htpa/config.json'));
  facts.push(...(await shown('user')));
  cpSync(join(folder, 'settings.json'), join(folder, 'htpa.json'));
  return [...facts, ...(await shown('local')), ...(await shown('variables', variables))];
}

const lines = (bytes) => bytes.toString().trimEnd().split('\n');

/** The first line has room for more words after ArraySoft's own. */
function arraySoftLayout(bytes) {
  const end = bytes.indexOf('\n');
  const [own, ...words] = bytes.toString('latin1', 0, end).split(' ');
  return [`starts with ${own}`, ...words.map((word) => `says ${word}`), `data ${hashOf(bytes.subarray(end))}`];
}

/** The comment has room for more remarks after the unit. */
function npyLayout(bytes) {
  const end = 10 + bytes.readUInt16LE(8);
  const [dictionary, ...comment] = bytes.toString('latin1', 10, end).trimEnd().split(' # ');
  const remarks = comment.join(' # ').split('; ');
  return [
    `magic ${bytes.toString('hex', 0, 8)}, aligned ${end % 64}, last byte ${bytes[end - 1]}`,
    `${dictionary} # ${remarks[0]}`,
    ...remarks,
    `data ${hashOf(bytes.subarray(end))}`,
  ];
}

/** A false-colour picture has captions, which may change. In a 16-bit one the pixels are the data. */
function pngLayout(bytes) {
  const { width, height, depth, colorType, data } = PNG.sync.read(bytes, { skipRescale: true });
  const facts = [`depth ${depth}, colour type ${colorType}`];
  for (let at = 8; at < bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    if (!/^(tEXt|iTXt)$/.test(bytes.toString('latin1', at + 4, at + 8))) continue;
    const [key, ...text] = bytes.toString('latin1', at + 8, at + 8 + bytes.readUInt32BE(at)).split('\0');
    facts.push(...text.flatMap((part) => part.split(/; |\n/)).map((remark) => `${key}: ${remark}`));
  }
  return depth === 16 ? [...facts, `${width}x${height} ${hashOf(data)}`] : facts;
}

const LAYOUTS = {
  '.csv': (bytes) => [`${bytes.length} bytes`, ...lines(bytes).map((line, at) => `${at}: ${line}`)],
  '.notes': lines,
  '.h': (bytes) => lines(bytes.toString().replace(/\/\*[^]*?\*\//g, '')),
  '.json': (bytes) => valuesOf(JSON.parse(bytes)),
  '.jsonl': (bytes) => valuesOf(lines(bytes).map((line) => JSON.parse(line))),
  '.npy': npyLayout,
  '.bds': arraySoftLayout,
  '.txt': arraySoftLayout,
  '.png': pngLayout,
};

/** What another program can rely on in a file. */
export const layoutOf = (path) => LAYOUTS[extname(path)](readFileSync(path));

/** Makes library calls in a process of their own, and gives the exports and the codes that each call met. */
export async function callsOf(root, folder, script, calls) {
  writeFileSync(join(folder, 'calls.json'), JSON.stringify(calls));
  const { status, stdout, stderr } = await node(folder, [script, join(root, 'dist/index.js')]);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
