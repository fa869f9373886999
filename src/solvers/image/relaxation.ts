/** A few last sweeps near ω = 1 smooth the ripple that over-relaxation leaves in x. */
const CALMING_SWEEPS = 4;

/**
 * ω for the sweeps from `start` up to `end`, after which x is read. Ever larger regions are what is
 * left to settle, and they need ω nearer to 2. Each 2 − ω is a power of two, as rough sweeps need.
 */
export function relaxations(start: number, end: number): number[] {
  const calming = Math.min(CALMING_SWEEPS + Math.floor(end / 50), Math.ceil((end - start) / 3));
  return Array.from({ length: end - start }, (_, index) => {
    const halvings = Math.log2(1.5 + 0.45 * Math.sqrt(start + index));
    return 2 - 0.5 ** Math.round(halvings * Math.min(1, (end - start - index - 1) / calming));
  });
}
