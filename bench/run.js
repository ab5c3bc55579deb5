// Prints the figures of docs/performance.md. "npm run bench -- live" runs one part.
import { cpus } from 'node:os';
import { benchConversion, benchMemory, benchStartUp } from './files.js';
import { benchFlats } from './flat-fields.js';
import { benchInstall } from './install.js';
import { benchKit, benchLive, benchModule, benchVerdict } from './live.js';
import { benchShift, benchStation } from './station.js';
import { benchYield } from './yield.js';

const parts = {
  live: benchLive,
  verdict: benchVerdict,
  station: benchStation,
  shift: benchShift,
  flats: benchFlats,
  module: benchModule,
  kit: benchKit,
  convert: benchConversion,
  start: benchStartUp,
  memory: benchMemory,
  yield: benchYield,
  install: benchInstall,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
if (!wanted.every((name) => name in parts)) throw new Error(`The parts are ${Object.keys(parts).join(', ')}.`);

console.log(`Node ${process.versions.node} on ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of wanted) await parts[name]();
