#!/usr/bin/env node
// CommonJS, as the package.json beside it says: the loader of ES modules would slow every start down.
const { existsSync } = require('node:fs');

// From Node 22 on. Node checks that cache against the source and its own checksum.
require('node:module').enableCompileCache?.();

const isNewEnough = process.getBuiltinModule !== undefined;
if (isNewEnough && existsSync(`${__dirname}/../dist/cli.cjs`)) {
  // Should the work stall with nothing left to wait for, that must not read as success.
  process.exitCode = 3;
  require('../dist/cli.cjs').main(process.argv.slice(2));
} else {
  console.error(
    isNewEnough
      ? 'Error: htpa is not built.\nIn a checkout, run "npm install". To install from git, add --install-links.'
      : `Error: htpa needs Node 20.19 or later, and this is ${process.version}.`,
  );
  process.exitCode = 3;
}
