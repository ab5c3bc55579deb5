/** Reasons not to take the temperatures at face value. They travel with the frames into every output. */
export interface Caveats {
  simulated: boolean;
  /** The values are the firmware's integers, with its bugs. */
  esp32Arithmetic: boolean;
  /** A kit computed them, with its own table and integers. */
  kitTemperatures: boolean;
  trimsDiffer: boolean;
  tableMismatch: boolean;
  calibrationMismatch: boolean;
  /** The sensor's own memory is known, and another was used. */
  calibrationReplaced: boolean;
}

const SENTENCES: Record<keyof Caveats, string> = {
  simulated: 'SIMULATED: not from a real sensor',
  esp32Arithmetic: "ESP32 ARITHMETIC: the firmware's integers, with its bugs",
  kitTemperatures: 'KIT TEMPERATURES: computed by the kit, with its own table',
  trimsDiffer: 'INVALID TEMPERATURES: the trims differ from the calibration',
  tableMismatch: 'DOUBTFUL TEMPERATURES: the table is not the one for this sensor',
  calibrationMismatch: "INVALID TEMPERATURES: the calibration seems to be another sensor's",
  calibrationReplaced: "REPLACED CALIBRATION: not the one in the sensor's memory",
};
const KEYS = Object.keys(SENTENCES) as (keyof Caveats)[];

function mapCaveats(applies: (key: keyof Caveats) => boolean): Caveats {
  return Object.fromEntries(KEYS.map((key) => [key, applies(key)])) as Record<keyof Caveats, boolean>;
}

export const NO_CAVEATS = mapCaveats(() => false);

export function caveatSentences(caveats: Partial<Caveats>): string[] {
  return KEYS.filter((key) => caveats[key]).map((key) => SENTENCES[key]);
}

/** Picks the caveats out of a parsed JSON object. */
export function caveatsOf(fields: Partial<Record<keyof Caveats, unknown>>): Caveats {
  return mapCaveats((key) => fields[key] === true);
}

/** Reads back what `caveatSentences` put into a file. */
export function caveatsIn(text: string): Caveats {
  return mapCaveats((key) => text.includes(SENTENCES[key]));
}
