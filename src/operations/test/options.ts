import type { SourceOptions } from '../../session/sources.js';
import type { Limits } from './limits.js';

export interface TestOptions extends Omit<SourceOptions, 'stage' | 'unit'> {
  /** The limits, or the path of a file with them. */
  limits: Limits | string;
  /** The folder for records; htpa-records by default. */
  records?: string;
  /** The host name by default. */
  station?: string;
  operator?: string;
  serial?: string;
  /** Where to write the result as JUnit XML. */
  junit?: string;
}
