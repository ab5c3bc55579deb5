// Every code of an error or a finding. Scripts rely on them, so a released code keeps its spelling and its exit codes.
export const EXIT = { ok: 0, failed: 1, usage: 2, file: 3, device: 4, unsafe: 5, interrupted: 130 } as const;

type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** A code with no exit is only ever a finding. An error takes the first exit, unless its call names the other. */
type Entry = [meaning: string, exit?: ExitCode, otherExit?: ExitCode];

export const CODES = {
  // The command line, options and settings
  usage: ['The command, or its mix of flags and arguments, is wrong.', EXIT.usage],
  'bad-value': ['A flag, setting or option has a value that it cannot take.', EXIT.usage],
  'unknown-option': ['A script gave an option that the job does not take, and it was ignored.'],
  'unknown-setting': ['There is no setting of that name.', EXIT.usage],
  'bad-settings': ['A settings file is not a JSON object, or has an unknown setting.', EXIT.file],
  'not-saved': ['A flag beside KEY=VALUE words was not saved.'],
  'not-set': ['The setting to unset is not in that file.'],
  shadowed: ['The setting is saved, but another source of it comes first.'],
  'saved-trims': ['Saved trims apply to every capture, and can make its temperatures invalid.'],
  'no-terminal': ['Standard output is not a terminal, and the command needs one.', EXIT.usage],
  'used-up': ['A script asked for frames from a source that is read or closed.', EXIT.usage],
  interrupted: ['A signal ended the command.', EXIT.interrupted],
  internal: ['An unexpected failure, which is a bug in htpa.', EXIT.file],

  // Files and pipes
  'cannot-read': ['A file cannot be read.', EXIT.file],
  'cannot-write': ['A file cannot be written.', EXIT.file],
  'closed-pipe': ['The other end of a pipe was closed.', EXIT.file],
  'no-input': ['Standard input is a terminal, or is named for both sides.', EXIT.usage],
  empty: ['The file is empty.', EXIT.file],
  truncated: ['A file or a memory image ends too early.', EXIT.file],
  'too-large': ['An input is over its size limit (3), or a correction is implausible (5).', EXIT.file, EXIT.unsafe],
  'newer-version': ['The file has a newer format version than this htpa reads.', EXIT.file],
  'bad-json': ['The JSON is malformed, or not laid out as expected.', EXIT.file],
  'bad-line': ['A line of a text file cannot be understood.', EXIT.file],
  'code-page': ['A JSON file is not UTF-8, and was read as Windows-1252.'],
  'bad-orientation': ['A file gives a flip or a rotation that there is not.', EXIT.file],
  'stale-notes': ['A file has changed since its .notes file was written.'],

  // Outputs
  'notes-not-written': ["The .notes file could not be written, so an output's provenance is not kept."],
  'output-exists': ['The output exists already, and --overwrite is not given.', EXIT.unsafe],
  'output-is-input': ['The output would replace an input.', EXIT.unsafe],
  'repeated-output': ['One path is named twice as an output.', EXIT.usage],
  'unknown-format': ["The output's name gives no format that the command writes.", EXIT.usage],
  'format-cannot-hold': ["The output's format cannot hold these frames.", EXIT.usage],
  'one-frame-only': ['Standard output can take only one PNG.', EXIT.usage],
  'binary-dump': ['The output is raw memory bytes, though its name suggests otherwise.'],
  'png-picture': ['The output is a PNG picture, though its name suggests otherwise.'],
  'not-turned': ["Raw frames stay in the sensor's order, so the flip or rotation is not applied."],
  'stale-images': ['Numbered images of an earlier, longer run remain beside the new ones.'],
  'too-fast': ['The GIF leaves frames out to keep the pace.'],
  'slow-output': ['The outputs could not keep up, so the sensor had to wait.'],
  'no-snapshot': ['The viewer could not save a snapshot.'],

  // Captures, recordings and images
  'not-a-capture': ['The MCAP file was not written by htpa.', EXIT.file],
  'damaged-capture': ['A part of the capture is missing or damaged.', EXIT.file],
  'cut-capture': ['The capture is cut off; its whole frames are read.'],
  'no-checksum': ['The capture was rewritten without checksums, so damage cannot be seen.'],
  'damaged-recording': ['A frame of the recording is out of step or damaged.', EXIT.file],
  'cut-recording': ['The recording ends in the middle of a frame; the whole ones are read.'],
  'destroyed-recording': ['A binary recording was rewritten as text, which destroyed it.', EXIT.file],
  'no-frames': ['The file holds no whole frame.', EXIT.file],
  'bad-npy': ['The file is not a NumPy array that htpa can read.', EXIT.file],
  'damaged-image': ['The PNG is damaged.', EXIT.file],
  'picture-only': ['The PNG is a picture, with no temperatures in it.', EXIT.file],
  'unheaded-rows': ["Rows of a serial log that have no frame's heading are left out."],
  'unknown-layout': ['The layout of a dump or a recording is not that of a supported model.', EXIT.file],
  'assumed-shape': ["The frames' size is a guess, or that of no supported model."],
  'odd-shape': ['The grid is read as an image of an unusual shape.'],
  'unknown-stage': ['It cannot be told whether the recording holds raw digits or temperatures.', EXIT.file],
  'assumed-stage': ['Raw digits or temperatures were assumed from the size of the values.'],
  'no-unit': ['The file does not say its unit, and its values do not tell.', EXIT.usage],
  'assumed-unit': ['The file does not say its unit, which was assumed from its values.'],
  'unit-known': ['The serial log is in dK, so --input-unit is not applied.'],
  'input-unit-ignored': ['The file says its own unit, so --input-unit is ignored.'],
  'no-times': ['The frames have no times: an interval is refused, and a pace is guessed.', EXIT.usage],
  'bad-selection': ['The selection names no frame, or one that is not there.', EXIT.usage],

  // Models
  'no-model': ['No model is named.', EXIT.usage],
  'unknown-model': ["htpa does not support the model that is named (2), or the kit's (4).", EXIT.usage, EXIT.device],
  'wrong-model': ['The sensor (5) or the recording (3) is not of the model that is named.', EXIT.unsafe, EXIT.file],
  'assumed-model': ['The model could not be told for certain, and was assumed.'],
  'unsupported-revision': ['The sensor (4) or file (3) is of an early, unsupported revision.', EXIT.device, EXIT.file],
  'not-for-module': ['A module computes for itself, and lacks what the command works on.', EXIT.usage],

  // The board and its buses
  'no-native-module': ['A native module that the hardware needs cannot be loaded.', EXIT.device],
  'no-permission': ['The user may not open the device.', EXIT.device],
  'bus-locked': ['Another htpa process holds the bus, or it cannot be locked.', EXIT.device],
  'bad-speed': ['The bus clock is out of range (2), or too fast to write the memory (5).', EXIT.usage, EXIT.unsafe],
  'no-spidev': ['The SPI device does not exist.', EXIT.device],
  'bad-spi': ['The path is not that of an SPI device.', EXIT.usage],
  'spi-failed': ['An SPI call failed.', EXIT.device],
  'no-i2c-bus': ['No I2C bus is named.', EXIT.usage],
  'no-i2c': ['The I2C device does not exist.', EXIT.device],
  'bad-i2c': ['The path is not that of an I2C device.', EXIT.usage],
  'i2c-failed': ['An I2C call failed.', EXIT.device],
  'smbus-only': ['The adapter speaks only SMBus, whose reads are too short.', EXIT.device],
  'address-claimed': ['A kernel driver owns the I2C address.', EXIT.device],
  'long-reads-fail': ['The I2C adapter gives up on reads as long as the array needs.', EXIT.device],
  'broken-transfer': ['An I2C transfer broke off.'],
  'fast-clock': ['The I2C clock is faster than the memory takes.'],
  'slow-clock': ['The I2C clock is slow enough to limit the frame rate.'],
  'speed-ignored': ['A program cannot set the I2C clock, so the speed is ignored.'],
  'no-gpio': ['No GPIO line is named for a pin that needs one.', EXIT.usage],
  'no-gpio-chip': ['The GPIO chip does not exist.', EXIT.device],
  'no-gpio-line': ['The GPIO chip has no such line.', EXIT.device],
  'gpio-busy': ['A driver or another program holds the GPIO line.', EXIT.device],
  'gpio-inverted': ['The GPIO line was left inverted, and htpa cannot clear that.', EXIT.device],
  'gpio-failed': ['A GPIO call failed.', EXIT.device],

  // The sensor
  'no-sensor': ['The sensor does not answer, has stopped, or sends no frames.', EXIT.device],
  'no-memory': ["The sensor's memory does not answer.", EXIT.device],
  'floating-miso': ['MISO is floating, so the memory chip cannot be identified.', EXIT.device],
  'unstable-reads': ['Reads of the memory disagree with each other.', EXIT.device],
  'no-ready': ['The module is silent, or far too slow.', EXIT.device],
  'no-sync': ["The module's stream has no whole frame.", EXIT.device],
  'bad-frames': ['The sensor or kit gives no usable frame.', EXIT.device],
  'dropped-frames': ['Frames had to be dropped; in a test, more than the limit.', EXIT.device],
  'implausible-frame': ['The trial frame of doctor does not look like a scene.', EXIT.failed],
  'bad-trim': ['A trim that is given does not fit the model.', EXIT.usage],
  'bad-trims': ["The trims in the sensor's memory are erased or out of range.", EXIT.device],
  'no-trims': ['The model has no trims to set.', EXIT.usage],
  'trims-differ': ["The trims differ from the calibration's, so temperatures are invalid."],

  // Kits
  'bad-address': ["The text is not a kit's address.", EXIT.usage],
  'no-kit': ['No kit can be reached, or it does not obey.', EXIT.device],
  'no-whole-memory': ['The kit gives no whole dump of its memory.', EXIT.device],
  'memory-unread': ["The kit's own memory was not read."],
  'memory-unchecked': ['The calibration was not checked, as the kit does not give its memory.'],
  'kit-temperatures': ["The kit's own temperatures are taken, and not computed by htpa."],
  'table-unused': ['The kit uses its built-in table, so --table has no effect.'],
  'wrong-table': ["The firmware was built with another sensor's look-up table.", EXIT.unsafe],
  'wrong-table-mark': ["A frame bears the firmware's mark for a wrong look-up table."],
  'pixels-excluded': ['Pixels under the wrong-table mark were not judged.'],
  'kit-fault': ['The kit or its network, and not the unit, keeps the test from a verdict.', EXIT.device],

  // The simulator and traces
  'bad-fault': ['The simulator has no such fault.', EXIT.usage],
  'protocol-violation': ["The simulator saw the driver break the sensor's protocol.", EXIT.device],
  'replay-diverged': ['The run asked for something other than what the trace holds.', EXIT.device],
  'trace-incomplete': ['The trace could not record the write to the sensor.'],

  // From raw digits to temperatures
  'no-calibration': ['The frames are raw, and there is no calibration for them.', EXIT.usage],
  'bad-calibration': ['The calibration of the sensor (4) or file (3) has faults.', EXIT.device, EXIT.file],
  'wrong-calibration': ["The calibration is another sensor's (5), or for another size (3).", EXIT.unsafe, EXIT.file],
  'calibration-mismatch': ['The calibration does not fit the frames (3 in explain).', EXIT.unsafe, EXIT.file],
  'calibration-unmatched': ["There is no device ID to show that the calibration is this sensor's."],
  'erased-id': ['The device ID is erased, but the rest of the memory does not contradict the calibration.'],
  'wrong-stage': ['The frames are at a stage that cannot give what is asked for.', EXIT.usage],
  'bad-readings': ["A frame's own readings, such as PTAT or VDD, are unusable.", EXIT.file],
  'stale-readings': ['A frame after a pause has the ambient from before it.'],
  'ambient-outside-table': ['The ambient is outside the look-up table, so the frame has no values.'],
  'no-value': ['Some pixels have no value.', EXIT.unsafe],
  'no-arithmetic': ['The ESP32 arithmetic cannot be used on this source.', EXIT.usage],
  'arithmetic-unused': ['The frames stay raw, so the ESP32 arithmetic is not used.'],
  'arithmetic-not-kept': ['The outputs hold raw words, and do not keep the choice of arithmetic.'],

  // Emissivity, reflection and windows
  'bad-emissivity': ['The emissivity that is given (2) or stored (3) is impossible.', EXIT.usage, EXIT.file],
  'bad-surroundings': ['A reflected or window value, given (2) or stored (3), is impossible.', EXIT.usage, EXIT.file],
  'no-emissivity': ['The emissivity of these frames cannot be changed.', EXIT.usage],
  'no-surroundings': ['A reflected temperature or a window cannot be applied to these frames.', EXIT.usage],
  'surroundings-outside-table': ['The surroundings are outside the table (3 in explain).', EXIT.usage, EXIT.file],
  'reflected-unused': ['The reflected temperature has no effect at an emissivity of 1.'],
  'window-temperature-unused': ['The window temperature has no effect at a transmission of 1.'],
  'reflected-not-applied': ['The reflected temperature has no effect on compensated digits.'],
  'window-not-applied': ['The window temperature has no effect on compensated digits.'],
  'emissivity-not-applied': ['The recording notes the emissivity, but other programs will not apply it.'],
  'surroundings-not-applied': ['The recording notes the surroundings, but other programs will not apply them.'],

  // Bugs of the ESP32 firmware that its arithmetic reproduces
  'esp32-vdd-slope': ['The firmware truncates the slope of VDD over PTAT, which shifts pixels.'],
  'esp32-vdd-index': ['The firmware gives pixels the supply compensation of others.'],
  'esp32-row-wraps': ["The firmware's table row overflows 16 bits for some pixels."],
  'esp32-empty-cell': ['The firmware takes an empty cell of the table for 0 dK.'],
  'esp32-saturated': ['The firmware takes a saturated ADC for a reading.'],
  'esp32-mask-address': ["The firmware does not mirror a dead pixel's address, and masks another pixel."],
  'esp32-mask-neighbour': ['The firmware uses neighbours that are dead or outside the image.'],
  'esp32-table-defines': ["The firmware goes by defines that the table's data contradicts."],

  // Dumps
  'not-a-dump': ['The file holds no memory image.', EXIT.file],
  'destroyed-dump': ['A binary dump was rewritten as text, which destroyed it.', EXIT.file],
  'dumps-differ': ['The serial log holds several dumps, and they differ.', EXIT.file],
  'byte-order': ['The memory is plausible only with its bytes swapped, so it is read that way.'],
  'own-memory': ["The export holds the sensor's own memory, not the calibration that stood in for it."],
  identical: ['The two memories are the same.'],
  differs: ['The two memories differ.'],

  // What a memory holds
  blank: ['Every byte of the memory is the same.'],
  'erased-field': ['A field of the header is erased.'],
  'erased-trims': ['The stored trims are erased.'],
  'erased-stretch': ['A stretch of a calibration array is erased.'],
  'erased-words': ['Single words of a calibration array seem to be erased.'],
  'zero-stretch': ['A stretch of a calibration array is all zeros.'],
  'stuck-bit': ["A bit has the same value in every pixel's sensitivity."],
  'impossible-value': ['A field has a value that no calibration can have.'],
  'implausible-value': ['A field of a memory, or a pixel in a serial log, has an unlikely value.'],
  'ptat-line': ['The PTAT line gives an ambient that does not fit the calibration.'],
  'trim-range': ['A stored trim is out of range.'],
  'array-type': ['The stored array type is not that of the model.'],
  'module-type': ['The stored module type is not that of an SPI module.'],

  // Dead pixels and their masks
  'dead-pixel-count': ['The count of dead pixels is erased, or more than the list holds.'],
  'dead-pixel-address': ["A dead pixel's address is beyond the array."],
  'dead-pixel-repeated': ['A dead pixel is listed twice.'],
  'dead-channel': ['The listed dead pixels make up a read-out channel.'],
  'mask-empty': ["A dead pixel's mask selects no neighbour."],
  'mask-outside': ['A mask selects neighbours outside the array.'],
  'mask-uses-dead': ['A mask selects a neighbour that is dead too.'],
  'mask-cluster': ['A mask skips more neighbours in a row than the cluster rule allows.'],

  // Writing a memory, and its history
  'never-written': ['htpa never writes to this kind of memory, or through a kit.', EXIT.unsafe],
  'unproven-model': ['The memory is not written, since nothing shows that the model is right.', EXIT.unsafe],
  'wrong-sensor': ['The dump belongs to another sensor.', EXIT.unsafe],
  'unverified-dump': ['The dump or copy fails verification, so it is not written or accepted.', EXIT.unsafe],
  'not-confirmed': ['The write was not confirmed.', EXIT.unsafe],
  'write-failed': ['The write failed, or the memory does not read back as written.', EXIT.device],
  'signal-ignored': ['A signal came during the write, which was finished first.'],
  'write-cut-off': ['An earlier write by htpa was cut off, and left the memory changed.'],
  'memory-changed': ['The memory differs from its copy in the history, and htpa did not write that.'],
  'no-history': ['The history has no such sensor or copy.', EXIT.usage],
  'damaged-copy': ['A copy in the history is unreadable or changed, and is not used.'],
  'history-failed': ['The history of this memory could not be kept.'],

  // Finding and importing look-up tables
  'no-table': ['The look-up table that is needed or named was not found.', EXIT.usage],
  'not-a-table': ['The file or folder holds no look-up table that htpa reads.', EXIT.file],
  'bad-table': ['The table has no rows, or would give wrong temperatures.', EXIT.file],
  'table-mismatch': ["The table's number is not the one that the sensor needs.", EXIT.unsafe],
  'ambiguous-table': ['Different tables have the number, and none is named.', EXIT.unsafe],
  'shared-number': ['Different tables in a file share one number.'],
  'table-conflict': ['Another table with that number is in the library, or in the same import.', EXIT.unsafe],
  'no-table-number': ['The table to import has no number.', EXIT.usage],
  'not-chosen': ['The header chooses another table for this number.', EXIT.usage],

  // What a look-up table holds
  syntax: ["The table's C source cannot be parsed."],
  'missing-comma': ['A comma is missing between two values.'],
  'missing-semicolon': ['The semicolon after an array is missing.'],
  'missing-include': ['An included header that may define PCSCALEVAL is not beside the file.'],
  'unpaired-if': ['The #if and #endif lines do not pair up.'],
  'no-defines': ["A define that places the table's rows is missing."],
  'unreadable-define': ['A define has a value that cannot be read as a number.'],
  'conflicting-defines': ['A define has two different values for one table.'],
  'declared-axis': ['A define contradicts an axis of the table.'],
  'declared-count': ['A declared count of rows or columns contradicts the data.'],
  'declared-offset': ['TABLEOFFSET contradicts the digits of the rows, which win.'],
  'ragged-row': ['A row has another length than the rest.'],
  axis: ['An axis is missing, too short, out of range or not rising.'],
  'uneven-axis': ['An axis has uneven steps.'],
  'pc-scale': ['PCSCALEVAL is not a positive number.'],
  cell: ['A cell is no temperature or does not fit its neighbours, or no cell has a value.'],
  'not-monotonic': ['The temperature falls somewhere as the digits rise.'],
  hole: ['Values are missing inside the table.'],
  'table-offset': ['TABLEOFFSET is wrong, and so is every temperature.'],
  'zero-row': ['The row at 0 digits is missing, or does not equal the ambients.'],

  // Bad pixels in frames
  'stuck-pixel': ['A pixel that is not masked is stuck.'],
  'noisy-pixel': ['A pixel that is not masked is noisy.'],
  'outlier-pixel': ['A pixel that is not masked stands out from its neighbours.'],
  'more-bad-pixels': ['There are more bad pixels than the findings list.'],
  'bad-column': ['A column of pixels is bad.'],
  'bad-row': ['A row of pixels is bad.'],
  'bad-channel': ['The pixels of one read-out channel are bad.'],
  'pixel-cluster': ['A cluster of neighbouring pixels is bad.'],
  'block-step': ['A read-out block is offset from its neighbours.'],
  'bad-area': ['An area of the image is bad.'],
  'suspect-area': ['An area stands out, but may be an object in view.'],
  'few-frames': ['There are too few frames to find all bad pixels, or to calibrate by.', EXIT.unsafe],

  // Testing a unit
  'bad-limits': ['The limits are not valid, or a region of them is outside the image.', EXIT.file],
  'memory-errors': ["The unit's memory has errors."],
  'mask-errors': ["The unit's dead-pixel list or masks have errors."],
  'table-errors': ['The look-up table has errors.'],
  'trim-or-table-mismatches': ['The trims, table or calibration do not match, so temperatures are invalid.'],
  'dead-pixels': ['The memory lists more dead pixels than the limit.'],
  'new-bad-pixels': ['More unlisted bad pixels were found than the limit, or they could not be counted.'],
  frames: ['Fewer frames came than the test needs.'],
  'frame-rate': ['The frame rate is below its limit, or could not be measured.'],
  'lowest-ambient': ['The lowest ambient is below its limit, or could not be measured.'],
  'highest-ambient': ['The highest ambient is above its limit, or could not be measured.'],
  'pixels-without-a-value': ['More pixels have no value than the limit, or they could not be counted.'],
  'fixed-pattern': ['The fixed pattern is above its limit, or could not be measured.'],
  mean: ["A region's mean is outside its tolerance, or could not be measured."],
  netd: ["A region's NETD is above its limit, or could not be measured."],
  spread: ["A region's spread is above its limit, or could not be measured."],

  // Yield
  'no-records': ['The folder holds no test record to report on.', EXIT.file],
  'bad-record': ['A file is not a test record that htpa can use.', EXIT.file],
  'damaged-record': ['A record could not be read, and was skipped.'],
  'missing-record': ["A run's folder has no record, and was skipped."],
  'unreadable-folder': ['A folder could not be read, and was skipped.'],
  'copied-records': ['Records that are copies of others are left out.'],
  'simulated-left-out': ['Simulated runs are left out.'],
  'real-left-out': ['Real runs are left out of a report on simulated ones.'],
  'nothing-judged': ['Every run ended in an ERROR, so there is no yield.'],
  'unnamed-units': ['Runs with neither a serial nor a device ID each count as a unit.'],
  'serial-missing': ['A sensor has runs with and without a serial, which count as different units.'],
  'serial-shared': ['Different sensors share a serial, and count as one unit.'],
  'error-after-pass': ['A unit counts as passed, though its last run broke off.'],
  'calibration-replaced': ['A unit last passed with a calibration that is not in its sensor.'],
  'limits-changed': ['The limits differ between runs.'],
  'mixed-models': ['The figures pool several models.'],
  'scenes-differ': ['The figures pool runs with different emissivities, reflections or windows.'],

  // Measuring and comparing
  'bad-region': ['A region reaches outside the image, or two have one name.', EXIT.usage],
  'region-without-value': ['A region has pixels without a value, which its figures leave out.'],
  'bad-tolerance': ['A script gave no tolerance to compare by.', EXIT.usage],
  shape: ['The two sides have frames of different sizes.'],
  'frame-count': ['The two sides have different numbers of frames.'],
  'over-tolerance': ['The two sides differ by more than the tolerance.'],
  'valueless-pixels': ['Some pixels have a value on one side only.'],
  'nothing-compared': ['No pixel has a value on both sides.'],
  'no-difference-image': ['The difference image was not drawn, since the sizes differ.'],

  // Calibrating
  'invalid-frames': ['The frames are marked as invalid.', EXIT.unsafe],
  drifting: ['The scene drifts, or its frames scatter too much.', EXIT.unsafe],
  'not-uniform': ['The scene or region is not uniform.', EXIT.unsafe],
  'far-from-ambient': ['The flat scene is too far from the ambient.', EXIT.unsafe],
  'points-too-close': ['The reference temperatures are too close to tell gain from offset.', EXIT.unsafe],
  'poor-fit': ['No gain and offset fit all reference points.', EXIT.unsafe],
  'does-not-fit': ['The result does not fit its field in the memory, or would fail verification.', EXIT.unsafe],
  'no-such-field': ["The model's memory has no field for this correction.", EXIT.unsafe],
  'cannot-mask': ['Some bad pixels cannot be masked.', EXIT.unsafe],
  'not-masked': ['Stripes or steps in the frames are not masked.'],
  'memories-differ': ['The inputs hold different memories, and the result starts from one of them.'],
  conditions: ['The frames were taken with an emissivity or surroundings that the result relies on.'],
} satisfies Record<string, Entry>;

type Codes = typeof CODES;

/** The published declarations lose this member, through `stripInternal` in tsconfig.types.json. */
interface Build {
  /** @internal */
  isSource: true;
}

/** Exact here, so that a misspelling does not compile. Published as `string`, which released programs rely on. */
export type StringWhenPublished<Exact extends string> = Build extends { isSource: true } ? Exact : string;

export type Code = StringWhenPublished<keyof Codes>;

/** The codes that have an exit. */
export type ErrorCode = StringWhenPublished<{ [C in keyof Codes]: Codes[C] extends [string] ? never : C }[keyof Codes]>;

export type ExitOf<C> = C extends keyof Codes ? Extract<Codes[C][number], number> : never;
