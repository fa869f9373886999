// Operations that only move values.
import * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise, outputTensor } from '../../runtime/wgsl/dispatch.js';
import type { StockKernel } from './types.js';
import { mapViews, stridesOf, type View, viewOf } from './views.js';

const { sizeFromShape, parseAxisParam } = tf.util;

const blank = (shape: number[], dtype: tf.DataType): tf.Tensor =>
  outputTensor(shape, dtype as tf.NumericDataType);

function copy(shape: number[], x: View, output: View): tf.Tensor {
  mapViews({ shape, output, inputs: { x }, formula: 'x' });
  return output.tensor;
}

const take = (shape: number[], x: View): tf.Tensor =>
  copy(shape, x, viewOf(blank(shape, x.tensor.dtype)));

function filled(shape: number[], dtype: tf.DataType, value: number): tf.Tensor {
  const output = viewOf(blank(shape, dtype));
  const numbers = { [dtype === 'float32' ? 'reals' : 'integers']: { value } };
  mapViews({ shape, output, inputs: {}, formula: 'given.value', ...numbers });
  return output.tensor;
}

function slice({ x }: Record<string, tf.Tensor>, { begin, size }: tf.SliceAttrs): tf.Tensor {
  const [corner, shape] = tf.slice_util.parseSliceParams(x, begin, size);
  tf.slice_util.assertParamsValid(x, corner, shape);
  return take(shape, viewOf(x, corner));
}

/** The corners of parts of these lengths, laid end to end along an axis. */
function cornersOf(lengths: number[], axis: number): number[][] {
  let end = 0;
  return lengths.map((length) => [...new Array<number>(axis).fill(0), (end += length) - length]);
}

function split({ x }: Record<string, tf.Tensor>, attributes: tf.SplitVAttrs): tf.Tensor[] {
  const [axis] = parseAxisParam(attributes.axis, x.shape);
  const lengths = tf.backend_util.prepareSplitSize(x, attributes.numOrSizeSplits, axis);
  return cornersOf(lengths, axis).map((corner, part) =>
    take(x.shape.with(axis, lengths[part]), viewOf(x, corner)),
  );
}

function concat(
  inputs: Record<string, tf.Tensor>,
  attributes: tf.ConcatAttrs,
): tf.Tensor | undefined {
  const parts = Object.values(inputs);
  const [{ dtype }, shapes] = [parts[0], parts.map(({ shape }) => shape)];
  if (parts.some((part) => part.dtype !== dtype)) return undefined;
  const [axis] = parseAxisParam(attributes.axis, shapes[0]);
  tf.backend_util.assertParamsConsistent(shapes, axis);
  const whole = blank(tf.backend_util.computeOutShape(shapes, axis), dtype);
  const corners = cornersOf(
    shapes.map((shape) => shape[axis]),
    axis,
  );
  parts.forEach((part, at) => copy(part.shape, viewOf(part), viewOf(whole, corners[at])));
  return whole;
}

function pad(
  { x }: Record<string, tf.Tensor>,
  { paddings, constantValue }: tf.PadV2Attrs,
): tf.Tensor {
  const shape = paddings.map(([before, after], axis) => before + x.shape[axis] + after);
  const corner = paddings.map(([before]) => before);
  return copy(x.shape, viewOf(x), viewOf(filled(shape, x.dtype, constantValue), corner));
}

function transpose({ x }: Record<string, tf.Tensor>, { perm }: tf.TransposeAttrs): tf.Tensor {
  const permuted = (values: number[]): number[] => perm.map((axis) => values[axis]);
  return take(permuted(x.shape), { tensor: x, start: 0, strides: permuted(stridesOf(x.shape)) });
}

/**
 * Splits each axis in two. The outer one counts the repeats, and has a stride of 0 in the source.
 */
function tile({ x }: Record<string, tf.Tensor>, { reps }: tf.TileAttrs): tf.Tensor {
  const shape = x.shape.flatMap((side, axis) => [reps[axis], side]);
  const tensor = blank(
    x.shape.map((side, axis) => side * reps[axis]),
    x.dtype,
  );
  const strides = stridesOf(x.shape).flatMap((stride) => [0, stride]);
  return copy(
    shape,
    { tensor: x, start: 0, strides },
    { tensor, start: 0, strides: stridesOf(shape) },
  );
}

/** An index out of range gives 0, as on TensorFlow.js's other GPU backends. */
const GATHER = `
fn element(index: i32) {
  let row = indices[index / given.inner % given.count];
  gathered[index] = 0;
  if (row >= 0 && row < given.rows) {
    let outer = index / given.inner / given.count;
    gathered[index] = x[(outer * given.rows + row) * given.inner + index % given.inner];
  }
}`;

function gather(
  { x, indices }: Record<string, tf.Tensor>,
  attributes: tf.GatherV2Attrs,
): tf.Tensor | undefined {
  if (attributes.batchDims) return undefined;
  const [axis] = parseAxisParam(attributes.axis, x.shape);
  const inner = sizeFromShape(x.shape.slice(axis + 1));
  return dispatchElementwise({
    source: GATHER,
    inputs: { x, indices },
    integers: { inner, count: indices.size, rows: x.shape[axis] },
    outputs: { gathered: blank(x.shape.toSpliced(axis, 1, ...indices.shape), x.dtype) },
  })[0];
}

export const MOVEMENT: Record<string, StockKernel> = {
  Slice: slice,
  SplitV: split,
  Concat: concat,
  PadV2: pad,
  Transpose: transpose,
  Tile: tile,
  GatherV2: gather,
  ZerosLike: ({ x }) => filled(x.shape, x.dtype, 0),
  OnesLike: ({ x }) => filled(x.shape, x.dtype, 1),
  Fill: (_, { shape, value, dtype = tf.util.inferDtype(value) }: tf.FillAttrs) =>
    dtype === 'float32' || dtype === 'int32' ? filled(shape, dtype, value as number) : undefined,
};
