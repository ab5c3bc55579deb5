import { errnoOf, htpaError, HtpaError, messageOf, rethrowing } from '../../core/errors.js';

const CAUSES: Record<string, [cause: string, cure: string] | undefined> = {
  ENOENT: ['no such file or folder', 'Check the path.'],
  ENOTDIR: ['part of the path is not a folder', 'Check the path.'],
  EISDIR: ['it is a folder', 'Name a file.'],
  EACCES: ['permission denied', 'Check the permissions of the file and its folder.'],
  EPERM: ['permission denied', 'Check the permissions of the file and its folder.'],
  EBUSY: ['another program has it open', 'Close it there.'],
  EROFS: ['the file system is read-only', 'Write somewhere else.'],
  ENOSPC: ['the disk is full', 'Free some space, or write to another disk.'],
  EDQUOT: ['the disk quota is used up', 'Free some space, or write to another disk.'],
  EFBIG: ['the file has reached the largest size allowed', 'Write to another disk, or take fewer frames.'],
  EPIPE: ['the reader closed the pipe', 'If it needs only the start, ask for fewer frames.'],
};

export function ioError(verb: 'read' | 'write', name: string, cause: unknown): HtpaError {
  if (cause instanceof HtpaError) return cause;
  // Windows has its own word for a pipe that was closed.
  const isClosedPipe = ['EPIPE', 'EOF'].includes(errnoOf(cause) ?? '');
  const [reason, cure] = CAUSES[isClosedPipe ? 'EPIPE' : (errnoOf(cause) ?? '')] ?? [
    messageOf(cause),
    'Check the path and the disk.',
  ];
  const code = isClosedPipe ? 'closed-pipe' : (`cannot-${verb}` as const);
  return htpaError(code, `Cannot ${verb} ${name}: ${reason}.`, cure);
}

/** Runs file-system calls, and turns their failure into an error that names the file. */
export function attempt<Result>(verb: 'read' | 'write', name: string, action: () => Result): Result {
  return rethrowing((cause) => ioError(verb, name, cause), action);
}

/** For a question to the system, where any failure only means that there is no answer. */
export function ifPossible<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function newerVersionError(name: string, kind: string, version: unknown, known: number): HtpaError {
  return htpaError(
    'newer-version',
    `${name} is ${kind} of format version ${String(version)}, but this htpa reads up to version ${known}.`,
    'Upgrade htpa.',
  );
}
