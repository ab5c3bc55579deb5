/** Reasons not to take the temperatures at face value. They travel with the frames into every output. */
export interface Caveats {
  simulated: boolean;
  trimsDiffer: boolean;
  tableMismatch: boolean;
}

export const NO_CAVEATS: Caveats = { simulated: false, trimsDiffer: false, tableMismatch: false };

const SENTENCES: Record<keyof Caveats, string> = {
  simulated: 'SIMULATED: not from a real sensor',
  trimsDiffer: 'INVALID TEMPERATURES: the trims differ from the calibration',
  tableMismatch: 'DOUBTFUL TEMPERATURES: the table is not the one for this sensor',
};

export function caveatSentences(caveats: Partial<Caveats>): string[] {
  return (Object.keys(SENTENCES) as (keyof Caveats)[]).filter((key) => caveats[key]).map((key) => SENTENCES[key]);
}

/** Reads back what `caveatSentences` put into a file. */
export function caveatsIn(text: string): Caveats {
  return {
    simulated: text.includes(SENTENCES.simulated),
    trimsDiffer: text.includes(SENTENCES.trimsDiffer),
    tableMismatch: text.includes(SENTENCES.tableMismatch),
  };
}
