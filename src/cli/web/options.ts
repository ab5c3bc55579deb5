import { htpaError } from '../../core/errors.js';
import type { OptionValues } from '../../session/options/option.js';
import { pick } from '../../session/options/sets.js';

export const WEB_OPTIONS = pick('web', 'port', 'host');
export type WebOptions = OptionValues<typeof WEB_OPTIONS>;

export function assertWebOptions({ web, port, host }: WebOptions): void {
  if (!web && (port ?? host) !== undefined) throw htpaError('usage', '--port and --host are for a page.', 'Add --web.');
}
