import { PNG } from 'pngjs';
import { parseUnit } from '../../core/engine/units.js';
import { htpaError, messageOf } from '../../core/errors.js';
import type { ByteReader } from '../io/byte-reader.js';
import { parseProvenance } from './provenance-text.js';
import { valueInfo, type Contents, type ReadOptions } from './read-options.js';

const IHDR = { width: 16, height: 20, depth: 24, colourType: 25, interlace: 28 };

function commentsOf(png: Buffer): string[] {
  const comments: string[] = [];
  for (let at = 8; at + 8 <= png.length; at += 12 + png.readUInt32BE(at))
    if (png.toString('latin1', at + 4, at + 16) === 'tEXtComment\0')
      comments.push(png.toString('latin1', at + 16, at + 8 + png.readUInt32BE(at)));
  return comments;
}

/** Reads a 16-bit grey PNG. One that htpa did not write is a bare grid. */
export function readPng(reader: ByteReader, options: ReadOptions): Contents {
  const { name } = reader;
  const bytes = reader.takeRest('an image');
  const plain = bytes[IHDR.depth] === 16 && bytes[IHDR.colourType] === 0 && bytes[IHDR.interlace] === 0;
  // A second IHDR could swap in a size that was never checked.
  if (!plain || bytes.indexOf('\0\0\0\rIHDR', IHDR.width, 'latin1') >= 0) {
    throw htpaError(
      'picture-only',
      `${name} is a picture, with no temperatures in it.`,
      'Only a PNG written with --png-depth 16 can be read back.',
    );
  }
  const size = { width: bytes.readUInt32BE(IHDR.width), height: bytes.readUInt32BE(IHDR.height) };
  const text = commentsOf(bytes).join('\n');
  const ownUnit = parseUnit(/^unit (dK|digits)/m.exec(text)?.[1] ?? '');
  const unit = ownUnit ?? options.unit;
  // 0 is our mark for no value, and no reading on an absolute scale.
  const zero = ownUnit || unit === undefined || unit === 'K' || unit === 'dK' ? NaN : 0;
  const info = valueInfo(name, size, unit);
  info.provenance = parseProvenance(`A comment in ${name}`, text);
  info.frameCount = 1;
  let rgba: ArrayLike<number>;
  try {
    rgba = PNG.sync.read(bytes, { skipRescale: true }).data;
  } catch (cause) {
    throw htpaError('damaged-image', `${name} is a damaged PNG: ${messageOf(cause)}.`, 'Use another copy.');
  }
  const values = Float64Array.from({ length: size.width * size.height }, (_, i) => rgba[4 * i] || zero);
  return { info, frames: () => [{ values, time: null, ambient: null, droppedBefore: 0 }] };
}
