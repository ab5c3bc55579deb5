// Makes a checkout ready to run: installs what is missing, and builds what is out of date.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

function run(command) {
  // The output goes to stderr because "npm pack" prints its result on stdout.
  execSync(command, { stdio: ['ignore', 2, 2], env: { ...process.env, HTPA_SETTING_UP: '1' } });
}

function modified(path) {
  return existsSync(path) ? statSync(path).mtimeMs : 0;
}

// "npm ci" below runs this script again, as "prepare".
if (!process.env.HTPA_SETTING_UP) {
  if (!existsSync('node_modules/esbuild') || !existsSync('node_modules/typescript')) {
    // Under "npm install -g <git URL>" npm passes its own flags down, and would install the build tools globally.
    run('npm ci --global=false --location=project --include=dev --dry-run=false --no-audit --no-fund');
  }
  const sources = ['src', 'scripts'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const newest = Math.max(...[...sources, 'package.json', 'package-lock.json'].map(modified));
  if (!existsSync('dist') || newest > modified('oclif.manifest.json')) run('node scripts/build.js');
}
