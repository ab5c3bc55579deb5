// Outputs that have one format, whatever they are called.
import { extname } from 'node:path';
import type { Run } from './run.js';

const NOT_A_DUMP = /^\.(h|hpp|c|cpp|ino|py|hex|ihex|srec|json|csv|txt|xml|ya?ml|png|mcap)$/i;
const NOT_A_PNG = /^\.(jpe?g|gif|bmp|tiff?|webp|svg|pdf|html|csv|json|txt)$/i;

export function claimDump(path: string | undefined, { files, warn }: Run): void {
  files.claim(path);
  if (NOT_A_DUMP.test(extname(path ?? '')))
    warn(
      'binary-dump',
      `${path} is the memory's raw bytes, not what its name suggests. "htpa flash info --json" decodes it.`,
    );
}

export function claimPicture(path: string | undefined, { files, warn }: Run): void {
  files.claim(path);
  if (NOT_A_PNG.test(extname(path ?? ''))) warn('png-picture', `${path} is a PNG picture, not what its name suggests.`);
}
