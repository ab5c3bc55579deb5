// The names of outputs: those that htpa makes up, and those that belie their format.
import { extname } from 'node:path';
import type { SourceInfo } from '../core/engine/source.js';
import { timestamp } from '../core/text.js';
import type { Run } from './run.js';

const NOT_A_DUMP = /^\.(h|hpp|c|cpp|ino|py|hex|ihex|srec|json|csv|txt|xml|ya?ml|png|mcap)$/i;
const NOT_A_PNG = /^\.(jpe?g|gif|bmp|tiff?|webp|svg|pdf|html|csv|json|txt)$/i;

/** Without an extension. */
export function generatedName({ model, deviceId, provenance }: SourceInfo, detail?: string): string {
  const parts = ['htpa', model?.name, deviceId, timestamp(), detail, provenance.simulated ? 'SIMULATED' : undefined];
  return parts.filter((part) => part !== undefined).join('-');
}

export function claimDump(path: string | undefined, { files, warn }: Run): void {
  files.claim(path);
  if (NOT_A_DUMP.test(extname(path ?? '')))
    warn(
      'binary-dump',
      `${path} is the memory's raw bytes, not what its name suggests. "htpa flash export" decodes it, as JSON or a C header.`,
    );
}

export function claimPicture(path: string | undefined, { files, warn }: Run): void {
  files.claim(path);
  if (NOT_A_PNG.test(extname(path ?? ''))) warn('png-picture', `${path} is a PNG picture, not what its name suggests.`);
}
