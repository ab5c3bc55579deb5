// Every option, once. Flags, settings, variables, the library's types and checks, and the reference derive from it.
import * as z from 'zod/mini';
import { FLIPS } from '../../core/engine/orientation.js';
import { parseSelection } from '../../core/engine/selection.js';
import { STAGES } from '../../core/engine/source.js';
import type { Warn } from '../../core/findings.js';
import { findModel } from '../../core/models/naming.js';
import { TRIM_NAMES, TRIM_RANGES, type TrimName, type Trims } from '../../core/models/trims.js';
import { ARITHMETICS } from '../../core/provenance.js';
import { fractionDoubt, roomDoubt, tableAmbientDoubt } from '../../core/suspect-units.js';
import type { Task } from '../../core/task.js';
import type { PipeWaiting } from '../../formats/io/pipes.js';
import { PALETTES } from '../../formats/render/palette-names.js';
import { EXTENSIONS, FORMATS } from '../../formats/sinks/output-plan.js';
import {
  anyUnit,
  callback,
  choice,
  file,
  files,
  kind,
  listOf,
  namedPoints,
  namedRectangles,
  number,
  onlyAsFlag,
  onOff,
  orNone,
  point,
  range,
  rectangle,
  satisfying,
  temperatureUnit,
  text,
  time,
  whole,
} from './kinds.js';
import { option, required, type Option } from './option.js';
import { anyText, blackBody, celsius, fraction, frequency, oneOf, tablePoint, tolerance } from './parsers.js';

const [device, frame, image] = [{ group: 'DEVICE' }, { group: 'FRAME' }, { group: 'IMAGE' }] as const;
const wiring = { ...device, setting: 'live' } as const;
const condition = { ...frame, setting: 'live' } as const;
const input = { isInput: true };
const gpioLine = whole(0, 65_535, 'LINE');
const simulator = z.partial(z.object({ seed: z.int(), faults: z.string(), fast: z.boolean() }));

function trim(name: TrimName, help: string): Option<never> {
  const value = onlyAsFlag(whole(...TRIM_RANGES[name]));
  return option(value, `Trim: ${help}`, { group: 'TRIM', setting: 'live', default: 'as calibrated' });
}

