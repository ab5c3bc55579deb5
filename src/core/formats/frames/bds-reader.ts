import { bytesOf } from '../../bytes.js';
import type { Recording, SensorFrame } from '../../engine/source.js';
import { fileError } from '../../errors.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { decodeText } from '../../io/text.js';
import { modelOfArrayType } from '../../models/catalog.js';
import { asArray, type ArrayModel } from '../../models/model.js';
import { within } from '../../statistics.js';
import { count } from '../../text.js';
import {
  ambientIndex,
  frameWords,
  headerNumber,
  layoutsOf,
  recordingInfo,
  splitWords,
  type WordLayout,
} from './arraysoft.js';
import { noFramesError, type ReadOptions } from './read-options.js';

/** A .BDS has no frame marks. The ambient word is the one value that shows whether we are still in step. */
function isAmbient(word: number): boolean {
  return word === 0 || within(word, [1500, 5000]);
}

function chooseLayout(reader: ByteReader, model: ArrayModel): WordLayout {
  const layouts = layoutsOf(model);
  const head = reader.peek(4 * frameWords({ model, atcWords: 2 }));
  const staysInStep = (layout: WordLayout): boolean => {
    const second = 2 * (frameWords(layout) + ambientIndex(model));
    return second + 2 <= head.length ? isAmbient(head.readUInt16LE(second)) : head.length === 2 * frameWords(layout);
  };
  return layouts.find(staysInStep) ?? layouts[0];
}

export function readBds(reader: ByteReader, options: ReadOptions): Recording {
  const { name } = reader;
  const header = decodeText(reader.take(reader.peek(1024).indexOf('\n') + 1)).trim();
  const arrayType = headerNumber(header, 'ARRAYTYPE');
  const model = asArray(options.model ?? modelOfArrayType(arrayType ?? NaN));
  if (!model) {
    const cause = arrayType === undefined ? 'has no ARRAYTYPE' : `has the unknown ARRAYTYPE ${arrayType}`;
    throw fileError(
      'unknown-layout',
      `The first line of ${name} ${cause}.`,
      'If it is an ArraySoft .BDS, name its model with --model.',
    );
  }
  const words = new Uint16Array(frameWords(chooseLayout(reader, model)));
  const frame = (bytes: Uint8Array, index: number): SensorFrame => {
    bytesOf(words).set(bytes);
    if (isAmbient(words[ambientIndex(model)])) return splitWords(model, words, null);
    throw fileError(
      'damaged-recording',
      `${name} is out of step at frame ${index}: where the ambient should be, it has ${words[ambientIndex(model)]}.`,
      `It is not from a ${model.name}, or it lost or gained bytes, as when copied in text mode. --select takes the frames before.`,
    );
  };
  if (reader.peek(words.byteLength).length < words.byteLength) throw noFramesError(name);
  const info = recordingInfo(name, header, model, frame(reader.peek(words.byteLength), 0), options.warn);
  info.frameCount = reader.size && Math.floor((reader.size - reader.position) / words.byteLength);
  function* frames(): Generator<SensorFrame> {
    let index = 0;
    while (reader.peek(words.byteLength).length === words.byteLength)
      yield frame(reader.take(words.byteLength), index++);
    if (reader.peek(1).length === 0) return;
    options.warn('cut-recording', `${name} ends in the middle of a frame. It has ${count(index, 'whole frame')}.`);
  }
  return { info, frames, close: () => reader.close() };
}
