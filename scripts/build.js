// Builds dist/. Start-up time shapes it: the command line is one bundle whose parts initialise on first use, and oclif gets a
// manifest so that it loads only the command that runs.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { Plugin } from '@oclif/core';
import { build, stop } from 'esbuild';
import { leanBundle, vendorEntries } from './lean-bundle.js';

const root = join(import.meta.dirname, '..');
process.chdir(root);
for (const path of ['dist', 'oclif.manifest.json']) rmSync(path, { recursive: true, force: true });

const commands = readdirSync('src/commands', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.slice(0, -3).replaceAll('\\', '/'));

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  // Large and seldom needed; oclif loads typescript only to run uncompiled sources.
  external: ['typescript', 'junit-report-builder', 'cli-progress'],
  logLevel: 'warning',
};

await build({
  ...common,
  stdin: {
    resolveDir: 'src',
    contents: `export { main } from './main.ts';
      export const commands = { ${commands.map((name) => `'${name}': () => require('./commands/${name}.ts')`).join(',')} };`,
  },
  outfile: 'dist/cli.cjs',
  format: 'cjs',
  plugins: [leanBundle],
  minify: true,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'bundleUrl' },
  banner: { js: "const bundleUrl = require('node:url').pathToFileURL(__filename).href;" },
});

await build({
  ...common,
  entryPoints: vendorEntries,
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  format: 'cjs',
  minify: true,
});

// esbuild leaves a few such characters in patterns and templates, and pure ASCII is read and parsed faster.
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
writeFileSync('dist/cli.cjs', readFileSync('dist/cli.cjs', 'utf8').replace(/[\u0080-\uffff]/g, escaped));

await build({
  ...common,
  entryPoints: ['src/index.ts', 'src/frame-worker.ts', 'src/pipe-worker.ts', 'src/pump-worker.ts'],
  outdir: 'dist',
  chunkNames: 'chunks/[hash]',
  format: 'esm',
  splitting: true,
  // The CommonJS packages in the bundle ask for Node's own modules with require.
  banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
});

for (const name of commands) {
  const path = `dist/commands/${name}.cjs`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(
    path,
    `module.exports = require('${posix.relative(posix.dirname(path), 'dist/cli.cjs')}').commands['${name}']();\n`,
  );
}

// esbuild and tsc together would not fit a board with 512 MB.
await stop();
const node = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 'ignore', 'inherit'] });
node(
  '--max-semi-space-size=1',
  createRequire(import.meta.url).resolve('typescript/bin/tsc'),
  '--project',
  'tsconfig.types.json',
);

const plugin = new Plugin({ root, type: 'core', ignoreManifest: true, errorOnManifestCreate: true });
await plugin.load();
writeFileSync('oclif.manifest.json', JSON.stringify(plugin.manifest));
