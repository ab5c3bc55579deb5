// Prints the seconds from a kit's memory having been read to its first frame.
import { openSensor } from '../dist/index.js';

const [kit, table] = process.argv.slice(2);
let memoryReadAt;
const sensor = await openSensor({ kit, table, onProgress: () => (memoryReadAt = performance.now()) });
memoryReadAt ??= performance.now();
await sensor.frames(1)[Symbol.asyncIterator]().next();
console.log((performance.now() - memoryReadAt) / 1000);
sensor.close();
