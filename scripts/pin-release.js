// Records what a built release offers and writes, for test/released to hold later versions to.
// Usage: node scripts/pin-release.js FOLDER_OF_THE_BUILT_RELEASE COMMIT
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { brotliCompressSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { typesOf } from './pin-types.js';

const HERE = join(import.meta.dirname, '..');
const [release, commit] = process.argv.slice(2);
if (!commit) throw new Error('Usage: node scripts/pin-release.js FOLDER_OF_THE_BUILT_RELEASE COMMIT');
const root = resolve(release);
const pin = join(HERE, 'test/fixtures/releases', commit);
if (existsSync(pin)) throw new Error(`${commit} is pinned already, and a pin is never recorded again.`);

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'htpa-pin-')));
process.on('exit', () => rmSync(scratch, { recursive: true }));
const draft = join(scratch, 'pin');
const stored = join(draft, 'stored');
const at = (...path) => join(stored, ...path);
const save = (path, value) => writeFileSync(path, `${JSON.stringify(value, null, 1)}\n`);

/** Node 20 cannot import TypeScript. */
async function load(name) {
  const outfile = join(scratch, `${name}.cjs`);
  buildSync({ entryPoints: [join(HERE, `test/released/${name}.ts`)], bundle: true, platform: 'node', outfile });
  return (await import(pathToFileURL(outfile))).default;
}
const [plan, observe] = [await load('plan'), await load('observe')];
const workFolder = (name) => observe.unpack(draft, join(scratch, name));

async function storeFiles() {
  mkdirSync(at('out'), { recursive: true });
  save(at('limits.json'), plan.LIMITS);
  cpSync(join(HERE, 'test/fixtures/v1/tn900.csv'), at('table.csv'));
  // This copy has the number that the simulator's memory asks for.
  writeFileSync(at('table-254.csv'), readFileSync(at('table.csv'), 'utf8').replace('900', '254'));
  for (const command of [...plan.STORING, ...plan.WRITING]) {
    const { status, json } = await observe.htpa(root, stored, command);
    if (status !== 0) throw new Error(`"${command}" failed: ${JSON.stringify(json.error ?? json.findings)}`);
    // Under this name the settings apply to no later command.
    if (existsSync(at('htpa.json'))) renameSync(at('htpa.json'), at('settings.json'));
  }
  writeFileSync(at('bus.jsonl.br'), brotliCompressSync(readFileSync(at('bus.jsonl'))));
  rmSync(at('bus.jsonl'));
  // The simulator leaves no history, so its dumps are filed by the release's rule. "flash history" then lists them.
  const history = at('data/htpa/history/8x8d/4000000001');
  for (const [index, [origin, name]] of Object.entries({ read: 'memory.bin', written: 'tuned.bin' }).entries()) {
    const hash = observe.hashOf(readFileSync(at(name)));
    cpSync(at(name), join(history, `00000${index + 1}-20260101T12000${index}Z-${origin}-${hash}.bin`));
  }
}

async function factsOf(commands, factsOfOne, folder) {
  const facts = {};
  for (const command of commands) facts[command] = await factsOfOne(root, folder, command);
  return facts;
}

/** Options share a call, which keeps the test quick. A call that is refused is halved, so that it hides none. */
async function libraryOf(options) {
  const script = join(HERE, 'test/released/call-library.js');
  const given = { needs: plan.CALLS, values: plan.OPTIONS };
  let round = 0;
  const run = async (tries) => {
    const { exports, codes } = await observe.callsOf(root, workFolder(`library-${round++}`), script, {
      ...given,
      tries,
    });
    return { exports, tries: tries.map((each, index) => ({ ...each, codes: codes[index] })) };
  };
  const plain = await run(Object.keys(options).map((name) => ({ name, keys: [] })));
  const usual = Object.fromEntries(plain.tries.map(({ name, codes }) => [name, String(codes)]));
  // With "flags" the release reports no unknown option, and the others change the source or the end of a run.
  const goesAlone = (key) => /^(flags|input|replay|duration|kit|spi|i2c)$/.test(key);
  let open = Object.entries(options).flatMap(([name, keys]) => [
    { name, keys: keys.filter((key) => !goesAlone(key)) },
    ...keys.filter(goesAlone).map((key) => ({ name, keys: [key] })),
  ]);
  const tries = [];
  while (open.length > 0) {
    const done = (await run(open)).tries;
    open = [];
    for (const { name, keys, codes } of done) {
      const half = keys.length >> 1;
      const isRefused = codes.some((code) => code.startsWith('throws')) && String(codes) !== usual[name];
      if (isRefused && half > 0) open.push({ name, keys: keys.slice(0, half) }, { name, keys: keys.slice(half) });
      else tries.push({ name, keys, codes });
    }
  }
  return { ...given, exports: plain.exports, tries };
}

await storeFiles();
const { program, options } = typesOf(root);
writeFileSync(join(draft, 'types.mts'), program);
const variables = Object.fromEntries(
  Object.entries(plan.SETTINGS).map(([key, value]) => [`HTPA_${key.toUpperCase().replaceAll('-', '_')}`, value]),
);
const [library, runs, readings] = await Promise.all([
  libraryOf(options),
  factsOf(plan.RUNS, observe.runOf, workFolder('runs')),
  factsOf(plan.READING, observe.readingOf, workFolder('readings')),
]);
const settings = await observe.settingsOf(root, workFolder('settings'), variables);
const unset = settings.filter((fact) => fact.startsWith('variables') && !fact.includes('from HTPA_'));
if (unset.length > 0) throw new Error(`Give these settings a value in plan.ts: ${unset}`);
save(join(draft, 'commands.json'), observe.commandsOf(root));
save(join(draft, 'settings.json'), { variables, facts: settings });
save(join(draft, 'runs.json'), runs);
save(join(draft, 'files.json'), { writing: plan.WRITING, readings });
save(join(draft, 'library.json'), library);
cpSync(draft, pin, { recursive: true });
