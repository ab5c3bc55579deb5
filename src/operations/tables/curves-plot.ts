import { convertUnit } from '../../core/engine/units.js';
import { rangeOf } from '../../core/statistics.js';
import { tableRow, tableTitle, type Table } from '../../core/tables/table.js';
import { Canvas } from '../../formats/render/canvas.js';
import { drawHeading } from '../../formats/render/figure.js';
import { LEVELS, paletteColours, usableRange } from '../../formats/render/palettes.js';
import { drawPlotArea } from '../../formats/render/plots.js';

/** A curve for each ambient: the whole table, and beside it the rows of everyday temperatures. */
export function tablePlotPng(table: Table): Buffer {
  const { ambients, digits } = table;
  const canvas = new Canvas(1240, 640);
  drawHeading(canvas, 70, {
    title: `Look-up curves of ${tableTitle(table)}`,
    subtitle: `${digits.length} rows, ${ambients.length} ambients`,
  });
  const palette = paletteColours('viridis');
  const colours = ambients.map(
    (_, i) => palette[Math.round((0.9 * (LEVELS - 1) * i) / Math.max(ambients.length - 1, 1))],
  );
  const celsius = digits.map((_, row) =>
    Array.from(tableRow(table, row), (cell) => convertUnit(cell || NaN, 'dK', 'C')),
  );
  const everyday = celsius.findIndex((row) => row.some((value) => value > 150));
  const panels = [
    { rows: digits.length, label: 'Object °C, whole table' },
    { rows: everyday < 2 ? digits.length : everyday + 1, label: 'Object °C, the low end' },
  ];
  panels.forEach(({ rows, label }, panel) => {
    const across = { ...usableRange(rangeOf(digits.slice(0, rows))), label: 'Compensated digits' };
    const up = { ...usableRange(rangeOf(celsius.slice(0, rows).flat())), label };
    const place = drawPlotArea(canvas, { x: 70 + 540 * panel, y: 104, width: 470, height: 470 }, across, up);
    for (let row = 1; row < rows; row++) {
      colours.forEach((colour, i) =>
        canvas.line(place(digits[row - 1], celsius[row - 1][i]), place(digits[row], celsius[row][i]), colour),
      );
    }
  });
  canvas.text('Ambient °C', 1110, 94);
  ambients.forEach((ambient, i) => {
    const y = 116 + (ambients.length - 1 - i) * Math.min(24, 470 / ambients.length);
    canvas.fill(1110, y - 6, 22, 3, colours[i]);
    canvas.text(convertUnit(ambient, 'dK', 'C').toFixed(1).replace('-', '−'), 1184, y, { align: 'right' });
  });
  return canvas.toPng();
}
