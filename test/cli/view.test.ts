import { stripVTControlCharacters } from 'node:util';
import { expect, it } from 'vitest';
import { TerminalImage } from '../../src/cli/terminal/terminal-image.js';
import { expectFailure, htpa } from '../support/cli.js';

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
