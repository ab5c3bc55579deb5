#!/usr/bin/env node
import { existsSync } from 'node:fs';

const entry = new URL('../dist/main.js', import.meta.url);
if (existsSync(entry)) {
  const { main } = await import(entry);
  await main(process.argv.slice(2));
} else {
  console.error(
    'Error: htpa is not built.\nIn a checkout, run "npm install". To install from git, add --install-links.',
  );
  process.exitCode = 3;
}
