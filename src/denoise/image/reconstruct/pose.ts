// From the user's maps and measurements to an inverse problem, in the solver's units.
import * as tf from '@tensorflow/tfjs-core';
import { upload } from '../../../../kernels/runtime/transfer.js';
import { planeShape, type Sides } from '../../../../kernels/tensor/image/common/grid.js';
import { invalidInput } from '../../../core/errors.js';
import type { Random } from '../../../core/random.js';
import { mean } from '../../../core/statistics.js';
import { largestMagnitude } from '../../../core/vector.js';
import type { KernelJob } from '../../../solvers/image/checkpoints.js';
import { FourierGrid } from '../../../solvers/image/inverse/fourier-grid.js';
import { fromFunctions, masked, type Operator } from '../../../solvers/image/inverse/operators.js';
import type { InverseProblem } from '../../../solvers/image/inverse/problem.js';
import { StepSizer } from '../../../solvers/image/inverse/step-size.js';
import { mix } from '../../../solvers/image/mix.js';
import type { ImageHeader } from '../types.js';
import type { Readings } from './measurements.js';
import { shapesAgree, type UserMaps } from './user-maps.js';

/** Kernels share out rows, so the measurements are laid in rows of this length, with zeros after the last. */
const ROW = 256;
/** Least-squares steps, which find the start and the image's contrast. */
const FIRST_STEPS = 20;
/** An image that is all but flat has this share of its level as its contrast. */
const LEAST_CONTRAST = 1e-3;

export interface Posed {
  problem: InverseProblem;
  start: tf.Tensor2D;
  /** The solver's operator is A over this, and its x is the image over `unit`. */
  norm: number;
  unit: number;
  /** The operator's gain, as the priors take it. */
  gain: number;
}

/** Channels lie on the grid as planes, with no differences between them. */
const sidesOf = ({ depth = 1, height, width, channels }: ImageHeader): Sides => [
  depth * channels,
  height,
  width,
];

export const toImageOrder = (values: tf.Tensor2D, { channels }: ImageHeader): tf.Tensor =>
  tf.transpose(tf.reshape(values, [channels, -1]));

function onGrid(
  maps: UserMaps,
  header: ImageHeader,
  shape: number[],
): Parameters<typeof fromFunctions>[1] {
  const count = tf.util.sizeFromShape(maps.outputShape);
  const padding = ROW * Math.ceil(count / ROW) - count;
  return {
    forward(values) {
      const output = maps.forward(tf.reshape(toImageOrder(values, header), shape));
      return tf.reshape(tf.pad(tf.reshape(output, [count]), [[0, padding]]), [-1, ROW]);
    },
    adjoint(values) {
      const image = maps.adjoint(
        tf.reshape(tf.slice(tf.reshape(values, [-1]), 0, count), maps.outputShape),
      );
      return tf.reshape(
        tf.transpose(tf.reshape(image, [-1, header.channels])),
        planeShape(sidesOf(header)),
      );
    },
  };
}

/** Landweber's iteration, with the step that the operator's bound allows at each frequency. */
async function initialSolution(
  { grid, forward, adjoint, bound }: Operator,
  observed: tf.Tensor2D,
): Promise<tf.Tensor2D> {
  const { job } = grid;
  const steps = job.scope.own(tf.tidy(() => tf.reciprocal(tf.square(bound[0]))));
  let x = grid.make();
  for (let step = 0; step < FIRST_STEPS; step++) {
    const mapped = await forward(x);
    const residual = await mix([observed, mapped], [1, -1], job);
    const gradient = await adjoint(residual);
    const change = await grid.convolve([steps, bound[1]], gradient);
    const next = await mix([x, change], [1, 1], job);
    job.scope.release(mapped, residual, gradient, change, x);
    x = next;
  }
  return x;
}

async function contrastOf(x: tf.Tensor2D): Promise<number> {
  const values = await x.data<'float32'>();
  const level = mean(values);
  const deviation = Math.sqrt(mean(values.map((value) => (value - level) ** 2)));
  return Math.max(deviation, LEAST_CONTRAST * Math.abs(level)) || 1;
}

export async function poseProblem(
  { values, shape: givenShape }: Readings,
  maps: UserMaps,
  image: { header: ImageHeader; shape: number[]; isCounted: boolean; nonNegative: boolean },
  random: Random,
  job: KernelJob,
): Promise<Posed> {
  if (!shapesAgree(givenShape, maps.outputShape))
    throw invalidInput(
      `forward gives a tensor of shape [${maps.outputShape.join(', ')}], but the measurements have the shape [${givenShape.join(', ')}].`,
    );
  const { header, shape, isCounted, nonNegative } = image;
  const grid = new FourierGrid(sidesOf(header), job);
  const inRows = (valueOf: (value: number) => number): tf.Tensor2D =>
    job.scope.own(
      upload<tf.Rank.R2>([Math.ceil(values.length / ROW), ROW], (rows) => {
        rows.fill(0);
        for (let at = 0; at < values.length; at++)
          if (!Number.isNaN(values[at])) rows[at] = valueOf(values[at]);
      }),
    );

  // Each scale is first divided by a guess, so that no square in the user's units has to fit in
  // float32.
  const functions = onGrid(maps, header, shape);
  const measured = await new StepSizer(
    grid,
    fromFunctions(grid, functions, 1 / maps.size),
    random,
  ).measure();
  const norm = maps.size * measured.norm;
  const [real, imaginary] = measured.bound;
  const whole: Operator = {
    grid,
    ...fromFunctions(grid, functions, 1 / norm),
    bound: [await mix([real], [1 / measured.norm], job), imaginary],
  };
  const seen = values.some(Number.isNaN) ? inRows(() => 1) : undefined;
  const operator = seen ? masked(whole, seen) : whole;

  const known = values.filter((value) => !Number.isNaN(value));
  const largest = largestMagnitude(known) || 1;
  const initial = await initialSolution(
    operator,
    inRows((value) => value / largest),
  );
  const contrast = await contrastOf(initial);
  const scale = largest * contrast;
  const problem = {
    operator,
    observed: [inRows((value) => value / scale)],
    poissonLevel: isCounted ? mean(known) / scale || 1 : undefined,
    lowest: nonNegative ? 0 : undefined,
    opponent: false,
    extent: grid.sides,
    axisWeights: [Number(header.channels === 1), 1, 1] as const,
  };
  const start = await mix([initial], [1 / contrast], job);
  return { problem, start, norm, unit: scale / norm, gain: measured.gain / measured.norm };
}
