import { statSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { sha256 } from '../../core/bytes.js';
import { errnoOf, htpaError, messageOf } from '../../core/errors.js';

/** Of sun_path. Node 20 pads a shorter name with NULs and later versions do not, which makes it two names. */
const FULL_NAME_LENGTH = 108;

/** The first name is the same on every Node. The second keeps out htpa 0.1.0, which knows only that one. */
function lockNames(path: string, bus: string): string[] {
  // A real bus is one for the whole machine. A stand-in for it, as on a test rig, is private to its temp folder.
  const scope = statSync(path).isCharacterDevice() ? '' : `-${sha256(Buffer.from(tmpdir())).slice(0, 16)}`;
  const name = `\0htpa-${bus}${scope}`;
  return [name.padEnd(FULL_NAME_LENGTH, '.'), name];
}

function claim(name: string): Promise<() => void> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    // In a cluster, workers would otherwise share one socket.
    server.once('error', reject).listen({ path: name, exclusive: true }, () => resolve(() => void server.close()));
  });
}

/**
 * Keeps a second htpa off the bus, and returns the release. The lock is a name in Linux's abstract socket space: it
 * needs no file or permission, and the kernel frees it however the process dies. An htpa in a container with a network
 * namespace of its own is not kept out.
 */
export async function lockBus(path: string, bus: string): Promise<() => void> {
  const releases: (() => void)[] = [];
  const release = (): void => releases.forEach((each) => each());
  try {
    for (const name of lockNames(path, bus)) releases.push(await claim(name));
    return release;
  } catch (cause) {
    release();
    const reason =
      errnoOf(cause) === 'EADDRINUSE' ? 'is in use by another htpa process' : `cannot be locked: ${messageOf(cause)}`;
    throw htpaError('bus-locked', `${path} ${reason}.`, `Wait for it or stop it; "fuser -v ${path}" names it.`);
  }
}
