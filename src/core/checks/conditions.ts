import type { TestRecord } from '../formats/test-record.js';
import { trimsText } from '../models/trims.js';

/** All that the result depends on, besides the unit and the scene. Every view of a record shows it. */
export function conditionsOf({ trims, emissivity, arithmetic, table, calibration }: TestRecord): [string, string][] {
  const conditions = {
    Trims: trims && trimsText(trims),
    Emissivity: emissivity && String(emissivity),
    Arithmetic: arithmetic,
    Table: table && `${table.number ?? 'unnumbered'}, SHA-256 ${table.sha256}`,
    Calibration: calibration && `not the unit's own, SHA-256 ${calibration.sha256}`,
  };
  return Object.entries(conditions).flatMap(([name, value]): [string, string][] => (value ? [[name, value]] : []));
}
