// `bar-dct` on a volume. Each run of neighbouring planes is turned into its cosine
// coefficients along the depth, each of those planes is shrunk as an image is, and the runs are averaged.
import type * as tf from '@tensorflow/tfjs-core';
import {
  cosinesOf,
  type PatchNoise,
  scaleNoise,
} from '../../../kernels/tensor/image/common/patch-noise.js';
import type { KernelJob } from './checkpoints.js';
import { shrinkCosines } from './cosine-shrinkage.js';
import { mix } from './mix.js';

/** The planes in a run. On three scans with added noise, 3 beat 2, 4 and 8. */
export const RUN = 3;
/**
 * The run for static frames. On simulated ones, longer runs denoise better but take more memory.
 */
export const STILL_RUN = 8;

/** One band of rows, through all planes. Each plane has a tensor for each colour. */
export interface PlaneStream {
  depth: number;
  read(plane: number): Promise<tf.Tensor2D[]>;
  write(plane: number, colours: tf.Tensor2D[]): Promise<void>;
}

export interface ColourLambdas {
  /** For a single plane. */
  lambdas: PatchNoise;
  /** The colour whose brightness they follow. */
  guide: number;
  /** The factor on them for each cosine of a run: 1 where the planes' noise is independent. */
  shares: number[];
}

/** For each colour, the run's shrunk coefficients. They are scaled so that the first is the planes' mean. */
async function shrinkRun(
  planes: tf.Tensor2D[][],
  colours: ColourLambdas[],
  job: KernelJob,
): Promise<tf.Tensor2D[][]> {
  const { length } = planes;
  const coefficients = colours.map((): tf.Tensor2D[] => []);
  for (const [colour, own] of coefficients.entries()) {
    const values = planes.map((plane) => plane[colour]);
    for (const cosine of cosinesOf(length))
      own.push(
        await mix(
          values,
          cosine.map((weight) => weight / Math.sqrt(length)),
          job,
        ),
      );
  }
  const shrunk = colours.map((): tf.Tensor2D[] => []);
  for (const [colour, { lambdas, guide, shares }] of colours.entries()) {
    for (const [frequency, values] of coefficients[colour].entries()) {
      const scaled = scaleNoise(lambdas, shares[frequency] / length);
      shrunk[colour].push(await shrinkCosines(values, coefficients[guide][0], scaled, job));
    }
  }
  job.scope.release(...coefficients.flat());
  return shrunk;
}

/** It holds one run at a time, and releases the planes that it reads and writes. */
export async function shrinkPlanes(
  { depth, read, write }: PlaneStream,
  colours: ColourLambdas[],
  job: KernelJob,
): Promise<void> {
  const { scope } = job;
  const { length } = colours[0].shares;
  // A plane lies in about three runs, however long they are, so that the cost stays the same.
  const [step, last] = [Math.ceil(length / RUN), depth - length];
  const startOf = (index: number): number => Math.min(index * step, last);
  const count = Math.ceil(last / step) + 1;
  const runsThrough = new Uint8Array(depth);
  for (let index = 0; index < count; index++)
    for (let place = 0; place < length; place++) runsThrough[startOf(index) + place]++;
  const planes: tf.Tensor2D[][] = [];
  /** For each plane of the run, what the runs so far have made of it. */
  const sums: tf.Tensor2D[][] = [];

  const addRun = async (first: number, shrunk: tf.Tensor2D[][], place: number): Promise<void> => {
    const runs = runsThrough[first + place];
    const weights = cosinesOf(length).map((cosine) => (cosine[place] * Math.sqrt(length)) / runs);
    const earlier = sums[place] ?? [];
    sums[place] = [];
    for (const [colour, own] of shrunk.entries()) {
      const rest = earlier.slice(colour, colour + 1);
      sums[place].push(await mix([...own, ...rest], [...weights, ...rest.map(() => 1)], job));
    }
    scope.release(...earlier);
  };

  for (let index = 0; index < count; index++) {
    const first = startOf(index);
    while (planes.length < length) planes.push(await read(first + planes.length));
    const shrunk = await shrinkRun(planes, colours, job);
    for (let place = 0; place < length; place++) await addRun(first, shrunk, place);
    const finished = first === last ? length : startOf(index + 1) - first;
    scope.release(...shrunk.flat(), ...planes.splice(0, finished).flat());
    for (const [place, sum] of sums.splice(0, finished).entries()) {
      await write(first + place, sum);
      scope.release(...sum);
    }
  }
}
