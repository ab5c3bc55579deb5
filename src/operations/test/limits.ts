import * as z from 'zod/mini';
import { htpaError } from '../../core/errors.js';
import { sizeText } from '../../core/models/catalog.js';
import type { Rectangle } from '../../core/models/geometry.js';
import type { Size } from '../../core/models/model.js';
import { quote } from '../../core/text.js';

/** Without a position and a size, a region reaches to the edges of the image. */
export type RegionLimits = z.infer<typeof regionSchema>;
/** The limits on the frames of one scene or step. */
type FrameLimits = z.infer<z.ZodMiniObject<typeof FRAME_SHAPE>>;
export type StepLimits = z.infer<z.ZodMiniObject<typeof STEP_SHAPE>>;
export type Limits = z.infer<z.ZodMiniObject<typeof LIMITS_SHAPE>>;

export interface Region extends Rectangle, Omit<RegionLimits, keyof Rectangle> {
  name: string;
}

export const DEFAULT_TEST_FRAMES = 32;
export const FLAT_DEFAULTS = { maxResponseErrorPercent: 15, maxOffsetK: 5, maxNoiseRatio: 3, maxJumpK: 5 };
const MOST_REGIONS = 1000;
const MOST_STEPS = 100;
const LONGEST_NAME = 1000;

const whole = (least: number): z.ZodMiniOptional<z.ZodMiniType<number>> => {
  const error = `must be a whole number, ${least} or more`;
  return z.optional(z.int({ error }).check(z.gte(least, { error })));
};
const anyNumber = z.optional(z.number({ error: 'must be a number' }));
const size = z.optional(z.number({ error: 'must be a number' }).check(z.gte(0, { error: 'must not be negative' })));

const above = (least: number): z.ZodMiniOptional<z.ZodMiniType<number>> =>
  z.optional(z.number({ error: 'must be a number' }).check(z.gt(least, { error: `must be above ${least}` })));
const text = z
  .string({ error: 'must be text' })
  .check(z.maxLength(LONGEST_NAME, `has over ${LONGEST_NAME} characters`));

const REGION_SHAPE = {
  name: z.optional(text),
  x: whole(0),
  y: whole(0),
  width: whole(1),
  height: whole(1),
  expectC: anyNumber,
  toleranceK: size,
  maxNetdMk: size,
  maxSpreadK: size,
  maxFixedPatternMk: size,
};

const regionSchema = z
  .strictObject(REGION_SHAPE, { error: 'must be an object' })
  .check(z.refine((r) => r.toleranceK === undefined || r.expectC !== undefined, 'has toleranceK but no expectC'));

const FRAME_SHAPE = {
  frames: whole(1),
  maxPixelsWithoutValue: whole(0),
  maxFixedPatternMk: size,
  maxEdgeWidthPx: size,
  minAmbientC: anyNumber,
  maxAmbientC: anyNumber,
  minFrameRate: size,
  maxDroppedFrames: whole(0),
  regions: z.optional(
    z
      .array(regionSchema, { error: 'must be a list' })
      .check(z.maxLength(MOST_REGIONS, `has over ${MOST_REGIONS} entries`)),
  ),
};

const hasAmbientRange = z.refine<FrameLimits>(
  (l) => (l.minAmbientC ?? -Infinity) <= (l.maxAmbientC ?? Infinity),
  'has minAmbientC above maxAmbientC',
);

const STEP_SHAPE = {
  name: text.check(z.minLength(1, 'must not be empty')),
  /** What the operator is to do before it. */
  prompt: z.optional(text),
  flat: z.optional(z.enum(['cold', 'hot'], { error: 'must be "cold" or "hot"' })),
  /** The flat's true temperature. */
  expectC: anyNumber,
  ...FRAME_SHAPE,
};

function hasPairOfFlats(steps: StepLimits[]): boolean {
  const [cold, hot] = ['cold', 'hot'].map((kind) => steps.filter(({ flat }) => flat === kind));
  if (cold.length !== hot.length || cold.length > 1) return false;
  const [coldC, hotC] = [cold.at(0)?.expectC, hot.at(0)?.expectC];
  return (coldC ?? hotC) === undefined || (coldC ?? NaN) < (hotC ?? NaN);
}

const stepsSchema = z
  .array(
    z.strictObject(STEP_SHAPE, { error: 'must be an object' }).check(
      hasAmbientRange,
      z.refine((s) => s.flat !== undefined || s.expectC === undefined, 'has expectC but is no flat'),
    ),
    { error: 'must be a list' },
  )
  .check(
    z.minLength(1, 'must not be empty'),
    z.maxLength(MOST_STEPS, `has over ${MOST_STEPS} entries`),
    z.refine((steps) => new Set(steps.map(({ name }) => name)).size === steps.length, 'has a name twice'),
    z.refine(
      hasPairOfFlats,
      'needs one cold and one hot flat or neither, with an expectC for both or neither, the cold one lower',
    ),
  );

const LIMITS_SHAPE = {
  version: z.optional(z.literal(1, { error: 'must be 1' })),
  maxDeadPixels: whole(0),
  maxNewBadPixels: whole(0),
  maxMemoryChanges: z.optional(z.literal(0, { error: 'must be 0' })),
  maxResponseErrorPercent: above(0),
  maxOffsetK: above(0),
  maxNoiseRatio: above(1),
  maxJumpK: above(0),
  ...FRAME_SHAPE,
  steps: z.optional(stepsSchema),
};

