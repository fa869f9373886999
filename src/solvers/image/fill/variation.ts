// Total variation's fill: the inverse problem whose operator keeps only the known pixels.
import * as tf from '@tensorflow/tfjs-core';
import { quickLength } from '../../../../kernels/tensor/image/fourier/passes.js';
import { withScope } from '../../../core/run.js';
import type { KernelJob } from '../checkpoints.js';
import { FourierGrid } from '../inverse/fourier-grid.js';
import { convolution, masked } from '../inverse/operators.js';
import type { Prior } from '../inverse/priors.js';
import type { Stopping } from '../inverse/variation.js';

export async function fillByVariation(
  prior: Prior,
  start: tf.Tensor2D,
  known: tf.Tensor2D,
  { lambda, ...stopping }: Stopping & { lambda: number },
  { run, scope }: KernelJob,
): Promise<{ plane: tf.Tensor2D; iterations: number; gap: number }> {
  const [height, width] = start.shape;
  return withScope(async (own) => {
    const grid = new FourierGrid([1, quickLength(height), quickLength(width)], { run, scope: own });
    const paddings = start.shape.map((side, axis): [number, number] => [
      0,
      grid.sides[axis + 1] - side,
    ]);
    const [observed, mask] = own.own(
      tf.tidy(() => [start, tf.ceil(known)].map((values) => tf.pad(values, paddings))),
    );
    const identity = await convolution(
      grid,
      grid.make((values) => (values[0] = 1)),
    );
    const { x, iterations, gap } = await prior.solve(
      {
        operator: masked(identity, mask),
        observed: [observed],
        opponent: false,
        extent: [1, height, width],
        axisWeights: [0, 1, 1],
      },
      { ...stopping, start: [observed], lambdas: [lambda], gain: 1 },
    );
    return { plane: scope.own(tf.slice(x[0], [0, 0], [height, width])), iterations, gap };
  });
}
