import { cpSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { CODES, EXIT } from '../../src/core/codes.js';
import { htpaError } from '../../src/core/errors.js';
import { reportYield } from '../../src/operations/yield/yield.js';
import { ROOT, text } from '../support/cli.js';
import { linkHtpa } from '../support/installed.js';

const TABLE = join(ROOT, 'src/core/codes.ts');
const config = ts.parseJsonConfigFileContent(JSON.parse(text(join(ROOT, 'tsconfig.json'))), ts.sys, ROOT);

/** The lines of a program that do not compile. */
function rejectedLines(lines) {
  writeFileSync('probe.mts', lines.join('\n'));
  const options = { ...config.options, rootDir: undefined, typeRoots: [join(ROOT, 'node_modules/@types')] };
  const program = ts.createProgram([resolve('probe.mts')], options);
  const file = program.getSourceFile(resolve('probe.mts'));
  return ts
    .getPreEmitDiagnostics(program, file)
    .map(({ start }) => lines[file.getLineAndCharacterOfPosition(start).line]);
}

it('every code of the table is used as a code in the source', () => {
  const program = ts.createProgram(config.fileNames, config.options);
  const checker = program.getTypeChecker();
  const valuesOf = (type) => (type?.isUnion() ? type.types : [type]).map((each) => each?.value);
  // Only the whole types `Code` and `ErrorCode` hold both of these.
  const isAnyCode = (type) => ['internal', 'usage'].every((code) => valuesOf(type).includes(code));
  const isFirstArgument = (node) => node.parent.expression?.text === 'htpaError' && node.parent.arguments[0] === node;
  const used = new Set();
  const visit = (node) => {
    if (ts.isExpression(node) && (isFirstArgument(node) || isAnyCode(checker.getContextualType(node)))) {
      const type = checker.getTypeAtLocation(node);
      if (!isAnyCode(type)) for (const code of valuesOf(type)) used.add(code);
    }
    ts.forEachChild(node, visit);
  };
  for (const name of config.fileNames) if (name !== TABLE) visit(program.getSourceFile(name));
  expect(Object.keys(CODES).filter((code) => !used.has(code))).toEqual([]);
});

it('an error takes its exit from the table, unless it names the other', () => {
  const errors = [
    htpaError('no-kit', '', ''),
    htpaError('bad-speed', '', ''),
    htpaError('bad-speed', '', '', EXIT.unsafe),
  ];
  expect(errors.map(({ exitCode }) => exitCode)).toEqual([4, 2, 5]);
});

it('a misspelt code or an undeclared exit does not compile', () => {
  const right = [
    `import { htpaError } from '${ROOT}/src/core/errors.js';`,
    `import { finding, type Warn } from '${ROOT}/src/core/findings.js';`,
    "void (htpaError('bad-speed', '', '', 5).code === 'no-kit');",
    "void (finding('error', 'hole', '').code === 'no-kit');",
  ];
  const wrong = [
    "htpaError('no-kitt', '', '');",
    "htpaError('hole', '', '');",
    "htpaError('no-kit', '', '', 5);",
    "void (htpaError('no-kit', '', '').code === 'no-kitt');",
    "finding('error', 'whole', '');",
    "void ((warn: Warn) => warn('whole', ''));",
  ];
  expect(rejectedLines([...right, ...wrong])).toEqual(wrong);
});

it('the published types take any string for a code', () => {
  linkHtpa();
  const wrong = "void new HtpaError({ code: 7, message: '', hint: '', exitCode: 9 });";
  const lines = [
    "import { doctor, HtpaError, testUnit, type Finding, type Measurement } from 'htpa';",
    "const code: string = 'mine';",
    "const error = new HtpaError({ code, message: '', hint: '', exitCode: 9 });",
    "const own: Finding = { severity: 'info', code, message: '' };",
    "const reading: Measurement = { name: code, status: 'info', value: 1, unit: '' };",
    "const { findings, measurements } = await testUnit({ limits: {}, onWarning: (each) => each === 'mine' });",
    'findings.push(own);',
    'measurements.push(reading);',
    "void [error.code === 'mine', findings[0].code === 'mine', (await doctor({})).steps[0].code === 'mine'];",
    wrong,
  ];
  expect(rejectedLines(lines)).toEqual([wrong]);
});

it('a stored record opens with codes and measurements that this release does not know', async () => {
  cpSync(join(ROOT, 'test/fixtures/v1/record'), 'r/a', { recursive: true });
  const record = { ...JSON.parse(text('r/a/record.json')), simulated: false, outcome: 'ERROR' };
  const fault = { code: 'from-the-future', message: 'New.' };
  const measurements = [{ name: 'new figure', status: 'fail', value: 1, unit: '' }];
  const findings = [{ severity: 'error', ...fault }];
  writeFileSync('r/a/record.json', JSON.stringify({ ...record, measurements, findings, error: fault }));
  expect((await reportYield('r')).errors).toMatchObject([{ name: 'from-the-future' }]);
});
