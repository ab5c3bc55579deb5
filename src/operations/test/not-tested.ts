import type { SourceInfo } from '../../core/engine/source.js';
import { count } from '../../core/text.js';
import type { Flats } from './flats.js';
import type { Measurement } from './measurement.js';

/** What a PASS does not vouch for, as the ends of the sentence "Not tested: …". */
export function notTested(measurements: Measurement[], info: SourceInfo, flats: Flats | undefined): string[] {
  const lacks = (...names: Measurement['name'][]): boolean =>
    !measurements.some(({ name, status }) => names.includes(name) && (status === 'pass' || status === 'fail'));
  const dim = flats?.tooDim.length ?? 0;
  return [
    !flats && "each pixel's response, and so blind pixels and dust, which takes two flats",
    lacks('new bad pixels') && 'new bad pixels, against a limit',
    dim > 0 && `the response and offset of ${count(dim, 'pixel')} too dim to judge`,
    lacks('gain error', 'mean') &&
      "accuracy, and so a loss of response in all pixels alike, which takes a target's true temperature",
    lacks('NETD') && 'the level of noise (NETD)',
    lacks('frozen') && 'whether the image is frozen',
    lacks('edge width') && 'focus',
    lacks('memory errors') && 'the calibration memory',
    lacks('changed memory') && 'whether the memory has changed',
    flats && info.deviceId === undefined && 'whether both flats are of one sensor',
  ].filter((each) => typeof each === 'string');
}
