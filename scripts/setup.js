// Makes a checkout ready to run: installs what is missing, and builds what is out of date.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

function run(command, options) {
  // The output goes to stderr because "npm pack" prints its result on stdout.
  execSync(command, { stdio: ['ignore', 2, 2], ...options });
}

function modified(path) {
  return existsSync(path) ? statSync(path).mtimeMs : 0;
}

// npm would compile the addons side by side while it holds the whole tree, which a board with 512 MB cannot afford.
function compileAddon(name) {
  const folder = `node_modules/${name}`;
  try {
    if (existsSync(folder)) run('node-gyp rebuild --loglevel=error', { cwd: folder });
  } catch {
    console.error(`The optional module ${name} was not built. "htpa doctor" says whether you need it.`);
  }
}

if (!existsSync('node_modules/esbuild') || !existsSync('node_modules/typescript')) {
  // Under "npm install -g <git URL>" npm passes its own flags down, and would install the build tools globally.
  const flags = '--global=false --location=project --include=dev --dry-run=false --no-audit --no-fund';
  // Left to itself, npm keeps over 100 MB more of garbage and of downloads in flight.
  const NODE_OPTIONS = `--max-semi-space-size=1 --max-old-space-size=192 ${process.env.NODE_OPTIONS ?? ''}`;
  run(`npm ci --ignore-scripts --maxsockets=3 ${flags}`, { env: { ...process.env, NODE_OPTIONS } });
  if (process.platform === 'linux') ['epoll', 'spi-device'].forEach(compileAddon);
}
const sources = ['src', 'scripts'].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
);
const newest = Math.max(...[...sources, 'package.json', 'package-lock.json'].map(modified));
if (!existsSync('dist') || newest > modified('oclif.manifest.json')) run('node scripts/build.js');
