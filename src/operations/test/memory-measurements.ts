// What a test measures in the calibration and the table.
import { checkMask } from '../../core/checks/mask.js';
import { checkMemory } from '../../core/checks/memory.js';
import { checkTable } from '../../core/checks/table.js';
import type { SourceInfo } from '../../core/engine/source.js';
import { htpaError } from '../../core/errors.js';
import { errorsIn, summarise, warningsIn, withoutRepeats, type Finding, type Warn } from '../../core/findings.js';
import type { Memory } from '../../core/models/model.js';
import { invalidSentences } from '../../core/provenance.js';
import { listedDeadPixels } from './frame-measurements.js';
import type { Limits } from './limits.js';
import { faultCount, measure, skipped, type Measurement } from './measurement.js';

function verification(name: Measurement['name'], findings: Finding[] | undefined, warn: Warn): Measurement {
  if (!findings) return skipped(name, 'Does not apply to this source.');
  const [errors, warnings] = [errorsIn(findings), warningsIn(findings)];
  for (const { code, message } of warnings) warn(code, message);
  return faultCount(name, errors.length, summarise(errors.length > 0 ? errors : warnings));
}

/** It is the unit's own memory that ships, whatever stood in for it. */
export function calibrationMeasurements(info: SourceInfo, limits: Limits, warn: Warn): Measurement[] {
  const { table, provenance, ownMemory } = info;
  const memories = [ownMemory, info.memory].filter((memory) => memory !== undefined);
  const inMemories = (check: (memory: Memory) => Finding[]): Finding[] | undefined =>
    memories.length > 0 ? withoutRepeats(memories.flatMap(check)) : undefined;
  if (memories.length === 0 && provenance.kitTemperatures)
    warn('memory-unchecked', 'The calibration was not checked, as the kit does not give its memory.');
  const aboutMask = ({ code }: Finding): boolean => /^(mask|dead)-/.test(code);
  const invalid = invalidSentences(provenance);
  return [
    verification(
      'memory errors',
      inMemories(checkMemory)?.filter((each) => !aboutMask(each)),
      warn,
    ),
    verification('mask errors', info.memory?.model.fields.deadPixMask && inMemories(checkMask), warn),
    verification('table errors', table && checkTable(table), warn),
    faultCount('trim or table mismatches', invalid.length, invalid.join('; ')),
    measure({ name: 'dead pixels', value: listedDeadPixels(info), unit: '', max: limits.maxDeadPixels }),
  ];
}

/** The history has warned of any change as the memory was read. Only a real sensor has one. */
export function changedMemory(info: SourceInfo, keepsHistory: boolean, warnings: Finding[]): Measurement {
  if (!info.live || info.provenance.simulated) return skipped('changed memory', 'Only a real sensor has a history.');
  const changes = warnings.filter(({ code }) => code === 'memory-changed' || code === 'write-cut-off');
  const wasRead = info.memory && !warnings.some(({ code }) => code === 'memory-unread' || code === 'history-failed');
  if (changes.length === 0 && !(keepsHistory && wasRead))
    throw htpaError(
      'no-history-kept',
      'The limits forbid a changed memory, but this one could not be compared with its history.',
      'Turn the history on with "htpa config set history=on", see the warnings above, or take maxMemoryChanges out.',
    );
  return faultCount('changed memory', Number(changes.length > 0), changes.at(0)?.message);
}