const limitsSchema = z.strictObject(LIMITS_SHAPE, { error: 'must be an object' }).check(
  hasAmbientRange,
  z.refine(
    (l) => !l.steps || (l.regions ?? l.maxEdgeWidthPx) === undefined,
    'has steps, so regions and maxEdgeWidthPx belong in one of those',
  ),
);

export const LIMIT_SHAPES = { file: LIMITS_SHAPE, step: STEP_SHAPE, region: REGION_SHAPE };
export const LIMIT_KEYS = Object.values(LIMIT_SHAPES).flatMap((shape) => Object.keys(shape));

/** docs/limits.md is generated from these. */
export const LIMIT_MEANINGS: Record<keyof Limits | keyof StepLimits | keyof RegionLimits, string> = {
  version: 'The version of the file format, which is 1.',
  maxDeadPixels: "The most dead pixels that the sensor's memory may list.",
  maxNewBadPixels: 'The most unlisted bad pixels. Default: what `maxDeadPixels` leaves, or else 0 on two flats.',
  maxMemoryChanges: '0 fails a real sensor whose memory differs from its trusted copy. It needs the history.',
  maxResponseErrorPercent: "On two flats, how far a pixel's response may be from the smooth surface, in %.",
  maxOffsetK: 'On two flats, how far a pixel of the cold one may be from the smooth surface.',
  maxNoiseRatio: 'On two flats, how many times as noisy as its surroundings a pixel may be.',
  maxJumpK: "On two flats, a pixel's largest change from one frame to the next.",
  frames: `How many frames to measure; fewer fail. Default: ${DEFAULT_TEST_FRAMES} from a sensor, or all of a file.`,
  maxPixelsWithoutValue: 'The most pixels that may lack a value in one frame. Default: under half of the image.',
  maxFixedPatternMk: 'The largest RMS of each averaged pixel less the median of its 5 × 5, leaving out edges.',
  maxEdgeWidthPx: 'The focus: the most pixels that an edge may take to rise from 10 to 90 %.',
  minAmbientC: "The lowest that the sensor's own temperature may be in any frame.",
  maxAmbientC: "The highest that the sensor's own temperature may be in any frame.",
  minFrameRate: 'The lowest frame rate, in frames a second.',
  maxDroppedFrames: 'The most frames that may be dropped.',
  regions: 'A list of rectangles to measure. If a pixel of one ever lacks a value, its limits fail.',
  steps: 'A list of steps, which run in order and give one verdict.',
  name: 'Its name in reports. A step must have one.',
  prompt: 'What the operator is to do before the step.',
  flat: '`"cold"` or `"hot"` marks the step as one of the two flats.',
  expectC: "The true temperature of a flat, or the one that a region's mean should have.",
  x: 'The column of its top left pixel. Default: 0.',
  y: 'The row of its top left pixel. Default: 0.',
  width: 'Its width in pixels. Default: to the right edge.',
  height: 'Its height in pixels. Default: to the bottom edge.',
  toleranceK: "How far the mean may be from `expectC`. Default: the datasheet's 3 K, or 3 % if that is more.",
  maxNetdMk: "The most noise: the median of the pixels' sample standard deviations over time.",
  maxSpreadK: 'The largest difference between its warmest and its coldest pixel, each averaged over the frames.',
};

function pathText(path: PropertyKey[]): string {
  return (
    path
      .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
      .join('')
      .slice(1) || 'the file'
  );
}

export function validateLimits(name: string, value: unknown): Limits {
  const result = limitsSchema.safeParse(value);
  if (result.success) return result.data;
  const problems = result.error.issues.slice(0, 5).map((issue) => {
    const fault =
      issue.code === 'unrecognized_keys' ? `has the unknown key ${issue.keys.map(quote).join(', ')}` : issue.message;
    return `${pathText(issue.path)} ${fault}`;
  });
  throw htpaError(
    'bad-limits',
    `The limits in ${name} are not valid: ${problems.join('; ')}.`,
    `The keys are ${Object.keys(LIMITS_SHAPE).join(', ')}; in a step also name, prompt, flat and expectC; and in a region ${Object.keys(REGION_SHAPE).join(', ')}.`,
  );
}

export function regionsOf(limits: FrameLimits, image: Size): Region[] {
  return (limits.regions ?? []).map((given, index) => {
    const { name = `region ${index + 1}`, x = 0, y = 0, width = image.width - x, height = image.height - y } = given;
    if (width >= 1 && height >= 1 && x + width <= image.width && y + height <= image.height) {
      return { ...given, name, x, y, width, height };
    }
    throw htpaError(
      'bad-limits',
      `The region ${quote(name)} reaches outside the ${sizeText(image)} image.`,
      'Columns (x) and rows (y) count from 0 at the top left. Are these the limits of another model?',
    );
  });
}

/** The datasheet's accuracy: ±3 K or ±3 %, whichever is larger. */
export function datasheetToleranceK(expectC: number): number {
  return Math.max(3, 0.03 * Math.abs(expectC));
}
