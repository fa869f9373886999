// How many false selections to expect, if each half-sample selects q of p candidates on average.
//
// Meinshausen and Bühlmann (2010) bound it by q²/p over 2τ − 1, for a cutoff τ. Shah and Samworth (2013, Theorem 2)
// about halve that for complementary pairs, if the share of pairs in which both halves select a false candidate
// has a unimodal distribution.

export interface Draws {
  candidates: number;
  halfSamples: number;
}

/** The factor on q²/p. `share` is q/p. */
function factorAt(cutoff: number, share: number, halfSamples: number): number {
  const step = 1 / halfSamples;
  const plain = 1 / (2 * cutoff - 1);
  const least = 0.5 + Math.max(Math.min(share ** 2, step + 0.75 * share ** 2), 2 * step);
  if (cutoff <= least || 3 * share ** 2 > 1) return plain;
  const unimodal =
    cutoff <= 0.75 ? 1 / (2 * (2 * cutoff - 1 - step)) : (4 * (1 - cutoff + step)) / (1 + 2 * step);
  return Math.min(plain, unimodal);
}

export function falseBound(
  mean: number,
  cutoff: number,
  { candidates, halfSamples }: Draws,
): number {
  const share = mean && mean / candidates;
  return factorAt(cutoff, share, halfSamples) * share * mean;
}

/** The least cutoff in a range whose bound is at most `target`, or else the range's end. */
export function cutoffFor(
  target: number,
  mean: number,
  [low, high]: [number, number],
  draws: Draws,
): number {
  const { halfSamples } = draws;
  for (let count = Math.ceil(low * halfSamples); count < high * halfSamples; count++)
    if (falseBound(mean, count / halfSamples, draws) <= target) return count / halfSamples;
  return high;
}
