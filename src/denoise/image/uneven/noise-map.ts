// A noise level for each pixel. The image is denoised at a few levels, and each pixel is taken from between
// the two that are nearest to its own.
import { describeValue, invalidInput } from '../../../core/errors.js';
import { quantile, spreadIndices } from '../../../core/statistics.js';
import type { NumericArray } from '../../../core/vector.js';
import { partOf } from '../../../solvers/image/checkpoints.js';
import { isFloat } from '../check-image.js';
import { keptPixels } from '../mask.js';
import { combine } from '../methods/method.js';
import { readPerPixel } from '../per-pixel.js';
import { isNoiseMap } from '../settings.js';
import { type Piece, type PieceResult, surveyImage } from '../solve-piece.js';
import type { AnyImageOptions, ImageHeader } from '../types.js';
import { type StackSolver, writeColours } from './colours.js';

/**
 * The levels are this factor apart, and reach this many steps either way from the median. Each
 * level in use costs a solve.
 */
const [STEP, MOST_STEPS] = [2, 5];

/** Checks the option. Undefined unless it has a value for each pixel. */
export async function readNoiseMap(
  noise: AnyImageOptions['noise'],
  image: ImageHeader,
): Promise<Float64Array | undefined> {
  if (!isNoiseMap(noise)) return undefined;
  const toValue = (value: unknown, index: number): number => {
    if (Number.isFinite(value) && (value as number) >= 0) return value as number;
    throw invalidInput(
      `noise[${index}] is ${describeValue(value)}, but must be a standard deviation of 0 or more. To leave a pixel out, use mask.`,
    );
  };
  return readPerPixel('noise', noise, image, Float64Array, toValue, (given) => {
    if (given.channels === 1) return given.data;
    throw invalidInput(`noise has ${given.channels} channels, but takes one value a pixel.`);
  });
}

/** The median noise, and its lambdas. The other levels follow from them. */
export interface MiddleLevel {
  median: number;
  lambdas: number[];
}

/** The pixels that are kept, and among them those that may change: one with no noise stays as it is. */
function sortPixels({ image, settings }: Piece): { kept?: Uint8Array; moved: Uint8Array } {
  const deviations = settings.noiseMap as Float64Array;
  const kept = keptPixels(image, settings.mask, isFloat(image));
  const moved = new Uint8Array(deviations.length).map((_, at) =>
    Number(deviations[at] > 0 && kept?.[at] !== 0),
  );
  return { kept, moved };
}

const stepOf = (deviation: number, median: number): number =>
  Math.min(Math.max(Math.log(deviation / median) / Math.log(STEP), -MOST_STEPS), MOST_STEPS);

const atLevel = (stack: Piece, noise: number, mask?: Uint8Array, lambdas?: number[]): Piece => ({
  ...stack,
  settings: { ...stack.settings, noise, mask, lambdas },
  uploads: undefined,
  inspect: undefined,
});

/** Undefined where no pixel has noise. */
export async function findMiddleLevel(
  stack: Piece,
  moved = sortPixels(stack).moved,
): Promise<MiddleLevel | undefined> {
  const deviations = stack.settings.noiseMap as Float64Array;
  const positive = deviations.filter((_, at) => moved[at] === 1);
  if (positive.length === 0) return undefined;
  const median = quantile(
    spreadIndices(1001, positive.length).map((at) => positive[at]),
    0.5,
  );
  if (stack.settings.lambdas) return { median, lambdas: stack.settings.lambdas };
  const typical = moved.map((isMoved, at) =>
    Number(isMoved && Math.abs(stepOf(deviations[at], median)) <= 1 / 2),
  );
  const survey = await surveyImage({ ...atLevel(stack, median, typical), isSheet: true });
  return survey && { median, lambdas: survey.lambdas };
}

/** `shared` is the level of a larger image, of which this is a block. */
export async function solveByLevels(
  stack: Piece,
  pixels: NumericArray,
  solve: StackSolver,
  shared?: MiddleLevel,
): Promise<PieceResult | undefined> {
  const { image, method, settings, run } = stack;
  const { kept, moved } = sortPixels(stack);
  const middle = shared ?? (await findMiddleLevel(stack, moved));
  if (!middle) return solve(atLevel(stack, 0, kept, settings.lambdas), pixels);
  const { median, lambdas } = middle;
  const steps = Float32Array.from(settings.noiseMap as Float64Array, (own) => stepOf(own, median));
  const used = new Set<number>();
  steps.forEach((step, at) => moved[at] && used.add(Math.floor(step)).add(Math.ceil(step)));

  const blend = new Float64Array(pixels.length);
  const solutions: PieceResult[] = [];
  for (const [index, step] of [...used].entries()) {
    const scaled = lambdas.map((lambda) => lambda * STEP ** (step * method.power));
    const piece = {
      ...atLevel(stack, median * STEP ** step, kept, scaled),
      run: partOf(run, index, used.size),
    };
    solutions.push((await solve(piece, pixels)) as PieceResult);
    for (let at = 0; at < blend.length; at++)
      blend[at] +=
        Math.max(1 - Math.abs(steps[Math.floor(at / image.channels)] - step), 0) * pixels[at];
  }
  writeColours(stack, moved, pixels, (pixel, colour) => blend[pixel * image.channels + colour]);
  const { gap, iterations } = combine(
    solutions.map(({ gap, iterations }) => ({ gap, iterations })),
  );
  return { gap, iterations, lambdas, noise: median };
}
