import { expect, it } from 'vitest';
import { hasWholeSeal, looksCutOff, sealAddress } from '../../src/core/calibration/seal.js';
import { checkHeader } from '../../src/core/checks/header.js';
import { memoryOf } from '../support/sim.js';

const erasing = (name, from, to) => {
  const memory = memoryOf(name);
  memory.bytes.fill(0xff, from, to);
  return memory;
};

it('the seal is the top byte of the PTAT gradient, and whole for any gradient that a sensor can have', () => {
  expect(sealAddress(memoryOf('80x64d').model)).toBe(0x37);
  const whole = (ptatGradient) => hasWholeSeal(memoryOf('80x64d', { ptatGradient }));
  expect([0.001, 0.005, 0.4, 0.5, -0.06].map(whole)).toEqual([false, true, true, false, false]);
});

it('a write looks cut off only where the gradient is there without its seal, in a memory that htpa writes', () => {
  const memories = [
    erasing('80x64d', 0x37, 0x38),
    memoryOf('80x64d'),
    erasing('80x64d', 0x34, 0x38),
    erasing('60x40d', 0x37, 0x38),
  ];
  expect(memories.map(looksCutOff)).toEqual([true, false, false, false]);
  expect(memories.map((memory) => /cut off/.test(checkHeader(memory)[0]?.message))).toEqual([
    true,
    false,
    false,
    false,
  ]);
});
