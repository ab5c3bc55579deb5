#!/usr/bin/env node
// Node's own modules are not imported: that would load all of each, and slow every start down.
const require = process.getBuiltinModule?.('node:module').createRequire(import.meta.url);

if (require?.('node:fs').existsSync(new URL('../dist/cli.cjs', import.meta.url))) {
  await require('../dist/cli.cjs').main(process.argv.slice(2));
} else {
  console.error(
    require
      ? 'Error: htpa is not built.\nIn a checkout, run "npm install". To install from git, add --install-links.'
      : `Error: htpa needs Node 20.20 or later, and this is ${process.version}.`,
  );
  process.exitCode = 3;
}
