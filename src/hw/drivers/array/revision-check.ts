import { decodeCalibration } from '../../../core/calibration/calibration.js';
import { fitsBetterShifted } from '../../../core/calibration/fit.js';
import { checkingFirstFrame, type SensorFrame } from '../../../core/engine/source.js';
import { htpaError } from '../../../core/errors.js';
import { ARRAY_MODELS } from '../../../core/models/catalog.js';
import { leadWordCount } from '../../../core/models/geometry.js';
import { asArray, type Memory } from '../../../core/models/model.js';

/** Where revisions differ only in the words before the pixels, naming the wrong one shifts every block by a pixel. */
export function ofNamedRevision(
  { model: named, bytes }: Memory,
  frames: AsyncGenerator<SensorFrame>,
): AsyncGenerator<SensorFrame> {
  const model = asArray(named);
  const twin = ARRAY_MODELS.find(
    (each) => model && each.fields === model.fields && each.chip === model.chip && each.name !== model.name,
  );
  if (!model || !twin) return frames;
  const calibration = decodeCalibration(model, bytes);
  return checkingFirstFrame(frames, (frame) => {
    if (!fitsBetterShifted(calibration, frame, leadWordCount(twin) - leadWordCount(model))) return;
    const message = `This is not a ${model.name}: its pixels fit the calibration only when shifted by one, as those of a ${twin.name} do.`;
    throw htpaError('wrong-model', message, `Check the order code, and use --model ${twin.name}.`);
  });
}
