import { bytesOf } from '../../core/bytes.js';
import type { SensorFrame } from '../../core/engine/source.js';
import { htpaError, type HtpaError } from '../../core/errors.js';
import type { ArrayModel } from '../../core/models/model.js';
import { count } from '../../core/text.js';
import type { ByteReader } from '../io/byte-reader.js';
import { decodeText } from '../io/text.js';
import { frameLengths, headerNumber, infoOf, recordedModel, splitWords } from './arraysoft.js';
import { noFramesError, type Contents, type ReadOptions } from './read-options.js';
import { endsAtDamage, findMisfit, outOfStepError } from './trailing-words.js';

export const LONGEST_BDS_HEADER = 2048;
/** Two are too few: a second frame that lost four bytes looks like one without ATC words. */
const FRAMES_THAT_SHOW_A_LAYOUT = 3;

function staysInStep(reader: ByteReader, model: ArrayModel, length: number): boolean {
  const words = new Uint16Array(length);
  const head = reader.peek(FRAMES_THAT_SHOW_A_LAYOUT * words.byteLength);
  if (head.length % words.byteLength !== 0) return false;
  for (let at = 0; at < head.length; at += words.byteLength) {
    bytesOf(words).set(head.subarray(at, at + words.byteLength));
    if (findMisfit(model, words)) return false;
  }
  return true;
}

function modelOf(name: string, header: string, options: ReadOptions): ArrayModel {
  const model = recordedModel(name, header, options);
  if (model) return model;
  const arrayType = headerNumber(header, 'ARRAYTYPE');
  const [cause, cure] =
    arrayType === undefined
      ? ['has no ARRAYTYPE', 'If it is an ArraySoft .BDS, name its model with --model.']
      : [`has the unknown ARRAYTYPE ${arrayType}`, 'If the first line is wrong, correct its ARRAYTYPE.'];
  throw htpaError('unknown-layout', `The first line of ${name} ${cause}.`, cure);
}

export function readBds(reader: ByteReader, options: ReadOptions): Contents {
  const { name } = reader;
  const header = decodeText(reader.take(reader.peek(LONGEST_BDS_HEADER).indexOf('\n') + 1)).trim();
  const model = modelOf(name, header, options);
  const lengths = frameLengths(model);
  const words = new Uint16Array(lengths.find((length) => staysInStep(reader, model, length)) ?? lengths[0]);
  const [start, bytes] = [reader.position, bytesOf(words)];
  const damageIn = (frame: number): HtpaError | undefined => {
    const misfit = findMisfit(model, words);
    return misfit && outOfStepError(name, frame, `byte ${start + frame * bytes.length + 2 * misfit.index}`, misfit);
  };
  if (reader.peek(bytes.length).length < bytes.length) throw noFramesError(name);
  bytes.set(reader.peek(bytes.length));
  const firstDamage = damageIn(0);
  if (firstDamage) throw firstDamage;
  const info = infoOf(name, header, model, words, options.warn);
  info.frameCount = reader.size && Math.floor((reader.size - start) / bytes.length);
  function* frames(): Generator<SensorFrame> {
    let index = 0;
    for (; reader.peek(bytes.length).length === bytes.length; index++) {
      bytes.set(reader.take(bytes.length));
      if (endsAtDamage(damageIn(index), options)) return;
      yield splitWords(model, words, null);
    }
    if (reader.peek(1).length === 0) return;
    options.warn('cut-recording', `${name} ends in the middle of a frame. It has ${count(index, 'whole frame')}.`);
  }
  return { info, frames };
}
