// The user's `forward` and `adjoint`, and the checks that they are a linear map and its transpose.
import * as tf from '@tensorflow/tfjs-core';
import { firstLine } from '../../../backends/errors.js';
import { adjointOf, type TensorMap } from '../../../backends/gradients/index.js';
import { describeValue, FusefitError } from '../../../core/errors.js';
import { formatNumber } from '../../../core/display.js';
import type { Random } from '../../../core/random.js';
import type { Scope } from '../../../core/run.js';
import { isTensor, sumOfProducts, tabulate } from '../../../core/vector.js';
import type { ReconstructImageOptions } from './types.js';

/** Float32 rounding stays well below this relative error. */
const SLACK = 2e-3;
/** The factors on two random images. Their signs and sizes show up an offset, a clip or a power. */
const BLENDS = [
  [-1.5, 0.5],
  [300, 0],
];
const ADJOINT_TRIALS = 3;

export interface UserMaps {
  forward: TensorMap;
  adjoint: TensorMap;
  /** The shape of `forward`'s result. */
  outputShape: number[];
  /** The root mean square of its result for white noise. */
  size: number;
}

const refusal = (message: string, cause?: unknown): FusefitError =>
  new FusefitError('INVALID_OPTION', message, cause === undefined ? undefined : { cause });

const lengthOf = (values: Float64Array): number => Math.sqrt(sumOfProducts(values, values));

/** Whether they hold values in the same order. A flat list agrees with any shape of its size. */
export function shapesAgree(...shapes: number[][]): boolean {
  const [one, other] = shapes.map((shape) => shape.filter((side) => side !== 1));
  if (tf.util.sizeFromShape(one) !== tf.util.sizeFromShape(other)) return false;
  return one.length !== other.length || tf.util.arraysEqual(one, other);
}

function returningTensor(name: string, map: (input: tf.Tensor) => unknown): TensorMap {
  return (input) => {
    const output = map(input);
    if (isTensor(output) && output.dtype === 'float32') return output as tf.Tensor;
    const kind = output instanceof Promise ? 'a promise' : describeValue(output);
    throw refusal(
      `${name} must return one float32 tensor, but it returned ${isTensor(output) ? `one of ${output.dtype}` : kind}.`,
    );
  };
}

async function apply(
  map: TensorMap,
  values: Float64Array,
  shape: number[],
): Promise<{ shape: number[]; values: Float64Array }> {
  const output = tf.tidy(() => tf.clone(map(tf.tensor(Float32Array.from(values), shape))));
  try {
    return { shape: output.shape, values: Float64Array.from(await output.data()) };
  } finally {
    output.dispose();
  }
}

async function checkLinear(
  forward: TensorMap,
  shape: number[],
  draw: () => Float64Array,
): Promise<Pick<UserMaps, 'outputShape' | 'size'>> {
  const [u, v] = [draw(), draw()];
  const { values: ofU, shape: outputShape } = await apply(forward, u, shape);
  const { values: ofV } = await apply(forward, v, shape);
  for (const [a, b] of BLENDS) {
    const blend = tabulate(u.length, (at) => a * u[at] + b * v[at]);
    const { values } = await apply(forward, blend, shape);
    const error = lengthOf(tabulate(ofU.length, (at) => values[at] - a * ofU[at] - b * ofV[at]));
    if (error <= SLACK * lengthOf(values)) continue;
    const fault = Number.isFinite(error)
      ? `forward(a·u + b·v) is ${formatNumber((100 * error) / lengthOf(values), 2)}% away from a·forward(u) + b·forward(v)`
      : 'it gives NaN or infinity';
    throw refusal(
      `forward is not linear: for random images, ${fault}. It may add no constant or noise, and take no power, logarithm or clip. Undo those in the measurements.`,
    );
  }
  const size = lengthOf(ofU) / Math.sqrt(ofU.length);
  if (!(size > 0))
    throw refusal('forward gives only zeros, so the measurements say nothing of the image.');
  return { outputShape, size };
}

/** ⟨A u, w⟩ must be ⟨u, Aᵀ w⟩. */
async function checkAdjoint(
  { forward, adjoint, outputShape }: UserMaps,
  shape: number[],
  draw: (count?: number) => Float64Array,
  remedy: string,
): Promise<void> {
  for (let trial = 0; trial < ADJOINT_TRIALS; trial++) {
    const [u, w] = [draw(), draw(tf.util.sizeFromShape(outputShape))];
    const [there, back] = [await apply(forward, u, shape), await apply(adjoint, w, outputShape)];
    if (!shapesAgree(back.shape, shape))
      throw refusal(
        `adjoint gives a tensor of shape [${back.shape.join(', ')}], but shape is [${shape.join(', ')}].`,
      );
    const products = [sumOfProducts(there.values, w), sumOfProducts(u, back.values)];
    if (Math.abs(products[0] - products[1]) <= SLACK * lengthOf(there.values)) continue;
    const [left, right] = products.map((product) => formatNumber(product));
    throw refusal(
      `The adjoint does not match forward: for random u and w, forward(u)·w is ${left} but u·adjoint(w) is ${right}. ${remedy}`,
    );
  }
}

async function gradientOf(forward: TensorMap, shape: number[], scope: Scope): Promise<TensorMap> {
  const gradient = await adjointOf(forward, shape, (cleanUp) => scope.onDispose(cleanUp));
  return (output) => {
    try {
      return gradient(output);
    } catch (cause) {
      throw refusal(
        `TensorFlow.js cannot find the gradient of forward (${firstLine(cause)}). Give adjoint, or use other operations.`,
        cause,
      );
    }
  };
}

export async function readMaps(
  options: ReconstructImageOptions,
  random: Random,
  scope: Scope,
): Promise<UserMaps> {
  const shape = [...options.shape];
  const draw = (count = tf.util.sizeFromShape(shape)): Float64Array =>
    tabulate(count, () => Math.fround(random.normal()));
  const forward = returningTensor('forward', options.forward);
  const sizes = await checkLinear(forward, shape, draw);
  const [adjoint, remedy] = options.adjoint
    ? [
        returningTensor('adjoint', options.adjoint),
        'It must be the transpose, not the inverse. Leave it out to have it found.',
      ]
    : [
        await gradientOf(forward, shape, scope),
        "TensorFlow.js's gradient of it is not its transpose, so give adjoint.",
      ];
  const maps = { forward, adjoint, ...sizes };
  await checkAdjoint(maps, shape, draw, remedy);
  return maps;
}
