// Packed bits and predictors.
import type { NumericArray } from '../../../core/vector.js';
import { bytesOf, SAMPLE_ARRAYS, type SampleDepth, viewAs } from '../samples.js';

/** The samples in a row of a block, and in one of its pixels. */
export interface RowShape {
  length: number;
  step: number;
}

const UNSIGNED = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array };

const REVERSED = new Uint8Array(256).map((_, byte) =>
  parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2),
);

/** For a file that fills each byte from its lowest bit. In place. */
export function reverseBits(bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at++) bytes[at] = REVERSED[bytes[at]];
}

/** Each sample is stored as its difference from the one a pixel before. In place, where aligned. */
export function undoPredictor(bytes: Buffer, size: number, { length, step }: RowShape): Buffer {
  const values = (
    size === 8 ? viewAs(BigUint64Array, bytes) : viewAs<NumericArray>(UNSIGNED[size as 1], bytes)
  ) as Uint8Array;
  for (let start = 0; start < values.length; start += length) {
    for (let at = start + step; at < start + length; at++) values[at] += values[at - step];
  }
  return bytesOf(values);
}

/** In place, on integers. */
export function applyPredictor(values: NumericArray, { length, step }: RowShape): void {
  for (let start = 0; start < values.length; start += length) {
    for (let at = start + length - 1; at >= start + step; at--) values[at] -= values[at - step];
  }
}

/** A row of floats is stored as differences of its highest bytes, then of the next, and so on. In place. */
export function undoFloatPredictor(bytes: Buffer, size: number, { length, step }: RowShape): void {
  undoPredictor(bytes, 1, { length: size * length, step });
  const row = new Uint8Array(size * length);
  for (let start = 0; start < bytes.length; start += row.length) {
    row.set(bytes.subarray(start, start + row.length));
    for (let byte = 0; byte < size; byte++) {
      const from = (size - 1 - byte) * length;
      for (let at = 0; at < length; at++) bytes[start + size * at + byte] = row[from + at];
    }
  }
}

/** Samples of fewer than 32 bits, highest bit first, in rows that begin on a byte. */
export function unpackBits(
  bytes: Buffer,
  bits: number,
  { length, step }: RowShape,
  depth: SampleDepth,
  hasPredictor: boolean,
): NumericArray {
  const rowBytes = Math.ceil((length * bits) / 8);
  const values = new SAMPLE_ARRAYS[depth]((bytes.length / rowBytes) * length);
  const [spare, isSigned] = [32 - bits, !depth.startsWith('u')];
  for (let start = 0, first = 0; start < bytes.length; start += rowBytes, first += length) {
    let [byte, unread] = [start, 8];
    for (let at = first; at < first + length; at++) {
      let value = 0;
      for (let wanted = bits; wanted > 0;) {
        const taken = Math.min(wanted, unread);
        wanted -= taken;
        unread -= taken;
        value = (value << taken) | ((bytes[byte] >> unread) & ((1 << taken) - 1));
        if (unread > 0) continue;
        byte++;
        unread = 8;
      }
      if (hasPredictor && at >= first + step) value += values[at - step];
      values[at] = isSigned ? (value << spare) >> spare : (value << spare) >>> spare;
    }
  }
  return values;
}
