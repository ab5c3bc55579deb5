import { createRequire } from 'node:module';

export function softwareVersions(): { htpa: string; node: string } {
  const { version } = createRequire(import.meta.url)('htpa/package.json') as { version: string };
  return { htpa: version, node: process.versions.node };
}
