import { isSilence } from '../bytes.js';
import { fitToModel, identifyModel, identifyUnsupported, whyUnidentified } from '../calibration/identify.js';
import { EARLY_REVISION_TEXT, isEarlyRevision } from '../calibration/revision.js';
import type { Code } from '../codes.js';
import { collectingWarnings, errorsIn, finding, type Finding } from '../findings.js';
import { HEADER_SIZE } from '../models/layouts.js';
import type { Memory, Model } from '../models/model.js';
import { unsupportedText } from '../models/unsupported.js';
import { hex } from '../text.js';
import { checkGrids } from './grids.js';
import { checkHeader } from './header.js';
import { checkMask } from './mask.js';

/** The engine works round these, so they do not condemn a memory. `mask inspect` is stricter. */
const TOLERATED_MASK_FAULTS: Code[] = ['mask-outside', 'mask-uses-dead', 'mask-cluster'];
/** These go by what real parts of other models are like. */
const INFERRED_FROM_OTHER_MODELS: Code[] = ['ptat-line', 'trim-range'];
/** Faults of the memory that leave every temperature right. */
const HARMLESS_ERRORS: Code[] = ['mask-empty', 'dead-pixel-repeated'];

function blankFinding(bytes: Uint8Array): Finding {
  return finding('error', 'blank', `The memory is blank: every byte is ${hex(bytes[0], 2)}.`, 0);
}

/** The memory has no checksum, so it is judged by what a finished calibration looks like. */
export function checkMemory(memory: Memory): Finding[] {
  const { model, bytes } = memory;
  if (bytes.length > 0 && isSilence(bytes)) return [blankFinding(bytes)];
  if (isEarlyRevision(memory)) return [finding('error', 'unsupported-revision', EARLY_REVISION_TEXT)];
  const findings: Finding[] = [];
  if (bytes.length < model.dumpSize) {
    const message = `The image is truncated at ${hex(bytes.length)}: ${bytes.length} of the ${model.dumpSize} bytes of a ${model.name}.`;
    findings.push(finding('error', 'truncated', message, bytes.length));
  }
  if (bytes.length < HEADER_SIZE) return findings;
  const tolerated = [...TOLERATED_MASK_FAULTS, ...(model.rangesUnknown ? INFERRED_FROM_OTHER_MODELS : [])];
  return [...findings, ...checkHeader(memory), ...checkMask(memory), ...checkGrids(memory)].map((each) =>
    tolerated.includes(each.code) ? { ...each, severity: 'warning' } : each,
  );
}

/** Judges any bytes at all, where `checkMemory` needs the layout to be known. */
export function checkImage(bytes: Uint8Array, named?: Model): { memory?: Memory; findings: Finding[] } {
  const model = named ?? identifyModel(bytes);
  const unsupported = identifyUnsupported(bytes);
  if (unsupported && (!model || bytes.length < model.dumpSize))
    return { findings: [finding('error', 'unknown-layout', `This is ${unsupportedText('dump', unsupported)}.`)] };
  if (!model) {
    if (bytes.length > 0 && isSilence(bytes)) return { findings: [blankFinding(bytes)] };
    const message = `The layout is unknown: ${whyUnidentified(bytes)}. If you know the model, name it with --model.`;
    return { findings: [finding('error', bytes.length < HEADER_SIZE ? 'truncated' : 'unknown-layout', message)] };
  }
  const { warnings, warn } = collectingWarnings();
  const memory = fitToModel(bytes, model, warn);
  return { memory, findings: [...warnings, ...checkMemory(memory)] };
}

/** The faults that forbid computing temperatures from this memory. */
export function fatalFaults(memory: Memory): Finding[] {
  return errorsIn(checkMemory(memory)).filter(({ code }) => !HARMLESS_ERRORS.includes(code));
}
