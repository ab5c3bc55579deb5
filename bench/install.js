// The memory that setting up takes, which decides whether a board with 512 MB can do it.
import { spawn } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { heading, remove, report, root, run, scratch } from './harness.js';

const TARGET_MB = 350;

/** A process may end at any moment. */
function readProc(path) {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

/** The proportional set sizes of a process group, summed. */
function groupMegabytes(group) {
  const sizes = readdirSync('/proc')
    .filter((pid) => /^\d+$/.test(pid) && readProc(`${pid}/stat`).split(') ').at(-1).split(' ')[2] === `${group}`)
    .map((pid) => Number(/^Pss: +(\d+)/m.exec(readProc(`${pid}/smaps_rollup`))?.[1] ?? 0));
  return sizes.reduce((sum, size) => sum + size, 0) / 1024;
}

async function peakMegabytes(args, env) {
  const npm = spawn('npm', args, { cwd: join(scratch, 'clone'), env, detached: true, stdio: 'ignore' });
  let peak = 0;
  for (; npm.exitCode === null && npm.signalCode === null; await setTimeout(20))
    peak = Math.max(peak, groupMegabytes(npm.pid));
  if (npm.exitCode !== 0) throw new Error(`npm ${args.join(' ')} failed.`);
  return peak;
}

export async function benchInstall() {
  heading('Setting up', ['Command, with an empty npm cache', 'Peak PSS', 'Target']);
  // Any other Node that runs would take a share of the program's pages, and flatter the figure.
  mkdirSync(join(scratch, 'bin'));
  copyFileSync(process.execPath, join(scratch, 'bin/node'));
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name))),
    PATH: `${join(scratch, 'bin')}:${process.env.PATH}`,
    XDG_CONFIG_HOME: scratch,
    XDG_DATA_HOME: scratch,
    npm_config_globalconfig: run(['npm', 'config', 'get', 'globalconfig']).stdout.trim(),
    npm_config_cache: join(scratch, 'cache'),
    npm_config_prefix: join(scratch, 'prefix'),
  };
  const measure = async (name, args) => {
    remove('cache', 'prefix');
    const peak = await peakMegabytes(args, env);
    report([`\`npm ${name}\``, `${peak.toFixed(0)} MB`, `≤ ${TARGET_MB} MB`], peak <= TARGET_MB);
  };
  run(['git', 'clone', '-q', root, 'clone']);
  await measure('start', ['start']);
  await measure('pack', ['pack', '--pack-destination', scratch]);
  const tarball = join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
  await measure('install -g --ignore-scripts TARBALL', ['install', '-g', '--ignore-scripts', tarball]);
  await measure('install -g TARBALL', ['install', '-g', tarball]);
  await measure('install -g --install-links GIT_URL', ['install', '-g', '--install-links', `git+file://${root}`]);
}
