// Runs a command that serves a page, and asks for its pictures as a browser would, with a pause in ms after each.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';

const [pause, program, ...args] = process.argv.slice(2);
const server = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'] });
const [address] = /http\S+/.exec(await once(server.stdout, 'data'));
let pictures = 0;
try {
  for (let version = -1; ; pictures++, await setTimeout(Number(pause)))
    ({ version } = await (await fetch(`${address}state?after=${version}`)).json());
} catch {
  console.log(pictures);
}
