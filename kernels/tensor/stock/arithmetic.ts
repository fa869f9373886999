// Operations on each element. NaN spreads as it does on the cpu backend.
import * as tf from '@tensorflow/tfjs-core';
import { outputTensor } from '../../runtime/wgsl/dispatch.js';
import type { StockKernel } from './types.js';
import { broadcastView, type Mapping, mapViews, viewOf } from './views.js';

function mapElements(
  inputs: Record<string, tf.Tensor>,
  dtype: tf.DataType,
  formula: string,
  reals?: Mapping['reals'],
): tf.Tensor {
  const shape = Object.values(inputs)
    .map(({ shape }) => shape)
    .reduce(tf.backend_util.assertAndGetBroadcastShape);
  const output = viewOf(outputTensor(shape, dtype as tf.NumericDataType));
  const views = Object.entries(inputs).map(([name, tensor]) => [
    name,
    broadcastView(tensor, shape.length),
  ]);
  mapViews({ shape, output, inputs: Object.fromEntries(views), formula, reals });
  return output.tensor;
}

/** Integers wrap round, which only unsigned ones may do in CUDA. */
const wrapping = (operator: string): string =>
  `bitcast<i32>(bitcast<u32>(a) ${operator} bitcast<u32>(b))`;

/** The formula for float32, followed by that for int32 if there is one. */
const FORMULAS: Record<string, string[]> = {
  Add: ['a + b', wrapping('+')],
  Sub: ['a - b', wrapping('-')],
  Multiply: ['a * b', wrapping('*')],
  RealDiv: ['a / b'],
  SquaredDifference: ['(a - b) * (a - b)'],
  Maximum: ['select(b, a, a > b || a != a)', 'max(a, b)'],
  Minimum: ['select(b, a, a < b || a != a)', 'min(a, b)'],
  Neg: ['-x'],
  Abs: ['abs(x)'],
  Sign: ['sign(x)'],
  Square: ['x * x'],
  Sqrt: ['sqrt(x)'],
  Reciprocal: ['1 / x'],
  Exp: ['exp(x)'],
  Log: ['log(x)'],
  Sigmoid: ['1 / (1 + exp(-x))'],
  Relu: ['select(x, 0, x < 0)'],
  Floor: ['floor(x)'],
  Ceil: ['ceil(x)'],
  Round: ['round(x)'],
};

const TESTS: Record<string, string> = {
  Equal: 'a == b',
  NotEqual: 'a != b',
  Less: 'a < b',
  LessEqual: 'a <= b',
  Greater: 'a > b',
  GreaterEqual: 'a >= b',
  LogicalAnd: 'a != 0 && b != 0',
  LogicalOr: 'a != 0 || b != 0',
  LogicalNot: 'x == 0',
  IsNan: 'x != x',
};

function commonType(inputs: Record<string, tf.Tensor>): tf.DataType | undefined {
  const [first, ...others] = Object.values(inputs).map(({ dtype }) => dtype);
  return others.every((dtype) => dtype === first) ? first : undefined;
}

const byFormula =
  ([real, integer]: string[]): StockKernel =>
  (inputs) => {
    const dtype = commonType(inputs);
    const formula = dtype === 'float32' ? real : dtype === 'int32' && integer;
    return dtype && formula ? mapElements(inputs, dtype, formula) : undefined;
  };

const byTest =
  (test: string): StockKernel =>
  (inputs) =>
    commonType(inputs) && mapElements(inputs, 'bool', `i32(${test})`);

const CASTS: Record<string, string> = { float32: 'f32(x)', int32: 'i32(x)', bool: 'i32(x != 0)' };

export const ARITHMETIC: Record<string, StockKernel> = {
  ...Object.fromEntries(Object.entries(FORMULAS).map(([name, forms]) => [name, byFormula(forms)])),
  ...Object.fromEntries(Object.entries(TESTS).map(([name, test]) => [name, byTest(test)])),
  Cast: ({ x }, { dtype }: tf.CastAttrs) =>
    dtype in CASTS ? mapElements({ x }, dtype, CASTS[dtype]) : undefined,
  Select: ({ condition, t: yes, e: no }) =>
    commonType({ yes, no }) && tf.util.arraysEqual(condition.shape, yes.shape)
      ? mapElements({ condition, yes, no }, yes.dtype, 'select(no, yes, condition != 0)')
      : undefined,
  ClipByValue: ({ x }, { clipValueMin: low, clipValueMax: high }: tf.ClipByValueAttrs) =>
    x.dtype === 'float32'
      ? mapElements({ x }, x.dtype, 'select(clamp(x, given.low, given.high), x, x != x)', {
          low,
          high,
        })
      : undefined,
};
