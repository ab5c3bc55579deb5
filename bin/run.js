#!/usr/bin/env node
import { existsSync } from 'node:fs';

// Should the work stall with nothing left to wait for, that must not read as success.
process.exitCode = 3;

if (process.getBuiltinModule === undefined) {
  console.error(`Error: htpa needs Node 20.19 or later, and this is ${process.version}.`);
} else if (!existsSync(new URL('../dist/main.js', import.meta.url))) {
  console.error(
    'Error: htpa is not built.\nIn a checkout, run "npm install". To install from git, add --install-links.',
  );
} else {
  import('../dist/main.js').then(({ main }) => main(process.argv.slice(2)));
}
