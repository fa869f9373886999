/**
 * A few last sweeps near ω = 1 smooth the ripple (small oscillations within flat regions) that
 * over-relaxation leaves in x. A long solve gets more of them.
 */
const CALMING = { sweeps: 4, shareOfAll: 1 / 50, greatestShareOfStage: 1 / 3 };
/** 1 / (2 − ω) starts at `first`, and grows as the root of the sweep count. Both were chosen by timing. */
const GROWTH = { first: 1.5, rate: 0.45 };

/**
 * The over-relaxation ω for the sweeps from `start` up to `end`, after which x is read. The error
 * that remains lies in ever larger regions, which need ω nearer to 2. Each 2 − ω is a power of two,
 * as int16 sweeps need.
 */
export function relaxations(start: number, end: number): number[] {
  const calming = Math.min(
    CALMING.sweeps + Math.floor(end * CALMING.shareOfAll),
    Math.ceil((end - start) * CALMING.greatestShareOfStage),
  );
  return Array.from({ length: end - start }, (_, index) => {
    const halvings = Math.log2(GROWTH.first + GROWTH.rate * Math.sqrt(start + index));
    return 2 - 0.5 ** Math.round(halvings * Math.min(1, (end - start - index - 1) / calming));
  });
}
