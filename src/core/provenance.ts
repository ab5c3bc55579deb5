// What a result depends on or is doubted for. Every output, reader, summary, report and verdict derives from this table.
import { FLIPS, ROTATIONS } from './engine/orientation.js';
import { kebabCase } from './text.js';

export const ARITHMETICS = ['float', 'esp32'] as const;
export type ArithmeticName = (typeof ARITHMETICS)[number];

/** A reason not to take the temperatures at face value. It applies or it does not. */
interface Caveat {
  kind: 'caveat';
  /** Stored files are searched for this sentence, so it must never change. */
  label: string;
  /** Fails a unit, and keeps the frames out of a new calibration. */
  invalidates?: boolean;
}

/** A value that is missing where it has its default. */
interface Condition {
  label: string;
  suffix: string;
}

/** It enters the calculation, so raw frames only remember it, and finished values cannot be rid of it. */
interface SceneCondition extends Condition {
  kind: 'scene';
  errorCode: 'bad-emissivity' | 'bad-surroundings';
  accepts: (value: number) => boolean;
  /** What an error asks for in place of a wrong value. */
  wanted: string;
  /** The first version of the capture format whose readers apply it. */
  captureVersion: number;
}

/** It says how the values were arranged, and is never applied again. */
interface LayoutCondition extends Condition {
  kind: 'layout';
  errorCode: 'bad-orientation';
  choices: readonly (string | number)[];
}

export const CELSIUS = {
  suffix: ' °C',
  accepts: (value: number): boolean => Number.isFinite(value) && value > -273.15,
  wanted: 'a temperature in °C above absolute zero, such as 22.5',
};

const FRACTION = {
  suffix: '',
  accepts: (value: number): boolean => value > 0 && value <= 1,
  wanted: 'a fraction above 0 and up to 1, such as 0.95',
};

const SURROUNDING = { kind: 'scene', errorCode: 'bad-surroundings', captureVersion: 3 } as const;
const ORIENTATION = { kind: 'layout', errorCode: 'bad-orientation' } as const;

/** Each key is the name in JSON. */
export const PROVENANCE = {
  simulated: { kind: 'caveat', label: 'SIMULATED: not from a real sensor' },
  esp32Arithmetic: { kind: 'caveat', label: "ESP32 ARITHMETIC: the firmware's integers, with its bugs" },
  kitTemperatures: { kind: 'caveat', label: 'KIT TEMPERATURES: computed by the kit, with its own table' },
  trimsDiffer: {
    kind: 'caveat',
    label: 'INVALID TEMPERATURES: the trims differ from the calibration',
    invalidates: true,
  },
  tableMismatch: {
    kind: 'caveat',
    label: 'DOUBTFUL TEMPERATURES: the table is not the one for this sensor',
    invalidates: true,
  },
  calibrationMismatch: {
    kind: 'caveat',
    label: "INVALID TEMPERATURES: the calibration seems to be another sensor's",
    invalidates: true,
  },
  /** The sensor's own memory is known, and another was used. */
  calibrationReplaced: { kind: 'caveat', label: "REPLACED CALIBRATION: not the one in the sensor's memory" },
  /** Replaces the sensor's stored epsilon. */
  emissivity: { kind: 'scene', label: 'Emissivity', ...FRACTION, errorCode: 'bad-emissivity', captureVersion: 1 },
  /** In °C: what the object mirrors, where its emissivity is below 1. */
  reflected: { label: 'Reflected temperature', ...CELSIUS, ...SURROUNDING },
  /** Above 0 and up to 1: the share that passes a window in front of the sensor. */
  windowTransmission: { label: 'Window transmission', ...FRACTION, ...SURROUNDING },
  /** In °C. */
  windowTemperature: { label: 'Window temperature', ...CELSIUS, ...SURROUNDING },
  /** From the sensor's order, before the rotation. */
  flip: { label: 'Flip', suffix: '', choices: FLIPS, ...ORIENTATION },
  /** Clockwise, in degrees. */
  rotate: { label: 'Rotation', suffix: '° clockwise', choices: ROTATIONS, ...ORIENTATION },
} satisfies Record<string, Caveat | SceneCondition | LayoutCondition>;

type Table = typeof PROVENANCE;
type OfKind<Kind> = { [Key in keyof Table as Table[Key]['kind'] extends Kind ? Key : never]: Table[Key] };
type Choice<Entry> = Entry extends { choices: readonly (infer Each)[] } ? Each : never;

export type SceneConditions = { [Key in keyof OfKind<'scene'>]?: number };
export type Conditions = SceneConditions & { [Key in keyof OfKind<'layout'>]?: Choice<OfKind<'layout'>[Key]> };

