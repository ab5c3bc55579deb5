// Builds preload.c, or skips the test where this machine cannot.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run, succeeded, words } from '../support/cli.js';
import { needs } from '../support/tools.js';

const HEADER_PROBE = `
#include <stdio.h>
#include <linux/gpio.h>
struct gpio_v2_line_request request;
int version = __GLIBC__;`;

/** A test's folder goes with it, so the library is kept here for the next. */
let built;

/** Returns its path, in the test's folder. */
export function buildLibrary(skip) {
  const path = resolve('preload.so');
  if (built) return (writeFileSync(path, built), path);
  skip(process.platform !== 'linux', 'SKIPPED: the rig needs Linux');
  needs(skip, 'cc');
  const probe = run(words('cc -fsyntax-only -x c -'), { input: HEADER_PROBE });
  skip(probe.status !== 0, 'SKIPPED: the rig needs the headers of glibc, and of Linux 5.10 or later');
  const source = join(import.meta.dirname, 'preload.c');
  succeeded(run(words('cc -shared -fPIC -Wall -Wextra', [source, '-o', path], '-ldl -pthread')));
  built = readFileSync(path);
  return path;
}
