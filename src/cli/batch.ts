import { basename, extname, join, sep } from 'node:path';
import { isFolder, makeFolder } from '../core/formats/io/folders.js';
import { FORMATS, type Format, type Output } from '../core/formats/sinks/output-plan.js';
import { usageError } from '../core/errors.js';

export function namesFolder(path: string): boolean {
  return path.endsWith('/') || path.endsWith(sep) || isFolder(path);
}

/** The outputs of each input: its own name in each folder. Inputs that share a name get -2, -3 … */
export function planBatch(inputs: string[], folders: string[], format: Format | undefined): Output[][] {
  const file = folders.find(
    (path) => path === '-' || (!namesFolder(path) && FORMATS.some((each) => extname(path) === `.${each}`)),
  );
  if (file !== undefined) {
    throw usageError(
      'usage',
      `${file} is one file, but the outputs of several inputs need a folder.`,
      'Write, say, -o converted/ --format csv.',
    );
  }
  if (!format)
    throw usageError(
      'unknown-format',
      `Cannot tell the output format of ${folders[0]}, which is a folder.`,
      'Add --format.',
    );
  folders.forEach(makeFolder);
  const taken = new Set<string>();
  return inputs.map((input) => {
    const stem = input === '-' ? 'stdin' : basename(input, extname(input));
    let name = stem;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${stem}-${number}`;
    taken.add(name.toLowerCase());
    return folders.map((folder) => ({ path: join(folder, `${name}.${format}`), format }));
  });
}
