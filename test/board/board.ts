// Installs the packed tarball on the emulated board in ../shared, and runs scripts there.
import { chmodSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, run, succeeded, text } from '../support/cli.js';
import { MEMORIES, rigPrefix } from '../support/rig.js';

const SHARED = join(ROOT, '../shared');
const tool = (name) => join(SHARED, 'board', name);

/** Debian keeps the build tools of its newest kernel only, while the package that names the newest may lag behind. */
function newestKernel() {
  const listed = succeeded(run(['apt-cache', 'pkgnames', 'linux-kbuild-6.12.'])).stdout.match(/6\.12\.\S+/g) ?? [];
  return listed.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1);
}

export class Board {
  folder = mkdtempSync(join(tmpdir(), 'htpa-board-'));
  /** Set if Debian's archive lacks a part of the kernel, as it does between a kernel's build and its signing. */
  whyNoKernel;

  constructor(arch) {
    this.arch = arch;
  }

  prepare() {
    chmodSync(this.folder, 0o755);
    succeeded(run(['npm', 'pack', '--pack-destination', this.folder], { cwd: ROOT }));
    const tarball = join(this.folder, readdirSync(this.folder)[0]);
    const env = { KERNEL: process.env.KERNEL ?? newestKernel() };
    const result = run([tool('prepare.sh'), this.arch, tarball, SHARED], { cwd: this.folder, env });
    this.whyNoKernel = /^E: .*package linux-image-.*/m.exec(result.stderr)?.[0];
    if (!this.whyNoKernel) succeeded(result);
  }

  /** Adds packages to the 32-bit system, which is Debian 13. */
  addPackages(...names) {
    succeeded(run([tool('fetch-deb.sh'), 'trixie', 'armhf', 'user-armhf', ...names], { cwd: this.folder }));
  }

  /** Boots, and runs a script as root. Returns the folder that it ran in. */
  boot(script) {
    const before = readdirSync(this.folder);
    writeFileSync(join(this.folder, 'script.sh'), `${text(join(import.meta.dirname, 'steps.sh'))}\n${script}\n`);
    succeeded(run([tool('guest.sh'), this.arch, this.arch, 'script.sh'], { cwd: this.folder, timeout: 800_000 }));
    const job = readdirSync(this.folder).find((name) => name.startsWith('job.') && !before.includes(name));
    return join(this.folder, job);
  }

  /** The board's own Node and htpa on the rig, with no kernel. */
  userSpace(model) {
    const user = join(this.folder, `user-${this.arch}`);
    const qemu = this.arch === 'arm64' ? 'qemu-aarch64-static' : 'qemu-arm-static';
    const htpa = [`${user}/usr/bin/node`, `${user}/app/node_modules/htpa/bin/run.js`];
    return [...rigPrefix(model), qemu, '-L', user, '-E', `LD_PRELOAD=${user}/rig.so`, ...htpa];
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** The first arguments of sensord. */
export function sensorOnBoard(model) {
  const memory = MEMORIES[model].replace(SHARED, '/w');
  return `${model} ${memory} /w/samples/frames/${model}-scene.bds`;
}

/** What a step of steps.sh left: its output, the sensor's report, and the lines that were exported afterwards. */
export function stepResult(job, name) {
  const [out, status, lines] = ['out', 'status', 'lines'].map((ending) => text(join(job, `${name}.${ending}`)));
  return {
    out,
    status: Number(status),
    exported: lines.trim(),
    report: JSON.parse(/^rig: (\{.*)/m.exec(out)?.[1] ?? '{}'),
  };
}
