import { join } from 'node:path';
import { ROOT, text } from './cli.js';

export const page = (path) => text(join(ROOT, path));

export function blocks(path, language) {
  return [...page(path).matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map((match) => match[1]);
}

/** The guide's commands, with the first, second or third of its ways to name a sensor. */
export function firstLight(way) {
  const all = blocks('docs/first-light.md', 'sh');
  return [all[way], ...all.slice(3)].join('');
}
