// Where the sketches' results are off by more than their truncation, in words.
import type { Code } from '../codes.js';
import { pixelCount, pointAt } from '../models/geometry.js';
import type { Constants } from './arithmetic.js';

/** These show only in a frame. */
export const FRAME_BUGS = {
  'esp32-vdd-slope':
    'The ESP32 firmware truncates the slope of VDD over PTAT to a whole number, which shifts pixels by a digit or more at this ambient.',
  'esp32-row-wraps':
    'The ESP32 firmware takes the table row from 16 bits, so pixels too hot or cold for those get wrong temperatures.',
  'esp32-empty-cell':
    "The ESP32 firmware takes the table's empty cells for 0 dK, so some pixels get wrong temperatures.",
  'esp32-saturated': 'The ESP32 firmware takes a saturated ADC for a reading, so some pixels get wrong values.',
};

type Bug = [code: Code, message: string];

function maskBugs({ calibration: { model, deadPixels } }: Constants): Bug[] {
  const bugs: Bug[] = [];
  const unmirrored = deadPixels.find(({ address }) => address === pixelCount(model) / 2);
  if (unmirrored) {
    const { address, x, y } = unmirrored;
    const wrong = pointAt(model, address);
    const message = `The ESP32 firmware does not mirror the dead-pixel address ${address}: it masks (${wrong.x},${wrong.y}) and leaves (${x},${y}) dead.`;
    bugs.push(['esp32-mask-address', message]);
  }
  const tainted = deadPixels.find(({ neighbours }) =>
    neighbours.some((each) => each.selected && each.state !== 'good'),
  );
  if (tainted) {
    const message = `The ESP32 firmware uses neighbours that are dead or outside the image, as the mask of (${tainted.x},${tainted.y}) selects.`;
    bugs.push(['esp32-mask-neighbour', message]);
  }
  return bugs;
}

function tableBugs({ table }: Constants): Bug[] {
  if (!table) return [];
  const { ambients, contradictions = {}, origin } = table;
  const names = Object.keys(contradictions);
  const isUneven = ambients.some((ambient, i) => ambient !== ambients[0] + i * (ambients[1] - ambients[0]));
  if (isUneven && !names.includes('TAEQUIDISTANCE')) names.push('TAEQUIDISTANCE');
  if (names.length === 0) return [];
  return [
    [
      'esp32-table-defines',
      `The ESP32 firmware goes by ${names.join(' and ')}, which the data of ${origin} contradicts.`,
    ],
  ];
}

/** Those that follow from the calibration and the table alone. */
export function constantBugs(constants: Constants): Bug[] {
  const { name, esp32Sketch } = constants.calibration.model;
  const indexBug: Bug = [
    'esp32-vdd-index',
    `The ESP32 firmware of the ${name} indexes VddComp by row + column, so pixels get the supply compensation of others.`,
  ];
  return [...(esp32Sketch?.addsVddCompIndexes ? [indexBug] : []), ...maskBugs(constants), ...tableBugs(constants)];
}
