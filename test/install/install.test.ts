// These install from the committed state of the repository, as users do.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { beforeEach, expect, it } from 'vitest';
import { expectFailure, files, ROOT, run, succeeded, text, words } from '../support/cli.js';

const GIT_URL = `git+file://${ROOT}`;
const CAPTURE = words('capture --sim --frames 2 -o a.mcap -o a.png');
const HARDWARE = words('flash dump -o cal.bin --model 60x40d --select-gpio 25 --spi /dev/spidev9.9');

/** "npm run" leaves variables that tie a nested npm to this checkout. */
const env = Object.fromEntries(
  Object.keys(process.env).flatMap((name) =>
    /^npm_(config_(local_|global_)?prefix|package|lifecycle)|^VITEST/i.test(name) ? [[name, undefined]] : [],
  ),
);
const npm = (command, options = {}) =>
  succeeded(run(['npm', ...words(command)], { ...options, env: { ...env, ...options.env } }));

function expectWorks(htpa) {
  succeeded(run([htpa, ...CAPTURE]));
  expect(files()).toEqual(expect.arrayContaining(['a.mcap', 'a-0000.png']));
}

function pack() {
  return `clone/${npm('pack', { cwd: 'clone' }).stdout.trim().split('\n').at(-1)}`;
}

beforeEach(() => void succeeded(run(['git', 'clone', '-q', ROOT, 'clone'])));

it('npm start works in a clean clone', () => {
  expect(npm('start', { cwd: 'clone' }).stdout).toMatch(/SIMULATED[^]*demo.png/);
  expect(files('clone')).toEqual(expect.arrayContaining(['demo.mcap', 'demo.png']));
  expect(run(['git', 'status', '--porcelain'], { cwd: 'clone' }).stdout).toBe('');
});

it('npm test passes in a clean clone with no ../shared', () => {
  expect(npm('test', { cwd: 'clone', env: { NO_COLOR: '1' } }).stdout).toMatch(/Tests +\d+ passed/);
});

it('the tarball has the terms of each package that is bundled in it, and no licence of its own', () => {
  succeeded(run(['tar', 'xzf', pack()]));
  const scripts = readdirSync('package/dist', { recursive: true }).filter((name) => name.endsWith('.js'));
  // The bundler heads each module with its path.
  const paths = scripts.flatMap((name) => [
    ...text(`package/dist/${name}`).matchAll(/^ *\/\/ \S*node_modules\/((?:@[^/]+\/)?[^/]+)/gm),
  ]);
  const bundled = new Set(paths.map(([, name]) => name));
  expect([...bundled]).toEqual(expect.arrayContaining(['@oclif/core', 'zod', 'pngjs', 'd3-color']));
  const entries = text('package/THIRD-PARTY-NOTICES.txt').split(/^={80}\n/m);
  for (const name of bundled)
    expect(
      entries.find((entry) => entry.startsWith(`${name} `)),
      name,
    ).toMatch(/permission|redistribut/i);
  expect(files('package').filter((name) => /^licen/i.test(name))).toEqual([]);
});

it('the tarball installs globally, with working native modules', () => {
  npm(['install', '-g', '--prefix', resolve('prefix'), resolve(pack())].join(' '));
  expectWorks('prefix/bin/htpa');
  expectFailure(run(['prefix/bin/htpa', ...HARDWARE]), 4, /There is no SPI device/);
});

it.each([
  ['no compiler', '', { CXX: '/bin/false', CC: '/bin/false' }, /spi-device: it is not installed/],
  ['--ignore-scripts', '--ignore-scripts', {}, /spi-device: it is installed but not built/],
])('with %s everything works through koffi, and doctor says how to get the rest', (_, flag, variables, message) => {
  npm(`install -g ${flag} --prefix ${resolve('prefix')} ${resolve(pack())}`, { env: variables });
  expectWorks('prefix/bin/htpa');
  expectFailure(run(['prefix/bin/htpa', ...HARDWARE]), 4, /There is no SPI device/);
  expectFailure(run(['prefix/bin/htpa', 'doctor']), 4, message);
});

it('without optional packages the simulator works, and hardware commands say what to install', () => {
  writeFileSync('package.json', '{}');
  npm(`install --omit=optional ${resolve(pack())}`);
  expectWorks('node_modules/.bin/htpa');
  expectFailure(run(['node_modules/.bin/htpa', ...HARDWARE]), 4, /it is not installed[^]*without "--omit=optional/);
});

it('on Node 24 with npm 12, the cure for unbuilt modules works, and another Node is named as such', () => {
  const node = resolve(`tools/node_modules/node-linux-${process.arch}`);
  npm(`install --prefix tools node-linux-${process.arch}@24 npm@12`);
  const PATH = `${node}/bin:${resolve('tools/node_modules/.bin')}:${process.env.PATH}`;
  const newer = { env: { ...env, PATH, npm_config_prefix: resolve('prefix'), npm_config_nodedir: node } };
  npm(`install -g ${resolve(pack())}`, newer);
  const doctor = (options) => run(['prefix/bin/htpa', 'doctor'], options).stderr;
  npm(/"npm (rebuild -g [^"]*)"/.exec(doctor(newer))[1], newer);
  expect(doctor(newer)).not.toMatch(/native module/);
  expect(doctor()).toMatch(/spi-device: it was built for another version of Node/);
});

it('a git URL installs into another project, as a command and as a library', () => {
  mkdirSync('project');
  process.chdir('project');
  writeFileSync('package.json', '{"type":"module"}');
  npm(`install ${GIT_URL}`);
  expectWorks('node_modules/.bin/htpa');
  succeeded(run([process.execPath, 'node_modules/htpa/examples/bench.js']));
});

it('a git URL installs globally with --install-links', () => {
  npm(`install -g --install-links --prefix ${resolve('prefix')} ${GIT_URL}`);
  expectWorks('prefix/bin/htpa');
  expect(files('prefix/lib/node_modules')).toEqual(['htpa']);
});
