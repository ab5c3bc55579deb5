import { onTestFinished } from 'vitest';
import { HTPA, start, until, words } from './cli.js';

/** Starts a command that serves a page, and stops it after the test. */
export async function serving(...parts) {
  const started = start([...HTPA, ...words(...parts, '--web --port 0')]);
  const { child, output } = started;
  output.stdout = '';
  child.stdout.on('data', (data) => (output.stdout += data));
  onTestFinished(() => void child.kill('SIGKILL'));
  const address = () => /http:\/\/127\.0\.0\.1:\d+\/\w+\//.exec(output.stdout + output.stderr)?.[0];
  await until(() => address() ?? child.exitCode !== null);
  if (!address()) throw new Error(output.stderr);
  return { ...started, address: address() };
}
