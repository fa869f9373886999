import { describeValue, invalidInput } from '../../../core/errors.js';
import { readNested } from '../../../core/nested.js';
import { NORMAL_MEDIAN, quantile, spreadIndices } from '../../../core/statistics.js';
import { copyVector, isNumericArray, isTensor, readTensor } from '../../../core/vector.js';
import { readImageInput } from '../check-image.js';

const NAME = 'measurements';
/** The noise is estimated on at most this many values, and along axes that are at least this long. */
const SAMPLE = { values: 2 ** 16, side: 8 };

export interface Readings {
  shape: number[];
  /** NaN where one is missing. */
  values: Float64Array;
}

async function readAny(given: unknown): Promise<Readings> {
  const copy = (values: unknown): Float64Array => copyVector(NAME, values, { allowMissing: true });
  if (isTensor(given)) return { shape: given.shape, values: copy(await readTensor(NAME, given)) };
  if (Array.isArray(given) || isNumericArray(given)) return readNested(NAME, given);
  if (typeof given !== 'object' || given === null || !('data' in given))
    throw invalidInput(
      `${NAME} must be a tensor, an array or an image, but it is ${describeValue(given)}.`,
    );
  const { data, depth = 1, height, width, channels } = await readImageInput(given, NAME);
  return { shape: [depth, height, width, channels], values: copy(data) };
}

export async function readMeasurements(given: unknown, areCounts: boolean): Promise<Readings> {
  const readings = await readAny(given);
  const { values } = readings;
  if (values.every(Number.isNaN)) throw invalidInput(`${NAME} has no value that is a number.`);
  const negative = areCounts ? values.findIndex((value) => value < 0) : -1;
  if (negative >= 0)
    throw invalidInput(
      `Measurement ${negative} is ${values[negative]}, but noiseModel poisson takes counts, which are 0 or more.`,
    );
  return readings;
}

/**
 * From the median second difference, along the axis or the two axes where that is least. Undefined if no axis is
 * long enough.
 */
export function estimateDeviation({ shape, values }: Readings): number | undefined {
  const { length } = values;
  const places = length > SAMPLE.values ? spreadIndices(SAMPLE.values, length) : [...values.keys()];
  const axes = shape
    .map((side, axis) => ({
      side,
      stride: shape.slice(axis + 1).reduce((size, own) => size * own, 1),
    }))
    .filter(({ side }) => side >= SAMPLE.side);
  const difference = (at: number, along: typeof axes, done = 0): number => {
    if (done === along.length) return values[at];
    const next = (steps: number): number =>
      difference(at + steps * along[done].stride, along, done + 1);
    return next(0) - 2 * next(1) + next(2);
  };
  const choices = axes.flatMap((axis, at) => [
    [axis],
    ...axes.slice(0, at).map((other) => [other, axis]),
  ]);
  const estimates = choices.flatMap((along) => {
    const sizes = places
      .filter((at) =>
        along.every(({ side, stride }) => (Math.floor(at / stride) % side) + 2 < side),
      )
      .map((at) => Math.abs(difference(at, along)))
      // Values that are all equal, such as those of rays that miss, say nothing of the others' noise.
      .filter((size) => size > 0);
    const gain = Math.sqrt(6) ** along.length;
    return sizes.length > 0 ? quantile(sizes, 0.5) / (NORMAL_MEDIAN * gain) : [];
  });
  return estimates.length > 0 ? Math.min(...estimates) : undefined;
}
