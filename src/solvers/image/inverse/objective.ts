// The objective of problem.ts, added up in float64.
import type * as tf from '@tensorflow/tfjs-core';
import { axesOf, stridesOf } from '../../../../kernels/tensor/image/common/grid.js';
import { basisOf, combine, type InverseProblem, type TotalVariation } from './problem.js';

const read = async (values?: tf.Tensor2D): Promise<Float32Array | undefined> =>
  values?.data<'float32'>();

/** Half the deviance. A mean that rounding has left at 0 counts as the least that float32 resolves. */
function poissonLoss(mean: number, count: number): number {
  return count > 0
    ? mean - count - count * Math.log(Math.max(mean, 1e-7) / count)
    : Math.max(mean, 0);
}

/** One colour's loss, and the number of values that have a part in it. */
export async function lossOf(
  problem: InverseProblem,
  x: tf.Tensor2D,
  colour: number,
): Promise<{ sum: number; count: number }> {
  const { operator, poissonLevel, ceiling = Infinity } = problem;
  const image = await operator.forward(x);
  const [mapped, observed] = [await image.data(), await problem.observed[colour].data()];
  const [mask, weights] = [await read(operator.exact?.mask), await read(problem.weights)];
  operator.grid.job.scope.release(image);
  let [sum, count] = [0, 0];
  for (let at = 0; at < mapped.length; at++) {
    const u = mapped[at];
    const y = observed[at];
    if (mask?.[at] === 0 || (y >= Math.fround(ceiling) && u > y)) continue;
    sum +=
      (weights?.[at] ?? 1) * (poissonLevel ? poissonLevel * poissonLoss(u, y) : (u - y) ** 2 / 2);
    count++;
  }
  return { sum, count };
}

function variationOf(values: Float32Array, problem: InverseProblem, isotropic: boolean): number {
  const { extent, axisWeights } = problem;
  const { sides } = problem.operator.grid;
  const [axes, strides, place] = [axesOf(sides), stridesOf(sides), [0, 0, 0]];
  const [planes, rows, columns] = sides.map((side, axis) => Math.min(side, extent[axis]));
  let sum = 0;
  for (place[0] = 0; place[0] < planes; place[0]++) {
    for (place[1] = 0; place[1] < rows; place[1]++) {
      for (place[2] = 0; place[2] < columns; place[2]++) {
        const at = place[0] * strides[0] + place[1] * strides[1] + place[2];
        let own = 0;
        for (const axis of axes) {
          if (place[axis] + 1 >= extent[axis]) continue;
          const steps = place[axis] + 1 < sides[axis] ? 1 : -place[axis];
          const difference = axisWeights[axis] * (values[at + steps * strides[axis]] - values[at]);
          own += isotropic ? difference * difference : Math.abs(difference);
        }
        sum += isotropic ? Math.sqrt(own) : own;
      }
    }
  }
  return sum;
}

export async function objectiveOf(
  problem: InverseProblem,
  { lambdas, isotropic }: TotalVariation,
  x: tf.Tensor2D[],
): Promise<number> {
  const { job } = problem.operator.grid;
  let sum = 0;
  for (const [index, row] of basisOf(problem).entries()) {
    const plane = await combine(x, row, job);
    sum += lambdas[index] * variationOf(await plane.data<'float32'>(), problem, isotropic);
    job.scope.release(plane);
    sum += (await lossOf(problem, x[index], index)).sum;
  }
  return sum;
}
