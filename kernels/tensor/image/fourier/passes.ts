// Stockham's transform, which needs no reordering. Along an axis of length N, a pass of radix r follows
// passes whose radices multiply to s, and leaves m = N / (r·s). With ω = exp(−2πi/N), it makes
//
//   out[q + s·(r·p + k)] = ω^(s·p·k) Σⱼ ω^(j·k·N/r) in[q + s·(p + j·m)]    for q < s, p < m, and j, k < r.
import { rootsStart, type Sides, stridesOf } from '../common/grid.js';

/** Each output sums its own terms, so a larger radix saves passes but repeats more work. */
const LARGEST_RADIX = 12;

export interface Pass {
  /** N in the formula above. */
  side: number;
  /** The distance between neighbours along the axis. */
  stride: number;
  radix: number;
  /** s in the formula above. */
  done: number;
  firstRoot: number;
}

function nextRadix(left: number): number {
  for (let radix = LARGEST_RADIX; radix > 1; radix--) if (left % radix === 0) return radix;
  let radix = LARGEST_RADIX + 1;
  while (left % radix > 0) radix++;
  return radix;
}

export function passesOf(sides: Sides): Pass[] {
  const passes: Pass[] = [];
  for (const [axis, side] of sides.entries()) {
    const [stride, firstRoot] = [stridesOf(sides)[axis], rootsStart(sides, axis)];
    // A grid of one value still has a pass, which copies it.
    if (axis === 2 && side === 1) passes.push({ side, stride, radix: 1, done: 1, firstRoot });
    for (let done = 1; done < side; done *= passes[passes.length - 1].radix)
      passes.push({ side, stride, radix: nextRadix(side / done), done, firstRoot });
  }
  return passes;
}

/** Whether the length has no prime factor above 5. */
export function isSmooth(length: number): boolean {
  for (const prime of [2, 3, 5]) while (length % prime === 0) length /= prime;
  return length === 1;
}

/** The smallest length of at least `length` that has a fast transform. */
export function quickLength(length: number): number {
  while (!isSmooth(length)) length++;
  return length;
}
