import * as tf from '@tensorflow/tfjs-core';
import type { NumericArray } from '../../kernels/runtime/numeric-array.js';
import { describeValue, invalidInput } from './errors.js';
import type { Tensor } from './tensor.js';

export type { NumericArray };

/** An array, a typed array or a tensor. */
export type Vector = readonly number[] | NumericArray | Tensor;

export interface VectorRules {
  /** The length required, and what it must match, such as "the rows of X". */
  length?: { count: number; of: string };
  nonNegative?: boolean;
  /** Lets NaN and null through, both as NaN. */
  allowMissing?: boolean;
  /** Reads true as 1 and false as 0. */
  allowBooleans?: boolean;
}

export function isTensor(value: unknown): value is Tensor {
  return value instanceof tf.Tensor;
}

/** Holds for arrays made in another realm too, such as a notebook cell, unlike `instanceof`. */
export function isNumericArray(value: unknown): value is NumericArray {
  return ArrayBuffer.isView(value) && 'length' in value && !arrayTypeName(value).startsWith('Big');
}

export function arrayTypeName(array: ArrayBufferView): string {
  return (array as NumericArray)[Symbol.toStringTag];
}

/** A tensor's values, which may be the tensor's own storage: do not write to them. */
export async function readTensor(name: string, tensor: Tensor): Promise<NumericArray> {
  if (tensor.isDisposed) {
    throw invalidInput(
      `${name} is a disposed tensor. Keep it alive, outside tf.tidy, until the call has finished.`,
    );
  }
  if (tensor.dtype === 'string' || tensor.dtype === 'complex64') {
    throw invalidInput(`${name} is a ${tensor.dtype} tensor. Pass a float32 or int32 one.`);
  }
  return tensor.data();
}

/** Checks an array or typed array, and returns a float64 copy. */
export function copyVector(name: string, values: unknown, rules: VectorRules = {}): Float64Array {
  if (!Array.isArray(values) && !isNumericArray(values)) {
    throw invalidInput(
      `${name} must be an array, a typed array or a tensor, but it is ${describeValue(values)}.`,
    );
  }
  if (rules.length && values.length !== rules.length.count) {
    throw invalidInput(
      `${name} has ${values.length} values, but needs ${rules.length.count} to match ${rules.length.of}.`,
    );
  }
  const copy = new Float64Array(values.length);
  const floor = rules.nonNegative ? 0 : -Number.MAX_VALUE;
  for (let index = 0; index < copy.length; index++) {
    const value: unknown = values[index];
    if (typeof value === 'number' && value >= floor && value < Infinity) copy[index] = value;
    else if (rules.allowBooleans && typeof value === 'boolean') copy[index] = Number(value);
    else if (rules.allowMissing && (value === null || Number.isNaN(value))) copy[index] = NaN;
    else {
      const expected = rules.nonNegative ? 'a finite number, 0 or more' : 'a finite number';
      throw invalidInput(
        `${name}[${index}] is ${describeValue(value)}. Replace it with ${expected}.`,
      );
    }
  }
  return copy;
}

/** As `copyVector`, for tensors too: a flat one, or a single row or column. */
export async function readVector(
  name: string,
  vector: unknown,
  rules: VectorRules = {},
): Promise<Float64Array> {
  if (!isTensor(vector)) return copyVector(name, vector, rules);
  if (vector.shape.filter((size) => size !== 1).length > 1) {
    throw invalidInput(
      `${name} is a tensor of shape [${vector.shape.join(', ')}]. Pass one with a single dimension.`,
    );
  }
  return copyVector(name, await readTensor(name, vector), rules);
}

export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, Math.abs(values[at]));
  return largest;
}

export function countNonZero(values: Float64Array): number {
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] !== 0) count++;
  return count;
}

// In Node 20 a typed array's own `map` and `reduce` take fifteen times as long as a loop, so iterations use these.

export function tabulate(length: number, value: (at: number) => number): Float64Array<ArrayBuffer> {
  const values = new Float64Array(length);
  for (let at = 0; at < length; at++) values[at] = value(at);
  return values;
}

export function sumOver(length: number, term: (at: number) => number): number {
  let sum = 0;
  for (let at = 0; at < length; at++) sum += term(at);
  return sum;
}

// A plain loop, for sums over rows. `sumOver` has too many callers for V8 to inline its callback.

export function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

export function sumOfProducts(first: Float64Array, second: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < first.length; at++) sum += first[at] * second[at];
  return sum;
}

/** Copies of the values, one after another. One copy is the array itself. */
export function repeated(values: Float64Array, copies: number): Float64Array {
  if (copies === 1) return values;
  const all = new Float64Array(copies * values.length);
  for (let copy = 0; copy < copies; copy++) all.set(values, copy * values.length);
  return all;
}

export const ones = (length: number): Float64Array => new Float64Array(length).fill(1);

/** The values at some places. */
export const pick = (values: ArrayLike<number>, places: ArrayLike<number>): Float64Array =>
  tabulate(places.length, (at) => values[places[at]]);
