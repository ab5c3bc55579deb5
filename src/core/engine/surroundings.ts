// What a sensor sees besides its object, and how that is named and stored.

export interface Surroundings {
  /** In °C: what the object mirrors, where its emissivity is below 1. */
  reflected?: number;
  /** Above 0 and up to 1: the share that passes a window in front of the sensor. */
  windowTransmission?: number;
  /** In °C. */
  windowTemperature?: number;
}

/** `none` takes back what a capture remembers. */
export type SurroundingsRequest = { [Key in keyof Surroundings]: number | 'none' };

export interface Quantity {
  key: keyof Surroundings;
  /** Without its dashes. */
  flag: string;
  label: string;
  suffix: string;
  accepts: (value: number) => boolean;
  wanted: string;
}

export const CELSIUS = {
  suffix: ' °C',
  accepts: (value: number): boolean => Number.isFinite(value) && value > -273.15,
  wanted: 'a temperature in °C above absolute zero, such as 22.5',
};

export const FRACTION = {
  suffix: '',
  accepts: (value: number): boolean => value > 0 && value <= 1,
  wanted: 'a fraction above 0 and up to 1, such as 0.95',
};

export const SURROUNDINGS: Quantity[] = [
  { key: 'reflected', flag: 'reflected', label: 'Reflected temperature', ...CELSIUS },
  { key: 'windowTransmission', flag: 'window-transmission', label: 'Window transmission', ...FRACTION },
  { key: 'windowTemperature', flag: 'window-temperature', label: 'Window temperature', ...CELSIUS },
];

export function givenSurroundings(values: Surroundings): (Quantity & { value: number })[] {
  return SURROUNDINGS.flatMap((quantity) => {
    const value = values[quantity.key];
    return value === undefined ? [] : [{ ...quantity, value }];
  });
}

/** Picks those that are given out of options, a source's info or parsed JSON. */
export function surroundingsOf(fields: Partial<Record<keyof Surroundings, unknown>>): Surroundings {
  return Object.fromEntries(
    SURROUNDINGS.flatMap(({ key }) => (typeof fields[key] === 'number' ? [[key, fields[key]]] : [])),
  );
}

export function withSurroundings(remembered: Surroundings, request: SurroundingsRequest): Surroundings {
  const chosen = (key: keyof Surroundings): number | undefined =>
    request[key] === 'none' ? undefined : (request[key] ?? remembered[key]);
  return Object.fromEntries(SURROUNDINGS.map(({ key }) => [key, chosen(key)]));
}

/** A label and a value for each that is given. */
export function surroundingsFacts(values: Surroundings): [string, string][] {
  return givenSurroundings(values).map(({ label, value, suffix }) => [label, `${value}${suffix}`]);
}

export function surroundingsSentences(values: Surroundings): string[] {
  return surroundingsFacts(values).map((fact) => fact.join(' '));
}