/** `none` takes back what a capture remembers. */
export type SurroundingsRequest = { [Key in keyof Omit<SceneConditions, 'emissivity'>]: number | 'none' };

type Caveats = { [Key in keyof OfKind<'caveat'>]: boolean };

/** It travels with the frames, and JSON holds it as it is. */
export interface Provenance extends Caveats, Conditions {
  /** Follows from `esp32Arithmetic`, and is missing for float. */
  arithmetic?: ArithmeticName;
  /** Of the calibration that was used, where `calibrationReplaced` is set. */
  calibrationSha256?: string;
}

/** A provenance, a result that includes one, or parsed JSON. */
type Fields = Partial<Record<keyof Provenance, unknown>>;

/** The `flag` is the key in kebab case. */
type Named<Entry, Key> = Entry & { key: Key; flag: string };

function entriesOf<Entry>(kind: Table[keyof Table]['kind']): Entry[] {
  return Object.entries(PROVENANCE).flatMap(([key, entry]) =>
    entry.kind === kind ? [{ ...entry, key, flag: kebabCase(key) } as Entry] : [],
  );
}

export const CAVEATS = entriesOf<Named<Caveat, keyof Caveats>>('caveat');
export const SCENE = entriesOf<Named<SceneCondition, keyof SceneConditions>>('scene');
export const CONDITIONS = [...SCENE, ...entriesOf<Named<LayoutCondition, keyof Conditions>>('layout')];

/** A scene's number is kept even where it is impossible, so that it is refused and not passed over. */
function holds(entry: (typeof CONDITIONS)[number], value: unknown): value is string | number {
  return entry.kind === 'scene' ? typeof value === 'number' : entry.choices.some((choice) => choice === value);
}

export function conditionsOf(fields: Fields): Conditions {
  return Object.fromEntries(
    CONDITIONS.flatMap((entry) => (holds(entry, fields[entry.key]) ? [[entry.key, fields[entry.key]]] : [])),
  );
}

/** Picks a provenance out of other fields. A changed provenance goes through here too, to stay consistent. */
export function provenanceOf(fields: Fields): Provenance {
  const caveats = Object.fromEntries(CAVEATS.map(({ key }) => [key, fields[key] === true])) as Caveats;
  const hash = fields.calibrationSha256;
  const hasHash = caveats.calibrationReplaced && typeof hash === 'string' && /^[0-9a-f]{64}$/.test(hash);
  return {
    ...conditionsOf(fields),
    ...caveats,
    ...(hasHash && { calibrationSha256: hash }),
    ...(caveats.esp32Arithmetic && { arithmetic: 'esp32' }),
  };
}

/** False if `provenanceOf` would pass over an entry for its type. */
export function isWellTyped(fields: Fields): boolean {
  const picked = provenanceOf(fields);
  return [...CAVEATS, ...CONDITIONS].every(({ key }) => fields[key] === undefined || fields[key] === picked[key]);
}

/** The entries of the scene that have a number. */
export function givenScene(fields: Fields): ((typeof SCENE)[number] & { value: number })[] {
  return SCENE.flatMap((entry) => {
    const value = fields[entry.key];
    return typeof value === 'number' ? [{ ...entry, value }] : [];
  });
}

export function caveatSentences(provenance: Partial<Provenance>): string[] {
  const hash = provenance.calibrationSha256 === undefined ? '' : `, SHA-256 ${provenance.calibrationSha256}`;
  return CAVEATS.flatMap(({ key, label }) =>
    provenance[key] ? [key === 'calibrationReplaced' ? label + hash : label] : [],
  );
}

export function invalidSentences(provenance: Provenance): string[] {
  return CAVEATS.flatMap(({ key, label, invalidates }) => (invalidates && provenance[key] ? [label] : []));
}

/** A label and a value for each condition that is given. */
export function conditionFacts(fields: Fields): [string, string][] {
  return CONDITIONS.flatMap((entry): [string, string][] => {
    const value = fields[entry.key];
    return holds(entry, value) ? [[entry.label, `${value}${entry.suffix}`]] : [];
  });
}

export function conditionSentences(fields: Fields): string[] {
  return conditionFacts(fields).map((fact) => fact.join(' '));
}

/** The whole provenance, for pictures. A sentence and its hash are too wide for one line. */
export function provenanceLines(provenance: Provenance): string[] {
  const caveats = caveatSentences(provenance).flatMap((sentence) => sentence.split(/, (?=SHA-256)/));
  return [...caveats, ...conditionSentences(provenance)];
}
