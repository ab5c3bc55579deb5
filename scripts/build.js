// Builds the code, the pages, their notices, the library's types, and the manifest with which oclif loads one command.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Plugin } from '@oclif/core';
import { build, stop } from 'esbuild';
import { notices } from './notices.js';

const root = join(import.meta.dirname, '..');
process.chdir(root);
for (const path of ['dist', 'oclif.manifest.json']) rmSync(path, { recursive: true, force: true });

const program = await build({
  metafile: true,
  entryPoints: ['src/*.ts', 'src/commands/**/*.ts'],
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  // oclif asks for it only to run uncompiled sources.
  external: ['typescript'],
  // The CommonJS packages in the bundle ask for Node's own modules with require.
  banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
  logLevel: 'warning',
});

const pages = await build({
  metafile: true,
  entryPoints: ['station.ts', 'view.ts', '*.html', '*.css'].map((name) => `src/cli/web/browser/${name}`),
  outdir: 'dist/web',
  bundle: true,
  format: 'esm',
  loader: { '.html': 'copy' },
  logLevel: 'warning',
});
writeFileSync('THIRD-PARTY-NOTICES.txt', notices([program.metafile, pages.metafile]));

// A board with 512 MB has no room for esbuild beside tsc, nor for much of tsc's garbage.
await stop();
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, ['--max-semi-space-size=1', tsc, '--project', 'tsconfig.types.json'], {
  stdio: ['ignore', 'ignore', 'inherit'],
});

const plugin = new Plugin({ root, type: 'core', ignoreManifest: true, errorOnManifestCreate: true });
await plugin.load();
writeFileSync('oclif.manifest.json', JSON.stringify(plugin.manifest));
