import { surroundingsFacts, type Surroundings } from '../../core/engine/surroundings.js';
import { trimsText, type Trims } from '../../core/models/trims.js';

/** As a test record holds them. */
interface Conditions extends Surroundings {
  trims: Partial<Trims> | null;
  emissivity: number | null;
  arithmetic?: string;
  table: { number: number | null; sha256: string } | null;
  calibration?: { sha256: string } | null;
}

/** All that the result depends on, besides the unit and the scene. Every view of a record shows it. */
export function conditionsOf(record: Conditions): [string, string][] {
  const { trims, emissivity, arithmetic, table, calibration } = record;
  const conditions = {
    Trims: trims && trimsText(trims),
    Emissivity: emissivity && String(emissivity),
    ...Object.fromEntries(surroundingsFacts(record)),
    Arithmetic: arithmetic,
    Table: table && `${table.number ?? 'unnumbered'}, SHA-256 ${table.sha256}`,
    Calibration: calibration && `not the unit's own, SHA-256 ${calibration.sha256}`,
  };
  return Object.entries(conditions).flatMap(([name, value]): [string, string][] => (value ? [[name, value]] : []));
}
