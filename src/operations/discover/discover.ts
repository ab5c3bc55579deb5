import { asHtpaError, htpaError } from '../../core/errors.js';
import type { Verdict } from '../../core/findings.js';
import { broadcastAddresses, findKitsAt, type FoundKit } from '../../hw/find-kits.js';
import type { OptionValues } from '../../session/options/option.js';
import { pick, READING_RUN_OPTIONS } from '../../session/options/sets.js';
import { conclude, startJob } from '../../session/run.js';

export const DISCOVER_OPTIONS = { ...pick('to'), ...READING_RUN_OPTIONS };
export type DiscoverOptions = OptionValues<typeof DISCOVER_OPTIONS>;

export interface Discovery extends Verdict {
  kits: FoundKit[];
}

/** Lists the kits that answer. It binds none of them. */
export async function discover(given: DiscoverOptions = {}): Promise<Discovery> {
  const { options, run } = startJob(DISCOVER_OPTIONS, given);
  const addresses = options.to === undefined ? broadcastAddresses() : [options.to];
  const skip = (error: unknown): FoundKit[] => {
    if (options.to !== undefined || run.signal?.aborted) throw error;
    run.warn('no-kit', asHtpaError(error).message);
    return [];
  };
  const answers = (await Promise.all(addresses.map((address) => findKitsAt(address, run).catch(skip)))).flat();
  const kits = [...new Map(answers.map((kit) => [kit.address, kit])).values()].sort((a, b) =>
    a.address.localeCompare(b.address, 'en', { numeric: true }),
  );
  if (kits.length > 0) return conclude(run, { kits });
  throw htpaError(
    'no-kit',
    `No kit answers on ${addresses.join(', ') || 'any network'}.`,
    'Check its power, that this computer is on its network, and that no firewall blocks UDP. A shield that another computer has bound is silent. An ESP32 as access point is 192.168.4.1, and a Set without DHCP 192.168.240.122.',
  ).showing({ kits });
}
