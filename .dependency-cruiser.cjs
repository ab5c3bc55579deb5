// Which folder may import which. docs/architecture.md says why.
const LAYERS = ['commands', 'cli', 'operations', 'session', 'hw', 'formats', 'core'];
const HARDWARE_INSIDES = ['hw/drivers', 'hw/memory', 'hw/transports', 'hw/sim'];

/** What a folder may not import, beyond the layers above it. */
const BARRED = {
  commands: ['hw', 'formats'],
  cli: HARDWARE_INSIDES,
  operations: HARDWARE_INSIDES,
  session: HARDWARE_INSIDES,
  'hw/drivers': ['hw/sim', 'hw/transports/gpio'],
  'hw/memory': ['hw/sim', 'hw/transports/gpio'],
  'hw/transports': ['hw/drivers', 'hw/memory', 'hw/sim'],
  'formats/io': ['formats/(?!io/)[^/]+', 'core/engine', 'core/checks'],
  'formats/render': ['formats/io', 'formats/sinks'],
  'formats/(capture|dumps|frames|tables)': ['formats/render', 'formats/sinks'],
  'core/models': ['core/engine', 'core/checks', 'core/calibration'],
};

const within = (...folders) => `^src/(${folders.join('|')})/`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    rule('no-circle', {}, { circular: true }),
    ...LAYERS.slice(1).map((layer, i) =>
      rule(`${layer}-imports-downwards`, { path: within(layer) }, { path: within(...LAYERS.slice(0, i + 1)) }),
    ),
    ...Object.entries(BARRED).map(([folder, barred]) =>
      rule(`barred-in-${folder}`, { path: within(folder) }, { path: within(...barred) }),
    ),
    // A yield is made of test records, a station runs tests, and a script's open frames can be tested.
    rule(
      'jobs-share-through-session',
      { path: '^src/operations/([^/]+)/', pathNot: within('operations/(yield|station|frames)') },
      { path: within('operations'), pathNot: '^src/operations/$1/' },
    ),
    rule(
      'files-are-opened-through-RunFiles',
      { pathNot: [within('formats/io', 'hw/transports'), '^src/formats/render/font.ts'] },
      { path: '^fs(/promises)?$' },
    ),
    rule(
      'only-the-command-line-parses-flags-and-colours-text',
      { pathNot: [within('commands', 'cli'), '^src/main.ts'] },
      { path: '^node_modules/(@oclif/|chalk/|cli-)' },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
