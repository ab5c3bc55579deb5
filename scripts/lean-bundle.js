// Keeps out of the command line's bundle what most runs do not need, since every run has to parse all of it.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Each gets a file of its own, which is loaded with the first module that imports it. */
const APART = ['@mcap/core', 'd3-array', 'd3-scale-chromatic', 'omggif', 'pngjs'];
/** oclif loads these at once and hardly ever calls them, so their files are loaded at their first use. */
const SELDOM = ['cli-spinners', 'ejs', 'lilconfig', 'minimatch', 'tinyglobby'];

const resolveFrom = (path) => createRequire(path).resolve;
const [oclif, table] = ['@oclif/core', 'cli-table3'].map((name) => resolveFrom(import.meta.url)(name));
const fileOf = (name) => `vendor/${name.replace(/\W+/g, '-').replace(/^-/, '')}`;
const exactly = (names) => new RegExp(`^(${names.join('|')})$`);

export const vendorEntries = [
  ...APART.map((name) => ({ in: name, out: fileOf(name) })),
  ...SELDOM.map((name) => ({ in: resolveFrom(oclif)(name), out: fileOf(name) })),
];

export const leanBundle = {
  name: 'lean-bundle',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: exactly(APART) }, ({ path }) => ({ path: `./${fileOf(path)}.cjs`, external: true }));
    onResolve({ filter: /./, namespace: 'seldom' }, ({ path }) => ({ path, external: true }));
    onResolve({ filter: exactly(SELDOM) }, ({ path }) => ({ path, namespace: 'seldom' }));
    onLoad({ filter: /./, namespace: 'seldom' }, ({ path }) => ({
      contents: `module.exports = new Proxy({}, {
        get: (_, key) => (key === '__esModule' ? false : require('./${fileOf(path)}.cjs')[key]),
      });`,
    }));
    onResolve({ filter: /^string-width$/ }, ({ importer }) =>
      importer.startsWith(dirname(table)) ? { path: join(import.meta.dirname, 'plain-width.cjs') } : undefined,
    );
    onResolve({ filter: /^string-width-itself$/ }, () => ({ path: resolveFrom(table)('string-width') }));
  },
};
