import { trimsText, type Trims } from '../models/trims.js';

/** As a test record holds them. */
interface Conditions {
  trims: Partial<Trims> | null;
  emissivity: number | null;
  arithmetic?: string;
  table: { number: number | null; sha256: string } | null;
  calibration?: { sha256: string } | null;
}

/** All that the result depends on, besides the unit and the scene. Every view of a record shows it. */
export function conditionsOf({ trims, emissivity, arithmetic, table, calibration }: Conditions): [string, string][] {
  const conditions = {
    Trims: trims && trimsText(trims),
    Emissivity: emissivity && String(emissivity),
    Arithmetic: arithmetic,
    Table: table && `${table.number ?? 'unnumbered'}, SHA-256 ${table.sha256}`,
    Calibration: calibration && `not the unit's own, SHA-256 ${calibration.sha256}`,
  };
  return Object.entries(conditions).flatMap(([name, value]): [string, string][] => (value ? [[name, value]] : []));
}
