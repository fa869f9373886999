// The steps of portable.ts. Fragments share nothing, so a sum along a row takes draws of its own.
import type * as tf from '@tensorflow/tfjs-core';
import { type Draw, draw } from '../../../runtime/webgl/draw.js';
import { sumRows } from '../../../runtime/webgl/reduce.js';
import { CAPPED_PRODUCT } from '../common/shaders.js';
import type {
  AccelerateInputs,
  DescendInputs,
  ShrinkInputs,
  SlopeAttributes,
  SlopeInputs,
} from './portable.js';

type Matrix = tf.Tensor2D;

/** A matrix whose element at `index` is a GLSL `expression`, which may use `row` and `column`. */
function evaluate(
  expression: string,
  shape: [number, number],
  { source = '', ...given }: Partial<Draw> & Pick<Draw, 'inputs'>,
): Matrix {
  return draw<[Matrix]>({
    ...given,
    source: `${source}
void run(int index) {
  int row = index / width;
  int column = index - row * width;
  result = ${expression};
}`,
    integers: { width: shape[1] },
    outputs: ['result'],
    shape,
  })[0];
}

export function lossSlopes(
  inputs: SlopeInputs,
  { loss, interceptStep }: SlopeAttributes,
): [Matrix, Matrix] {
  const { predictors, intercepts } = inputs;
  const source = `
float slopeOf(float y, float predictor) { return ${loss.slopeInShader}; }
float term(int row, int column) {
  int index = row * width + column;
  return weights(index) * slopeOf(y(column), predictors(index) + intercepts(row));
}`;
  const integers = { width: predictors.shape[1] };
  const totals = sumRows({ source, inputs: { ...inputs }, integers }, predictors.shape);
  const moved = evaluate('intercepts(row) - interceptStep * totals(row)', intercepts.shape, {
    inputs: { intercepts, totals },
    reals: { interceptStep },
  });
  const afterwards = { source, inputs: { ...inputs, intercepts: moved } };
  return [evaluate('term(row, column)', predictors.shape, afterwards), moved];
}

export function descend({ point, gradient, steps }: DescendInputs): [Matrix] {
  const inputs = { point, gradient, steps };
  return [evaluate('point(index) - gradient(index) * steps(row)', point.shape, { inputs })];
}

export function shrink({ values, thresholds, factors }: ShrinkInputs): [Matrix] {
  const soft = 'soft(values(index), capped(thresholds(row), factors(column)))';
  return [
    evaluate(soft, values.shape, {
      source: `${CAPPED_PRODUCT.glsl}
float soft(float value, float bound) { return value - clamp(value, -bound, bound); }`,
      inputs: { values, thresholds, factors },
    }),
  ];
}

const AGREEMENT = `
float term(int row, int column) {
  int index = row * terms + column;
  return (next(index) - point(index)) * (next(index) - previous(index));
}`;

export function accelerate({ next, previous, point, ages }: AccelerateInputs): [Matrix, Matrix] {
  const agreement = sumRows({ source: AGREEMENT, inputs: { next, previous, point } }, next.shape);
  const aged = evaluate('agreement(row) > 0.0 ? ages(row) + 1.0 : 0.0', ages.shape, {
    inputs: { agreement, ages },
  });
  const ahead = 'next(index) + aged(row) / (aged(row) + 3.0) * (next(index) - previous(index))';
  return [evaluate(ahead, next.shape, { inputs: { next, previous, aged } }), aged];
}
