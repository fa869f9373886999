// Stockham's transform, which needs no reordering. Along an axis of length N, a pass of radix r follows
// passes whose radices multiply to s, and leaves m = N / (r·s). With ω = exp(−2πi/N), it makes
//
//   out[q + s·(r·p + k)] = ω^(s·p·k) Σⱼ ω^(j·k·N/r) in[q + s·(p + j·m)]    for q < s, p < m, and j, k < r.
import { rootsStart, type Sides, stridesOf } from '../common/grid.js';

/** Where each output sums its own terms, larger radices save passes and repeat more work. */
const LARGEST_RADIX = 12;

export interface Pass {
  /** N. */
  side: number;
  /** Between neighbours along the axis. */
  stride: number;
  radix: number;
  /** s. */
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

/** Whether 2, 3 and 5 are its only prime factors. */
export function isSmooth(length: number): boolean {
  for (const prime of [2, 3, 5]) while (length % prime === 0) length /= prime;
  return length === 1;
}

/** The least length, from this one up, that transforms quickly. */
export function quickLength(length: number): number {
  while (!isSmooth(length)) length++;
  return length;
}
