interface CaveatFlags {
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

/** Reasons not to take the temperatures at face value. They travel with the frames into every output. */
export interface Caveats extends CaveatFlags {
  /** Of the calibration that was used, where it is a replacement. */
  calibrationSha256?: string;
}

const SENTENCES: Record<keyof CaveatFlags, string> = {
  simulated: 'SIMULATED: not from a real sensor',
  esp32Arithmetic: "ESP32 ARITHMETIC: the firmware's integers, with its bugs",
  kitTemperatures: 'KIT TEMPERATURES: computed by the kit, with its own table',
  trimsDiffer: 'INVALID TEMPERATURES: the trims differ from the calibration',
  tableMismatch: 'DOUBTFUL TEMPERATURES: the table is not the one for this sensor',
  calibrationMismatch: "INVALID TEMPERATURES: the calibration seems to be another sensor's",
  calibrationReplaced: "REPLACED CALIBRATION: not the one in the sensor's memory",
};
const KEYS = Object.keys(SENTENCES) as (keyof CaveatFlags)[];
const REPLACED_MARK = new RegExp(` ?${SENTENCES.calibrationReplaced}(?:, SHA-256 ([0-9a-f]{64}))?`);

function mapCaveats(applies: (key: keyof CaveatFlags) => boolean, hash?: unknown): Caveats {
  const flags = Object.fromEntries(KEYS.map((key) => [key, applies(key)])) as Record<keyof CaveatFlags, boolean>;
  const hasHash = flags.calibrationReplaced && typeof hash === 'string' && /^[0-9a-f]{64}$/.test(hash);
  return hasHash ? { ...flags, calibrationSha256: hash } : flags;
}

export const NO_CAVEATS = mapCaveats(() => false);

export function caveatSentences(caveats: Partial<Caveats>): string[] {
  const hash = caveats.calibrationSha256 === undefined ? '' : `, SHA-256 ${caveats.calibrationSha256}`;
  return KEYS.filter((key) => caveats[key]).map((key) => SENTENCES[key] + (key === 'calibrationReplaced' ? hash : ''));
}

/** For pictures, where a sentence and its hash are too wide for one line. */
export function caveatLines(caveats: Partial<Caveats>): string[] {
  return caveatSentences(caveats).flatMap((sentence) => sentence.split(/, (?=SHA-256)/));
}

/** Picks the caveats out of a parsed JSON object. */
export function caveatsOf(fields: Partial<Record<keyof Caveats, unknown>>): Caveats {
  return mapCaveats((key) => fields[key] === true, fields.calibrationSha256);
}

/** Reads back what `caveatSentences` put into a file. */
export function caveatsIn(text: string): Caveats {
  return mapCaveats((key) => text.includes(SENTENCES[key]), REPLACED_MARK.exec(text)?.[1]);
}

/** For text that is handed on to frames which may have another calibration. */
export function withoutReplacedMark(text: string): string {
  return text.replace(REPLACED_MARK, '');
}
