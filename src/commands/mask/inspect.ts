import { Flags, type Interfaces } from '@oclif/core';
import { BaseCommand } from '../../cli/base-command.js';
import { deviceFlags, optionalArg, pathFlag, tableFlags } from '../../cli/flags.js';
import { withSource } from '../../cli/frame-input.js';
import { readDumpOrSensor } from '../../cli/memory-input.js';
import type { Report } from '../../cli/report.js';
import { Settings } from '../../cli/settings/settings.js';
import { caveatText, sections, table, verdictText } from '../../cli/tables.js';
import { deviceIdOf, type Memory } from '../../core/calibration/calibration.js';
import { readDeadPixels, type DeadPixel, type Neighbour } from '../../core/calibration/dead-pixels.js';
import { identifyMemory } from '../../core/calibration/identify.js';
import { isSimulatedMemory } from '../../core/calibration/simulated-label.js';
import { findBadPixels, type BadPixel } from '../../core/checks/bad-pixels.js';
import { checkMask, deadChannels } from '../../core/checks/mask.js';
import { caveatSentences } from '../../core/engine/caveats.js';
import { usageError } from '../../core/errors.js';
import { finding } from '../../core/findings.js';
import { assertWritable, writeWholeFile } from '../../core/formats/io/output-file.js';
import { assertCalibrationOf, DIGITS_WITHOUT_TABLE, prepareWithFallback } from '../../core/formats/prepare.js';
import { count, hex, sensorTitle } from '../../core/text.js';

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

export default class MaskInspect extends BaseCommand {
  static override summary = 'List and judge the dead pixels and their masks.';
  static override description =
    'With --capture it also looks for stuck, noisy and outlying pixels that the mask misses. Take that capture of a still, even scene.';
  static override examples = ['<%= config.bin %> mask inspect cal.bin --capture scene.mcap -o mask.png'];
  static override args = {
    file: optionalArg("A dump or a capture. Without it, the capture's own memory or else the sensor."),
  };
  static override flags = {
    capture: pathFlag('Frames of this sensor to search for bad pixels.'),
    output: Flags.string({
      char: 'o',
      aliases: ['png'],
      helpValue: 'FILE',
      summary: 'Draw a map of the dead pixels as a PNG.',
    }),
    table: tableFlags.table,
    ...deviceFlags,
  };

  protected async execute(): Promise<Report> {
    const { args, flags } = await this.parse(MaskInspect);
    if (flags.output !== undefined) assertWritable(flags.output, flags.overwrite);
    const live = flags.sim || flags.replay !== undefined || flags['select-gpio'] !== undefined;
    const dump = await readDumpOrSensor(args.file ?? (live ? undefined : flags.capture), flags, () => this.context);
    const { model, bytes } = identifyMemory(dump.name, dump.bytes, dump.model, this.warning);
    if (model.kind === 'module') {
      throw usageError(
        'not-for-module',
        `The ${model.name} has no dead-pixel mask that the host can see.`,
        '"htpa test" can find bad pixels in its frames.',
      );
    }
    const deadPixels = readDeadPixels(model, bytes);
    const badPixels =
      flags.capture === undefined ? undefined : await this.search(flags.capture, { model, bytes }, flags);
    const findings = [
      ...checkMask(model, bytes),
      ...(badPixels ?? []).map(({ x, y, kind, detail }) =>
        finding('error', `${kind}-pixel`, `Pixel (${x},${y}) is not masked, but ${kind}: ${detail}.`),
      ),
    ];
    const [deviceId, simulated] = [deviceIdOf({ model, bytes }), isSimulatedMemory(bytes)];
    const title = sensorTitle(model.name, deviceId);
    if (flags.output !== undefined) {
      const { maskMapPng } = await import('../../core/formats/images/calibration-maps.js');
      writeWholeFile(
        flags.output,
        maskMapPng(model, title, deadPixels, badPixels ?? [], caveatSentences({ simulated })),
        flags,
      );
    }
    const rows = deadPixels.map((pixel) => [
      pixel.slot,
      pixel.address,
      `(${pixel.x},${pixel.y})`,
      hex(pixel.mask, 2),
      diagram(pixel),
    ]);
    return {
      json: {
        model: model.name,
        deviceId: deviceId ?? null,
        simulated,
        deadPixels,
        deadChannels: deadChannels(model, deadPixels),
        badPixels,
      },
      findings,
      text: () =>
        sections(
          caveatText({ simulated }),
          `${title}: ${count(deadPixels.length, 'dead pixel')} of at most ${model.maxDeadPixels}`,
          rows.length > 0 &&
            `${table(['Entry', 'Stored address', 'Image (x,y)', 'Mask', 'Neighbours'], rows, true)}\n${KEY}`,
          verdictText(findings),
        ),
    };
  }

  private search(
    path: string,
    memory: Memory,
    flags: Interfaces.InferredFlags<typeof MaskInspect.flags>,
  ): Promise<BadPixel[]> {
    const { context } = this;
    return withSource(path, { table: flags.table }, new Settings(flags, context.warn), context, (source, request) => {
      assertCalibrationOf(source.info, memory, 'The memory');
      const recipe = prepareWithFallback(
        { ...source.info, memory },
        { ...request, unit: 'K' },
        DIGITS_WITHOUT_TABLE,
        context.warn,
      );
      return findBadPixels(source, recipe, context.warn, context.task);
    });
  }
}
