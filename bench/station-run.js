// Runs a station on OPTIONS for so many UNITS, and prints what each took. With "new", no unit is in the history.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runStation } from '../dist/index.js';

const [options, units, kind] = process.argv.slice(2);
const samples = [];
let scannedAt;

function* serials() {
  for (let unit = 0; unit < Number(units); unit++) {
    if (kind === 'new') rmSync(join(process.env.XDG_DATA_HOME, 'htpa/history'), { recursive: true, force: true });
    scannedAt = performance.now();
    yield `U-${unit}`;
  }
}

function onUnit({ outcome }) {
  const seconds = (performance.now() - scannedAt) / 1000;
  samples.push({ outcome, seconds, mb: process.memoryUsage.rss() / 1e6, files: readdirSync('/proc/self/fd').length });
}

await runStation({ ...JSON.parse(options), serials: serials(), onUnit });
console.log(JSON.stringify(samples));
