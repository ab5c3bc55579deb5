#!/usr/bin/env node
// Node's own modules are not imported: that would load all of each, and slow every start down.
const modules = process.getBuiltinModule?.('node:module');
const require = modules?.createRequire(import.meta.url);
// From Node 22 on. Node checks that cache against the source and its own checksum.
modules?.enableCompileCache?.();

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
