// Prints the table of docs/performance.md. "npm run bench -- live" runs one part.
import { cpus } from 'node:os';
import { benchConversion, benchMemory, benchStartUp } from './files.js';
import { benchKit, benchLive, benchModule } from './live.js';
import { benchYield } from './yield.js';

const parts = {
  live: benchLive,
  module: benchModule,
  kit: benchKit,
  convert: benchConversion,
  start: benchStartUp,
  memory: benchMemory,
  yield: benchYield,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
if (!wanted.every((name) => name in parts)) throw new Error(`The parts are ${Object.keys(parts).join(', ')}.`);

console.log(`Node ${process.versions.node} on ${cpus().length} cores of ${cpus()[0].model}\n`);
console.log('| What | Measured | Target | Met |\n|---|---|---|---|');
for (const name of wanted) parts[name]();
