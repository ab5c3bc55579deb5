import { writeFileSync } from 'node:fs';
import { decodeCalibration } from '../../src/core/calibration/calibration.js';
import { radianceDigits } from '../../src/hw/sim/planck-table.js';
import { Random } from '../../src/hw/sim/random.js';

/** Raw frames that a 60x40d with this memory gives at 25 °C, by the datasheet's steps run backwards. `celsius(x, y, frame)`. */
export function writeScene(path, { model, bytes }, celsius, { frames = 24, seed = 1 } = {}) {
  const [c, random] = [decodeCalibration(model, bytes), new Random(seed)];
  const ptat = Math.round((2982 - c.ptatOffset) / c.ptatGradient);
  const vdd = Math.round(c.vddTh1 + ((c.vddTh2 - c.vddTh1) / (c.ptatTh2 - c.ptatTh1)) * (ptat - c.ptatTh1));
  const words = new Uint16Array(frames * 2894).fill(33_000);
  for (let frame = 0; frame < frames; frame++) {
    for (let i = 0; i < 2400; i++) {
      const sensitivity = (((c.pij[i] * (c.pixCMax - c.pixCMin)) / 65535 + c.pixCMin) * c.globalGain) / 1e12;
      const signal =
        radianceDigits(2732 + 10 * celsius(i % 60, Math.floor(i / 60), frame) - c.globalOff) - radianceDigits(2982);
      words[frame * 2894 + i] = Math.round(
        33_000 + c.thOffset[i] + (c.thGrad[i] * ptat) / 2 ** c.gradScale + signal * sensitivity + 2 * random.normal(),
      );
    }
    words.set([vdd, 2982, ...new Array(10).fill(ptat)], frame * 2894 + 2880);
  }
  writeFileSync(path, Buffer.concat([Buffer.from('ARRAYTYPE=14T=N\n'), Buffer.from(words.buffer)]));
  return path;
}
