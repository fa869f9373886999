// Typed arrays of pixels, whatever their element type.
import { bytesOf } from '../../../kernels/runtime/transfer.js';
import type { NumericArray } from '../../core/vector.js';

const ELEMENT_TYPES = {
  Float32Array,
  Float64Array,
  Int8Array,
  Int16Array,
  Int32Array,
  Uint16Array,
  Uint32Array,
  Uint8Array,
  Uint8ClampedArray,
};

const PAGE_BYTES = 4096;

/** A zeroed array of the same element type. */
export function pixelsLike(data: NumericArray, length: number): NumericArray {
  return new ELEMENT_TYPES[data[Symbol.toStringTag]](length);
}

/** Unlike `slice`, this copies a Node Buffer too. */
export function copyPixels(data: NumericArray): NumericArray {
  const copy = pixelsLike(data, data.length);
  copy.set(data);
  return copy;
}

/**
 * Writes to each page of a new array, so that the cost of its page faults is paid ahead of time.
 */
export function* touchPages(pixels: NumericArray): Generator<void> {
  const bytes = bytesOf(pixels);
  for (let page = 0; page * PAGE_BYTES < bytes.length; page++) {
    // OR with 0 changes nothing, since some bands of the result may be written already.
    Atomics.or(bytes, page * PAGE_BYTES, 0);
    if (page % 16 === 0) yield;
  }
}

/** The least and the greatest value of the element type, which for floats are infinite. */
export function limitsOfPixels(data: NumericArray): [number, number] {
  const [name, count] = [data[Symbol.toStringTag], 2 ** (8 * data.BYTES_PER_ELEMENT)];
  if (name.startsWith('Float')) return [-Infinity, Infinity];
  return name.startsWith('Int') ? [-count / 2, count / 2 - 1] : [0, count - 1];
}
