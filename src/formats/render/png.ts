import { crc32 } from 'node:zlib';
import { PNG, type PackerOptions } from 'pngjs';
import type { Size } from '../../core/models/model.js';

/** The signature and the IHDR chunk. */
const HEAD_LENGTH = 33;
const FILTER_UP = 2;
/** Enlarged images repeat their rows. zlib finds that by itself, and much faster than a filter in JavaScript. */
const FOR_ENLARGED: PackerOptions = { filterType: 0, deflateStrategy: 0, deflateLevel: 3 };

function commentChunk(comment: string): Buffer {
  const body = Buffer.from(`tEXtComment\0${comment}`, 'latin1');
  const chunk = Buffer.alloc(body.length + 8);
  chunk.writeUInt32BE(body.length - 4, 0);
  body.copy(chunk, 4);
  chunk.writeUInt32BE(crc32(body), body.length + 4);
  return chunk;
}

function encode({ width, height }: Size, samples: ArrayBufferView, options: PackerOptions, comments: string[]): Buffer {
  const data = Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
  const png = PNG.sync.write({ width, height, data } as PNG, { inputHasAlpha: false, ...options });
  return Buffer.concat([png.subarray(0, HEAD_LENGTH), ...comments.map(commentChunk), png.subarray(HEAD_LENGTH)]);
}

export function encodeColourPng(size: Size, rgb: Uint8Array, comments: string[]): Buffer {
  return encode(size, rgb, { colorType: 2, inputColorType: 2, ...FOR_ENLARGED }, comments);
}

export function encodeGrey16Png(size: Size, samples: Uint16Array, comments: string[]): Buffer {
  return encode(size, samples, { colorType: 0, inputColorType: 0, bitDepth: 16, filterType: FILTER_UP }, comments);
}
