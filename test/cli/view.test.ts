import { stripVTControlCharacters } from 'node:util';
import { expect, it } from 'vitest';
import { createControls, press, wantsToQuit } from '../../src/cli/terminal/controls.js';
import { TerminalImage } from '../../src/cli/terminal/terminal-image.js';
import { Viewer } from '../../src/cli/terminal/viewer.js';
import { provenanceOf } from '../../src/core/provenance.js';
import { csvFrames, expectFailure, files, htpa } from '../support/cli.js';

const frame = { width: 8, height: 4, pixels: Float64Array.from({ length: 32 }, (_, i) => (i % 8 < 4 ? 0 : 10)) };
const range = { min: 0, max: 10 };

it('fits the image to the terminal, and keeps its shape', () => {
  const sizes = [
    [80, 5],
    [16, 50],
    [4, 50],
  ].map(([columns, rows]) =>
    new TerminalImage('grey', 3).rows(frame, range, columns, rows).map(stripVTControlCharacters),
  );
  expect(sizes.map((lines) => [lines[0].length, lines.length])).toEqual([
    [20, 5],
    [16, 4],
    [4, 1],
  ]);
});

it('draws in colour, or in shades without it', () => {
  expect(new TerminalImage('grey', 3).rows(frame, range, 4, 9)).toEqual([
    '\x1b[38;2;0;0;0m\x1b[48;2;0;0;0m▀▀\x1b[38;2;255;255;255m\x1b[48;2;255;255;255m▀▀\x1b[0m',
  ]);
  expect(new TerminalImage('grey', 0).rows(frame, range, 4, 9)).toEqual(['  @@']);
});

it('needs a terminal', () => {
  expectFailure(htpa('view --sim'), 2, /needs a terminal/);
});

/** A viewer of frames of 8 × 4 pixels, in which pixel i of frame n has 100 n + i °C. */
function viewing() {
  const controls = createControls();
  controls.set([80, 24]);
  const info = { name: 'a', width: 8, height: 4, stage: 'temperature', unit: 'C', provenance: provenanceOf({}) };
  const job = { recipe: { info, stage: 'temperature', unit: 'C' }, look: { colourLevel: 0 }, controls };
  let [screen, frames] = ['', 0];
  const viewer = new Viewer(
    job,
    () => undefined,
    (text) => (screen = text),
  );
  const refresh = async () => (await viewer.refresh(10), screen);
  const arrive = () => {
    const frame = { time: null, ambient: null, values: Float64Array.from({ length: 32 }, (_, i) => 100 * frames + i) };
    frames++;
    viewer.observe(frame);
    if (viewer.wantsFrame) viewer.take(frame);
    return refresh();
  };
  return { controls, arrive, type: (keys) => (press(controls, keys), refresh()) };
}

it('pauses, steps both ways, and goes on', async () => {
  const { arrive, type } = viewing();
  await arrive();
  await arrive();
  await type(' ');
  expect(await arrive()).toContain('frame 1   PAUSED');
  expect(await type(',,,')).toContain('frame 0   PAUSED');
  await type('..');
  expect(await arrive()).toContain('frame 3   PAUSED');
  expect(await arrive()).toContain('frame 3   PAUSED');
  await type(' ');
  expect(await arrive()).toMatch(/frame 5 {3}HTPA/);
});

it('moves the spot meter within the image, and an arrow is no Esc', async () => {
  const { arrive, type, controls } = viewing();
  expect(await arrive()).toContain('spot (4,2) 20.0 °C');
  expect(await type('\x1b[C\x1b[A\x1bOA\x1b[A')).toContain('spot (5,0) 5.0 °C');
  expect(await type('cj')).toMatch(/X[^]*spot \(4,3\) 28\.0 °C/);
  expect(wantsToQuit(controls)).toBe(false);
});

it('saves the frame that is shown, and replaces no file', async () => {
  const { arrive, type } = viewing();
  for (let i = 0; i < 3; i++) await arrive();
  expect(await type(',,.ss')).toMatch(/Saved htpa-.*frame1/);
  const saved = files().filter((name) => name.endsWith('.csv'));
  expect([files().length, ...saved.map((name) => csvFrames(name)[0][0][3])]).toEqual([4, 103, 103]);
});
