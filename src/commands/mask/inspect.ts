import { BaseCommand } from '../../cli/base-command.js';
import { flagsOf, optionalArg } from '../../cli/flags.js';
import { boxed, caveatText, sections, verdictText } from '../../cli/layout.js';
import { printable } from '../../cli/print.js';
import type { DeadPixel, Neighbour } from '../../core/calibration/dead-pixels.js';
import { count, hex, sensorTitle } from '../../core/text.js';
import { inspectMask, MASK_OPTIONS, type MaskReport } from '../../operations/memory/mask.js';

const KEY = 'X the pixel, + used, . not used, x dead and not used, ! selected but dead or outside';

function symbolOf({ selected, state }: Neighbour): string {
  if (selected) return state === 'good' ? '+' : '!';
  return { good: '.', dead: 'x', outside: ' ' }[state];
}

/** As seen in the image. */
function diagram({ x, y, neighbours }: DeadPixel): string {
  const at = (dx: number, dy: number): string =>
    neighbours.filter((n) => n.x === x + dx && n.y === y + dy).map(symbolOf)[0] ?? 'X';
  return [-1, 0, 1].map((dy) => [-1, 0, 1].map((dx) => at(dx, dy)).join(' ')).join('\n');
}

function searchText({ searched, badPixels = [] }: MaskReport): string {
  if (!searched) return 'No frames were searched for other bad pixels. Add --capture FILE for that.';
  const { file, frames, stage, lookedFor, isInSensorOrder } = searched;
  const values = stage === 'temperature' ? 'temperatures' : `${stage} digits`;
  const found = badPixels.length > 0 ? count(badPixels.length, 'bad pixel') : 'no bad pixel';
  const doubt = isInSensorOrder
    ? ''
    : "\nThe file holds finished values. If they were flipped or rotated, its places are not the sensor's. A flip or rotation that the file records has been undone.";
  return printable(
    `Searched ${count(frames, 'frame')} of ${file}, as ${values}, for ${lookedFor.join(', ')}: found ${found} that the list lacks.${doubt}`,
  );
}

export default class MaskInspect extends BaseCommand<MaskReport> {
  static override summary = 'List and judge the dead pixels and their masks.';
  static override description =
    'With --capture it also looks for stuck, noisy and outlying pixels that the mask misses, and for stripes, clusters and steps. Take that capture of a still, even scene.';
  static override examples = ['htpa mask inspect cal.bin --capture scene.mcap -o mask.png'];
  static override args = {
    file: optionalArg("A dump or a capture. Without it, the capture's own memory or else the sensor."),
  };
  static override flags = flagsOf(MASK_OPTIONS);

  protected async perform(): Promise<MaskReport> {
    const { args, flags } = await this.parse(MaskInspect);
    const namesSensor = flags.sim === true || ['replay', 'select-gpio', 'i2c', 'kit'].some((name) => name in flags);
    const input = args.file ?? (namesSensor ? undefined : (flags.capture as string | undefined));
    return this.onFiles('inspectMask', inspectMask, this.options(MASK_OPTIONS, flags, input));
  }

  protected present(report: MaskReport): string {
    const { model, deviceId, simulated, deadPixels, maxDeadPixels, findings } = report;
    const rows = deadPixels.map((pixel) => [
      pixel.slot,
      pixel.address,
      `(${pixel.x},${pixel.y})`,
      hex(pixel.mask, 2),
      diagram(pixel),
    ]);
    return sections(
      caveatText({ simulated }),
      `${sensorTitle(model, deviceId)}: ${count(deadPixels.length, 'dead pixel')} of at most ${maxDeadPixels}`,
      rows.length > 0 &&
        `${boxed(['Entry', 'Stored address', 'Image (x,y)', 'Mask', 'Neighbours'], rows, true)}\n${KEY}`,
      searchText(report),
      verdictText(findings),
    );
  }
}