export const OPTIONS = {
  // The sensor.
  model: option(
    text('MODEL', (name) => findModel(name).name),
    'The sensor model, or its order code.',
    wiring,
  ),
  spi: option(text('DEVICE', anyText), 'The SPI device.', { ...wiring, default: '/dev/spidev0.0' }),
  i2c: option(text('DEVICE', anyText), 'The I2C bus, such as /dev/i2c-1. It is never guessed.', wiring),
  kit: option(text('ADDRESS', anyText), "One of Heimann's kits on the network, as ADDRESS or ADDRESS:PORT.", wiring),
  selectGpio: option(gpioLine, 'The GPIO line wired to EE_Enable.', wiring),
  readyGpio: option(gpioLine, "The GPIO line wired to the 32x31 module's #VD.", wiring),
  gpioChip: option(text('CHIP', anyText), 'The GPIO chip, by label or device.', {
    ...wiring,
    default: "a Raspberry Pi's header",
  }),
  speed: option(number('HZ', frequency), 'The SPI clock, in Hz or like 5MHz.', {
    ...wiring,
    default: '10 MHz; 4 MHz for the module',
  }),
  history: option(kind(z.boolean(), 'on|off', oneOf(['on', 'off'])), "Keep a copy of each real sensor's memory.", {
    ...wiring,
    default: 'on',
  }),
  sim: option(
    kind(z.union([z.boolean(), simulator])),
    'Use the simulator: a 120x84d-r2 unless a model is named.',
    device,
  ),
  simSeed: option(onlyAsFlag(whole(0, 1_000_000)), "Picks the simulator's calibration, noise and faults.", device),
  simFault: option(onlyAsFlag(text('NAME[:N],…')), 'Faults for the simulator, such as flaky or unplug:40.', device),
  simFast: option(onlyAsFlag(onOff), 'Run the simulator as fast as it can, not in real time.', device),
  trace: option(file, 'Record every bus transaction, as JSON lines.', device),
  replay: option(file, 'Use a recorded trace as the device.', { ...device, ...input }),
  kitTemperatures: option(onOff, "Take a kit's own temperatures, and not its raw frames.", device),

  // The calculation.
  table: option(text('PATH', anyText), 'A look-up table, or a folder of them.', {
    ...frame,
    ...input,
    setting: 'always',
    isPath: true,
    default: 'the table library',
  }),
  /** A saved file or folder. It comes after the table inside a capture, and before the library. */
  savedTable: option(file, undefined, input),
  tableName: option(text('NAME'), 'Pick a table of a C file by its #ifdef name.', frame),
  allowTableMismatch: option(onOff, "Use the --table file even if its number is not the sensor's.", frame),
  unit: option(temperatureUnit, 'The unit of temperatures. Names such as celsius work too.', {
    ...frame,
    setting: 'always',
    default: 'C',
  }),
  emissivity: option(number('FRACTION', fraction), "Replaces the sensor's stored epsilon: above 0 and up to 1.", {
    ...condition,
    default: 'as stored',
    doubt: fractionDoubt,
  }),
  reflected: option(orNone('CELSIUS', celsius), 'The temperature that the object mirrors, in °C, or none.', {
    ...condition,
    doubt: roomDoubt,
    default: 'as the sensor',
  }),
  windowTransmission: option(orNone('FRACTION', fraction), 'The share that passes a window: above 0 and up to 1.', {
    ...condition,
    default: '1',
    doubt: fractionDoubt,
  }),
  windowTemperature: option(orNone('CELSIUS', celsius), 'The temperature of that window, in °C, or none.', {
    ...condition,
    doubt: roomDoubt,
    default: 'as the sensor',
  }),
  arithmetic: option(choice(ARITHMETICS), "esp32: the integers of Heimann's firmware, bit for bit.", {
    ...frame,
    default: 'float',
  }),
  stage: option(choice(STAGES), 'How far to take the calculation.', { ...frame, default: 'temperature' }),
  calibration: option(file, "A memory dump: for a recording of raw frames, or in place of the sensor's own.", {
    ...frame,
    ...input,
  }),
  allowCalibrationMismatch: option(
    onOff,
    "Use a calibration that seems to be another sensor's, and mark the outputs.",
    frame,
  ),

  // Trims. The command line makes the first two out of the rest.
  /** Which of the two sets in the sensor's memory to start from. */
  storedTrims: option(choice(['calibrated', 'user'])),
  /** Put over those. */
  trims: option<Partial<Trims>>(kind(z.partialRecord(z.enum(TRIM_NAMES), z.optional(z.number())))),
  whichTrims: option(
    onlyAsFlag(choice(['saved', 'calibrated', 'user'])),
    'Which trims to use: saved (the calibrated ones with your saved changes), calibrated, or user (those stored in the sensor).',
    { flag: 'trims', group: 'TRIM', setting: 'live', default: 'saved' },
  ),
  mbit: trim('mbit', 'the ADC has MBIT + 4 bits.'),
  'ref-cal': trim('ref-cal', 'the ADC reference.'),
  'bias-top': trim('bias-top', 'the ADC bias of the top half.'),
  'bias-bottom': trim('bias-bottom', 'the ADC bias of the bottom half.'),
  clk: trim('clk', "the sensor's clock."),
  bpa: trim('bpa', 'the preamplifier current, on models that have it.'),

  // Frames in.
  /** A file to read. Without it, the sensor. */
  input: option(file, undefined, input),
  inputUnit: option(anyUnit, 'The unit of a grid of numbers that does not say.', frame),
  skipDamaged: option(onOff, 'Leave out the frames that are damaged, and use the rest.', frame),
  select: option(
    text('FRAMES', (typed) => parseSelection(typed) && typed),
    'Only these frames, counted from 0: 7, 10-19, 50- or a list with commas.',
    frame,
  ),
  average: option(onOff, 'Average the frames into one.', frame),
  frames: option(whole(1), 'How many frames to take.', { short: 'n' }),
  /** In seconds. */
  duration: option(time, 'How long to run, such as 10s, 5m or 2d.'),

  // Frames out.
  output: option(
    files,
    `An output, in the format of its extension (.${EXTENSIONS.join(', .')}); - is standard output. Repeat for several.`,
    { short: 'o' },
  ),
  format: option(
    choice(FORMATS),
    'The format of -o -, of a folder, or of a name with no known extension. foxglove makes each .mcap one for that viewer, and no capture.',
  ),
  pngDepth: option(choice([8, 16]), '8: enlarged false colour with a scale. 16: grey, in dK, one pixel each.', {
    ...image,
    default: '8',
  }),
  flip: option(choice(FLIPS), 'Mirror the image, before any rotation.', image),
  rotate: option(choice([0, 90, 180, 270]), 'Turn the image clockwise.', { ...image, placeholder: '90|180|270' }),
  palette: option(choice(PALETTES), 'The false colours.', { ...image, default: 'inferno' }),
  range: option(range, 'A fixed scale, in the output unit.', { ...image, default: 'the coldest to the warmest pixel' }),
  overwrite: option(onOff, 'Replace existing files, once their successors are complete.'),

  // measure and explain.
  /** In the image as it is after `flip` and `rotate`. With no region and no pixel, the whole image is measured. */
  regions: option(namedRectangles, 'A rectangle, by its top left pixel and its size. Repeat for several.', {
    flag: 'region',
  }),
  pixels: option(namedPoints, 'One pixel, from 0,0 at the top left. Repeat for several.', { flag: 'pixel' }),
  /** In seconds. */
  interval: option(time, 'Measure one frame in each such time, such as 10s.', { default: 'every frame' }),
  pixel: required(option(point, 'The column and row, from 0 at the top left.')),
  frame: option(whole(0), 'The frame, from 0. The first by default.'),

  // compare, test and yield.
  tolerance: required(
    option(
      kind(z.number().check(z.nonnegative()), 'K', tolerance),
      'The largest difference that passes, in kelvin (or digits).',
    ),
    'bad-tolerance',
  ),
  diff: option(file, "Draw each pixel's largest difference as a PNG.", { short: 'o', aliases: ['output'] }),
  junit: option(file, 'Write the result as JUnit XML.'),
  limits: option(file, 'The limits, as JSON. Two flats need none.', input),
  /** In °C. */
  flats: option(range, 'The true temperatures of the two flats in °C, to judge accuracy by.', {
    placeholder: 'COLD,HOT',
  }),
  serial: option(text('TEXT'), 'Your own serial number of the unit, for the record.'),
  station: option(text('TEXT', anyText), 'The name of this bench, for test records.', {
    setting: 'always',
    default: 'the host name',
  }),
  operator: option(text('TEXT', anyText), 'Who runs the bench, for test records.', { setting: 'always' }),
  records: option(text('FOLDER', anyText), 'The folder for test records.', {
    setting: 'always',
    isPath: true,
    default: 'htpa-records',
  }),
  /** True for the simulated runs, false for the real. By default the real ones, if there are any. */
  simulated: option(onOff, 'Report on the simulated runs, where the folder has real ones too.'),
  propose: option(file, 'Write a limits file that fits the units which passed, with a margin.'),

  // station, and the pages.
  serialPattern: option(text('REGEX'), 'Refuse a serial that does not match this as a whole, such as "A-\\d{4}".'),
  startGpio: option(gpioLine, 'The GPIO line of a start button to ground.', wiring),
  passGpio: option(gpioLine, 'The GPIO line of a PASS lamp, which is lit when high.', wiring),
  failGpio: option(gpioLine, 'The GPIO line of a FAIL lamp. It blinks for an ERROR.', wiring),
  web: option(onOff, 'Serve a page for a browser, and print its address.'),
  port: option(whole(0, 65_535), "The page's port. 0 takes a free one.", { default: '4872' }),
  host: option(text('ADDRESS', anyText), 'The address that the page listens on.', { default: '127.0.0.1' }),

  // calibrate.
  points: option(
    listOf(z.object({ file: z.string(), celsius: z.number() }), 'FILE=CELSIUS', blackBody),
    'Frames of a black body, to fit the gain and the offset. Repeat for several.',
    { flag: 'point' },
  ),
  region: option(rectangle, 'Where the black body is. The whole image by default.'),
  flat: option(file, 'Frames of a uniform scene near the ambient, to remove stripes.', input),
  maskFrom: option(file, 'Frames to search for bad pixels, which are added to the list.', input),
  plot: option(file, 'Draw the errors before and after as a PNG.'),

  // The memory.
  full: option(onOff, 'The whole chip, where that is larger than the calibration.'),
  maps: option(text('FOLDER'), 'Draw each calibration array as a PNG in this folder.'),
  against: option(file, 'Another dump, which must be the same. Differences are listed by field.', input),
  capture: option(file, 'Frames of this sensor to search for bad pixels.', input),
  yes: option(onOff, 'Write to the sensor without asking.', { short: 'y' }),
  backup: option(file, 'Where to save the memory first. By default, under the data folder.'),
  allowUnverified: option(onOff, 'Write a dump that fails "flash verify".'),
  allowDamagedId: option(onOff, "Write to a sensor whose ID differs in one byte, if its per-pixel data is the dump's."),
  allowDifferentData: option(onOff, "Write a dump with the sensor's ID, though all of its per-pixel data differs."),
  /** In the history: MODEL/ID, or either alone. */
  sensor: option(text('SENSOR')),
  copy: option(whole(1, 999_999), 'Which copy. By default the trusted one is exported, and the newest accepted.'),
  accept: option(onOff, 'Trust a copy from now on, after a change that was meant.'),

  // Tables, kits and settings.
  number: option(whole(0), 'The table number that must match; picks it out of several.'),
  at: option(
    kind(z.object({ digits: z.number(), ambientDk: z.number() }), 'DIGITS,AMBIENT', tablePoint),
    'Look up one point; the ambient is in dK.',
    { doubt: tableAmbientDoubt },
  ),
  replace: option(onOff, 'Replace a different table of the same number. The old one is kept aside.'),
  to: option(text('ADDRESS[:PORT]'), 'Ask only this host or broadcast address.'),
  local: option(onOff, 'Change ./htpa.json, not your own settings file.'),
  store: option(onOff, "Write the trims into the sensor's memory, after a backup."),

  // How a caller watches and stops a run.
  signal: option(satisfying<AbortSignal>((signal: AbortSignal) => typeof signal.aborted === 'boolean')),
  onProgress: option(callback<NonNullable<Task['onProgress']>>()),
  /** Told of each warning as it comes. They are all in the result's `findings` too. */
  onWarning: option(callback<Warn>()),
  /** Further files that no output may replace. */
  protect: option(kind(z.array(z.string()))),
  /** The flags of the command that is running, so that no advice names another. */
  flags: option(kind(z.readonly(z.array(z.string())))),
  /** Wraps each wait for a pipe, during which this thread can run no signal handler. */
  whileBlocked: option(callback<NonNullable<PipeWaiting['whileBlocked']>>()),
};
