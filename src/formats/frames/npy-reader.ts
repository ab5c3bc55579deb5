import { bytesOf } from '../../core/bytes.js';
import type { ValueFrame } from '../../core/engine/source.js';
import { parseUnit } from '../../core/engine/units.js';
import { htpaError } from '../../core/errors.js';
import type { ByteReader } from '../io/byte-reader.js';
import { parseProvenance } from './provenance-text.js';
import { noFramesError, valueInfo, type Contents, type ReadOptions } from './read-options.js';

export const NPY_MAGIC = Buffer.from('\x93NUMPY', 'latin1');

const ARRAYS = { '<f4': Float32Array, '<f8': Float64Array, '<u2': Uint16Array, '<i2': Int16Array, '<i4': Int32Array };

export function readNpy(reader: ByteReader, options: ReadOptions): Contents {
  const { name } = reader;
  const notes = options.notes?.() ?? '';
  const prefix = Buffer.from(reader.take(10));
  const header = prefix.length === 10 && prefix[6] === 1 ? reader.take(prefix.readUInt16LE(8)).toString('latin1') : '';
  const type = /'descr': ?'(<f4|<f8|<u2|<i2|<i4)'/.exec(header)?.[1] as keyof typeof ARRAYS | undefined;
  const shape = /'shape': ?\((?:(\d+), ?)?(\d+), ?(\d+)\)/.exec(header);
  if (!type || !shape || !/'fortran_order': ?False/.test(header)) {
    throw htpaError(
      'bad-npy',
      `${name} is not a NumPy array that htpa can read.`,
      `Save a C-ordered array of (frames, rows, columns) or (rows, columns), as ${Object.keys(ARRAYS).join(', ')}.`,
    );
  }
  const [frameCount, height, width] = [shape[1] ?? 1, shape[2], shape[3]].map(Number);
  if (frameCount * height * width === 0) throw noFramesError(name);
  const unit = parseUnit(/# unit (\w+)/.exec(header)?.[1] ?? '') ?? options.unit;
  const provenance = parseProvenance(`${name}.notes`, `${header}\n${notes}`);
  const info = { ...valueInfo(name, { width, height }, unit), provenance, frameCount };
  const stored = new ARRAYS[type](width * height);
  const values = new Float64Array(stored.length);
  function* frames(): Generator<ValueFrame> {
    for (let index = 0; index < frameCount; index++) {
      const bytes = reader.take(stored.byteLength);
      if (bytes.length < stored.byteLength) {
        throw htpaError('truncated', `${name} is truncated in frame ${index} of ${frameCount}.`, 'Use another copy.');
      }
      bytesOf(stored).set(bytes);
      for (let i = 0; i < values.length; i++) values[i] = Number.isFinite(stored[i]) ? stored[i] : NaN;
      yield { values, time: null, ambient: null, droppedBefore: 0 };
    }
  }
  return { info, frames };
}
