import { htpaError } from '../../core/errors.js';
import { ARRAY_MODELS } from '../../core/models/catalog.js';
import { CHIP_NAMES, type ArrayModel, type ChipKind } from '../../core/models/model.js';
import type { ArrayPort } from '../drivers/array/array-port.js';
import { proveLink } from '../drivers/array/link-proof.js';
import type { MemoryChip, MemoryPort } from './chip.js';
import { eeprom, eepromAnswers } from './eeprom.js';
import { hsFlash, listenForHsFlash } from './hs-flash.js';
import { sst26, sst26Answers } from './sst26.js';

/**
 * EEPROM commands erase an HS flash, and an R0 and an R2 look alike. So the order here is what keeps a sensor alive:
 * prove the link, listen for an HS flash, and only then, and only if the user named one, speak to another chip.
 */
function detectChip(model: ArrayModel, array: ArrayPort, port: MemoryPort): ChipKind | undefined {
  proveLink(array, model);
  const heard = listenForHsFlash(port);
  if (heard === 'answer') return 'hs-flash';
  if (heard === 'noise') {
    proveLink(array, model);
    throw htpaError(
      'floating-miso',
      'MISO is floating: the array answers, but the test for an HS flash reads differently each time, so htpa cannot tell which memory chip this is. Nothing was changed.',
      'Fit a 47 kΩ pull-up from MISO to 3.3 V; a Raspberry Pi 5 has none of its own. If there is one, shorten the wires or lower --speed.',
    );
  }
  if (model.chip === 'hs-flash') return undefined;
  // A wire that came loose in between would have passed for silence.
  proveLink(array, model);
  if (sst26Answers(port)) return 'sst26';
  return eepromAnswers(port) ? 'eeprom' : undefined;
}

function modelsWith(test: (chip: ChipKind) => boolean): string {
  const models = ARRAY_MODELS.filter(({ chip, wire }) => wire.bus === 'spi' && test(chip));
  return new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(models.map(({ name }) => name));
}

/** The only way to get at a memory chip. */
export function connectMemory(model: ArrayModel, array: ArrayPort, port: MemoryPort): MemoryChip {
  const found = detectChip(model, array, port);
  if (!found) {
    const others =
      model.chip === 'hs-flash'
        ? `It may be a ${modelsWith((chip) => chip !== 'hs-flash')}, or its flash may be erased. `
        : '';
    throw htpaError(
      'no-memory',
      `The array answers, but no ${CHIP_NAMES[model.chip]} does, as a ${model.name} should have.`,
      `${others}Check --model against the order code, and that EE_Enable really goes low.`,
    );
  }
  if (found !== model.chip) {
    throw htpaError(
      'wrong-model',
      `This is not a ${model.name}: its memory answers as ${CHIP_NAMES[found]}, not as ${CHIP_NAMES[model.chip]}. Nothing was changed.`,
      `Check the order code; with that memory it is a ${modelsWith((chip) => chip === found)}.`,
    );
  }
  if (found === 'hs-flash') return hsFlash(port);
  return found === 'sst26' ? sst26(port) : eeprom(port, model.chipSize);
}
