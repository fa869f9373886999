// Finds the weakest penalty that passes a test.

/** A penalty that is `unclear` has failed, but a weaker one may yet pass. */
export type Verdict = 'passed' | 'unclear' | 'failed';

/**
 * The factor between the strengths that are tried. A longer step could land where fits are far more
 * costly.
 */
const STEP = 1.5;
/** The last step is halved this often, to a factor of 1.05. */
const BISECTIONS = 3;
/** Either way, the search ends this far from its start. */
const REACH = 1e7;

export async function weakestPassing(
  start: number,
  test: (strength: number) => Promise<Verdict>,
): Promise<number> {
  let strong = start;
  while (strong < start * REACH && (await test(strong)) !== 'passed') strong *= STEP;
  for (let tried = strong / STEP; tried > start / REACH; tried /= STEP) {
    const verdict = await test(tried);
    if (verdict === 'failed') break;
    if (verdict === 'passed') strong = tried;
  }
  for (let halving = 0, weak = strong / STEP; halving < BISECTIONS; halving++) {
    const middle = weak * Math.sqrt(strong / weak);
    if ((await test(middle)) === 'passed') strong = middle;
    else weak = middle;
  }
  return strong;
}
