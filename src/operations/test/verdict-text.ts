// The words of a unit's verdict, for the console and the page alike.
import type { ErrorData } from '../../core/errors.js';
import { errorsIn, type Verdict } from '../../core/findings.js';
import { sensorTitle } from '../../core/text.js';
import type { TestRecord } from './test-record.js';

export function unitTitle({ model, deviceId, serial }: Pick<TestRecord, 'model' | 'deviceId' | 'serial'>): string {
  return `${sensorTitle(model, deviceId)}${serial ? `, serial ${serial}` : ''}`;
}

export function failureReasons({ findings }: Pick<Verdict, 'findings'>): string[] {
  const reasons = errorsIn(findings).map(({ message }) => message);
  // A defect is named in the failure that it causes, as far as there is room.
  return reasons.filter((reason, i) => !reasons.slice(0, i).some((earlier) => earlier.includes(reason)));
}

export function errorReasons({ message, hint }: ErrorData): string[] {
  return [`The unit was not judged. ${message}`, hint].filter(Boolean);
}
