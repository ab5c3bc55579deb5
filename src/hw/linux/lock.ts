import { statSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { sha256 } from '../../core/bytes.js';
import { deviceError, errnoOf, messageOf } from '../../core/errors.js';
import type { SpiNode } from './spi.js';

/** A real bus is one for the whole machine. A stand-in for it, as on a test rig, is private to its temp folder. */
function lockName({ path, bus }: SpiNode): string {
  const scope = statSync(path).isCharacterDevice() ? '' : `-${sha256(Buffer.from(tmpdir())).slice(0, 16)}`;
  return `\0htpa-spi${bus}${scope}`;
}

/**
 * Keeps a second htpa off the bus, and returns the release. The lock is a name in Linux's abstract socket space: it
 * needs no file or permission, and the kernel frees it however the process dies.
 */
export function lockBus(node: SpiNode): Promise<() => void> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.once('error', (cause) => {
      const reason =
        errnoOf(cause) === 'EADDRINUSE' ? 'is in use by another htpa process' : `cannot be locked: ${messageOf(cause)}`;
      reject(
        deviceError(
          'bus-locked',
          `${node.path} ${reason}.`,
          `Wait for it or stop it; "fuser -v ${node.path}" names it.`,
        ),
      );
    });
    server.listen(lockName(node), () => resolve(() => void server.close()));
  });
}
