import { run } from './cli.js';

const IN_TERMINAL = `
import json, os, pty, sys
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[2], sys.argv[2:])
shown, start, script = b'', 0, json.loads(sys.argv[1])
try:
    while data := os.read(terminal, 4096):
        shown += data
        if script and script[0][0].encode() in shown[start:]:
            start = len(shown)
            os.write(terminal, script.pop(0)[1].encode())
except OSError: pass
sys.stdout.buffer.write(shown)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;

/** Runs a command in a terminal. `script` lists texts to wait for, each with the keys to type then. */
export function inTerminal(command, script) {
  return run(['python3', '-c', IN_TERMINAL, JSON.stringify(script), ...command], { timeout: 60_000 });
}
