// Becomes dist/cli.cjs: loads the bundle with V8's code cache. V8 ignores a cache from another version of Node.
// From Node 22 on, module.enableCompileCache can replace this.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { wrap } = require('node:module');
const { join } = require('node:path');
const { Script } = require('node:vm');

const filename = join(__dirname, 'cli-bundle.cjs');
const cache = join(__dirname, 'cli-bundle.cache');
const script = new Script(wrap(readFileSync(filename, 'utf8')), {
  filename,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
const bundle = { exports: {} };
script.runInThisContext()(bundle.exports, require, bundle, filename, __dirname);

module.exports = { ...bundle.exports, saveCache: () => writeFileSync(cache, script.createCachedData()) };
