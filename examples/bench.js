// A bench script: waits until the radiator is steady, then tests the unit.
// On the simulator: node bench.js      On a sensor: node bench.js 120x84d-r2 25
import { HtpaError, openSensor, readLimits, verifyMemory } from 'htpa';
import { fileURLToPath } from 'node:url';

const [model, selectGpio] = process.argv.slice(2);
const limits = readLimits(fileURLToPath(new URL('limits.json', import.meta.url)));

/** @param {import('htpa').Frames} sensor */
async function waitUntilSteady(sensor) {
  const { x = 0, y = 0 } = limits.regions?.[0] ?? {};
  let previous = NaN;
  for await (const { pixels, width } of sensor.frames(100)) {
    const celsius = pixels[y * width + x];
    if (Math.abs(celsius - previous) < 0.3) return;
    previous = celsius;
  }
}

try {
  const sensor = await openSensor(model ? { model, selectGpio: Number(selectGpio) } : { sim: true });
  try {
    console.log(`Sensor ${sensor.info.deviceId}${sensor.info.simulated ? ' (SIMULATED)' : ''}`);
    for (const { message } of sensor.memory ? verifyMemory(sensor.memory).findings : []) console.log(message);
    await waitUntilSteady(sensor);
    const { ok, measurements } = await sensor.test(limits);
    console.table(measurements, ['region', 'name', 'value', 'unit', 'status']);
    console.log(ok ? 'PASS' : 'FAIL');
    process.exitCode = ok ? 0 : 1;
  } finally {
    sensor.close();
  }
} catch (error) {
  if (!(error instanceof HtpaError)) throw error;
  console.error(`${error.message}\n${error.hint}`);
  process.exitCode = error.exitCode;
}
