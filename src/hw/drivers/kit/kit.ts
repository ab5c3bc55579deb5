import { storedTrims, trimBytes } from '../../../core/calibration/calibration.js';
import { fitToModel } from '../../../core/calibration/identify.js';
import { EXIT } from '../../../core/codes.js';
import { htpaError } from '../../../core/errors.js';
import type { Warn } from '../../../core/findings.js';
import { FAMILY_NAMES, kitWriteError } from '../../../core/models/kits.js';
import type { ArrayModel, Model } from '../../../core/models/model.js';
import { decodeTrims, namedTrims, trimDifferences } from '../../../core/models/trims.js';
import { modelToRead, unsupportedOfType } from '../../../core/models/unsupported.js';
import { sensorTitle } from '../../../core/text.js';
import type { Check, MemoryTask, Sensor, Stream, StreamRequest } from '../../sensor.js';
import { Conversation } from './conversation.js';
import { NO_MEMORY, readKitMemory } from './kit-memory.js';
import { kitFrames } from './kit-stream.js';
import { openKitLink, parseGreeting, parseSettings, type Greeting } from './protocol.js';

const TRIAL_FRAMES = 12;
/** An Application Set may have no such command. */
const SETTINGS_TRIES = 2;
const SERIAL_DUMP =
  'For a whole dump, open the serial port of an ESP32 shield at 115200 baud, press d, and save the log: every command reads that as a dump. A sensor on a DUE or a Set can be dumped on a Linux board.';

/** One of Heimann's kits on the network. */
class Kit implements Sensor {
  readonly deviceId?: number;
  /** The memory or, where it is text, why there is none. */
  private memory?: Uint8Array | string;
  private userTrims?: Uint8Array;

  constructor(
    readonly model: ArrayModel,
    private readonly payload: number,
    private readonly greeting: Greeting,
    private readonly conversation: Conversation,
    private readonly warn: Warn,
  ) {
    this.deviceId = greeting.deviceId;
  }

  async takeOver(): Promise<void> {
    const { conversation } = this;
    if (!(await conversation.bindAfter()) || !(await conversation.stopOldStream()))
      throw htpaError(
        'no-kit',
        `The kit at ${conversation.address} answers, but does not obey.`,
        'Stop any other program that uses it, or reset it.',
      );
    const stop = conversation.listen((data) => (this.userTrims ??= parseSettings(data)));
    for (let asked = 0; !this.userTrims && asked < SETTINGS_TRIES + conversation.repeats; asked++)
      await conversation.bindAfter('settings');
    stop();
  }

  async offeredMemory(task: MemoryTask): Promise<Uint8Array | undefined> {
    const { model, greeting, conversation } = this;
    const plan = { size: model.dumpSize, worksInOrder: greeting.firmware === 'esp32' };
    this.memory ??= greeting.firmware === 'due' ? NO_MEMORY : await readKitMemory(conversation, plan, task);
    return typeof this.memory === 'string' ? undefined : fitToModel(this.memory, model, this.warn).bytes;
  }

  async readMemory(size: number, task: MemoryTask): Promise<Uint8Array> {
    if (size > this.model.dumpSize)
      throw htpaError('usage', 'A kit sends only the calibration, and not the whole chip.', 'Leave --full out.');
    const memory = await this.offeredMemory(task);
    if (memory) return memory;
    throw htpaError('no-whole-memory', `The kit gives no whole dump: ${String(this.memory)}.`, SERIAL_DUMP);
  }

  stream(memory: Uint8Array | undefined, request: StreamRequest): Stream {
    const { model, payload, conversation, warn } = this;
    const { firmware } = this.greeting;
    if (namedTrims(request.trims ?? {}).length > 0)
      throw kitWriteError('setting a trim', 'Leave the trims out. If they are saved settings, add --trims calibrated.');
    const userTrims =
      this.userTrims ?? (this.memory instanceof Uint8Array ? trimBytes(model, this.memory, 'userTrims') : undefined);
    const reason = this.whyNotRaw(request, memory, userTrims);
    if (memory && typeof this.memory === 'string' && reason === undefined)
      warn('memory-unread', `The kit's own memory was not read, as ${this.memory}.`);
    const stage = reason === undefined ? 'raw' : 'temperature';
    return {
      stage,
      whyComputedThere: reason,
      trims: stage === 'raw' && userTrims ? decodeTrims(model, userTrims) : undefined,
      averaged: firmware !== 'due',
      trial: {
        frames: TRIAL_FRAMES,
        cure: 'The network loses packets. Move closer to the access point, or use a cable.',
      },
      frames: () => kitFrames(conversation, { model, payload, firmware, stage, signal: request.signal }, warn),
    };
  }

  writableMemory(): undefined {
    return undefined;
  }

  checks(): Check[] {
    const { model, greeting, conversation } = this;
    const title = sensorTitle(model.name, greeting.deviceId);
    return [['kit', () => `${FAMILY_NAMES[greeting.firmware]} at ${conversation.address}: ${title}`]];
  }

  close(): void {
    this.conversation.close();
  }

  /** A kit streams raw digits under the user trims, and they fit the calibration only if those are the same. */
  private whyNotRaw(request: StreamRequest, memory?: Uint8Array, userTrims?: Uint8Array): string | undefined {
    const { model } = this;
    if (request.kitTemperatures) return 'that was asked for';
    if (request.stage === 'raw' || request.storedTrims === 'user') return undefined;
    if (!memory) return `${String(this.memory)}, and there is no --calibration`;
    if (!userTrims) return 'it does not tell its user trims';
    const calibrated = storedTrims(model, memory, 'calibrationTrims');
    const differences = trimDifferences(decodeTrims(model, userTrims), calibrated);
    if (differences.length > 0) return `its user trims are not the calibrated ones (${differences.join('; ')})`;
    const shifts = this.greeting.firmware === 'esp32' && model.esp32ShiftsWords && calibrated.mbit !== 12;
    return shifts ? 'its firmware shifts raw words that were calibrated below MBIT 12' : undefined;
  }
}

async function greet(conversation: Conversation, named: Model | undefined, warn: Warn): Promise<Kit> {
  const { address } = conversation;
  const greeting = await conversation.ask(['call'], parseGreeting);
  if (!greeting) {
    throw htpaError(
      'no-kit',
      `No kit answers at ${address}.`,
      'Check its power and address ("htpa discover"), and that no firewall blocks UDP. A kit that another computer has bound is silent until that releases it, or it is reset.',
    );
  }
  const { model, doubt } = modelToRead(greeting.arrayType);
  if (model?.kitPayload === undefined) {
    const name = (model ?? unsupportedOfType(greeting.arrayType))?.name ?? `sensor of array type ${greeting.arrayType}`;
    throw htpaError(
      'unknown-model',
      `The kit at ${address} has a ${name}, whose packets htpa does not know.`,
      '',
      EXIT.device,
    );
  }
  if (named && named !== model)
    throw htpaError(
      'wrong-model',
      `This is not a ${named.name}: the kit at ${address} has a ${model.name}.`,
      'Leave --model out, or check the address.',
    );
  if (doubt) warn('assumed-model', doubt);
  return new Kit(model, model.kitPayload, greeting, conversation, warn);
}

export async function openKit(
  address: string,
  named: Model | undefined,
  warn: Warn,
  signal?: AbortSignal,
): Promise<Sensor> {
  const conversation = new Conversation(await openKitLink(address), signal);
  try {
    const kit = await greet(conversation, named, warn);
    await kit.takeOver();
    return kit;
  } catch (error) {
    conversation.close();
    throw error;
  }
}
