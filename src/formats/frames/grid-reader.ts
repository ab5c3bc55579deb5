import type { ValueFrame } from '../../core/engine/source.js';
import { MODELS, sameSize } from '../../core/models/catalog.js';
import { pixelCount } from '../../core/models/geometry.js';
import { UNSUPPORTED_MODELS } from '../../core/models/unsupported.js';
import { quote } from '../../core/text.js';
import type { Row } from '../io/delimited.js';
import { Lookahead } from '../io/lookahead.js';
import { lineError } from '../io/text.js';
import { assertRowEnds, cellValue } from './csv-reader.js';
import { gridRows, takeTitles } from './grid-rows.js';
import { gridShape } from './grid-shape.js';
import { noFramesError, valueInfo, type Contents, type ReadOptions } from './read-options.js';

/** Reads a bare grid of numbers, as firmware prints it: a line an image row, or a line a frame. */
export function readGrid(name: string, all: Lookahead<Row>, options: ReadOptions): Contents {
  const titles = takeTitles(all);
  if (!titles) throw noFramesError(name);
  const rows = new Lookahead(gridRows(name, all, titles));
  if (!rows.peek()) throw noFramesError(name);
  const { columns, cellsInRow, size } = gridShape(name, titles, rows, options);
  const { first, length } = columns;
  const info = valueInfo(name, size, options.unit);
  const usual = MODELS.find(({ width }) => width === size.width);
  if (usual && ![...MODELS, ...UNSUPPORTED_MODELS].some((model) => sameSize(model, size))) {
    options.warn(
      'odd-shape',
      `${name} has ${size.height} rows, where an image ${size.width} wide usually has ${usual.height}. Empty rows do not count.`,
    );
  }
  const isNumbered = rows.head(1)[0].cells.map((cell) => /\d/.test(cell));
  const values = new Float64Array(pixelCount(size));
  function* frames(): Generator<ValueFrame> {
    let [filled, line] = [0, 0];
    const partial = (): string => `after ${filled / length} of the frame's ${size.height} rows`;
    for (const row of rows) {
      if (row.banner && filled > 0) {
        const problem = `${quote(row.banner.cells.join(' ').trim())} comes ${partial()}`;
        throw lineError(name, row.banner.number, problem, 'Mend that line, or remove the partial frame.');
      }
      const label = row.cells.find((cell, i) => i < first && isNumbered[i] && /^\D+$/.test(cell));
      if (label) {
        const cure = 'Remove that line, if it is a total or the like.';
        throw lineError(name, row.number, `${quote(label)} stands where the lines before have a number`, cure);
      }
      assertRowEnds(name, row, cellsInRow);
      for (let i = 0; i < length; i++) values[filled++] = cellValue(name, row, first + i);
      line = row.number;
      if (filled < values.length) continue;
      yield { values, time: null, ambient: null, droppedBefore: 0 };
      filled = 0;
    }
    if (filled > 0) throw lineError(name, line, `the file ends ${partial()}`, 'Remove the last, partial frame.');
  }
  return { info, frames };
}
