// Checks the options of `stabilitySelection`, and draws its half-samples.
import { FusefitError, invalidInput } from '../../core/errors.js';
import { checkNumber, checkOptionNames, invalidOption } from '../../core/options.js';
import { seededRandom } from '../../core/random.js';
import { selects } from '../input/choices.js';
import type { Job } from '../input/job.js';
import { STRENGTH_NAMES } from '../input/penalty-table.js';
import { type AxisPlan, readGridPlan } from '../input/strengths.js';
import { readFolds } from '../tuning/folds.js';
import { checkQueue, type ChunkQueue, strataOf } from '../tuning/options.js';
import type { StabilityOptions } from './types.js';

export const STABILITY_OPTIONS = [
  ...STRENGTH_NAMES,
  ...['expectedFalse', 'cutoff', 'halfSamples', 'folds', 'queue'],
];

/** The 50 pairs that Shah and Samworth recommend. */
const HALF_SAMPLES = 100;
/** A half needs two rows for anything to vary. */
const FEWEST_ROWS = 4;

export interface Sampling extends Pick<StabilityOptions, 'expectedFalse' | 'cutoff'> {
  plan: AxisPlan[];
  halfSamples: number;
  /** As in a `ScoringJob`. */
  halves: Int8Array;
  queue?: ChunkQueue;
}

/**
 * Each pair is a split into two folds, stratified by class, event, or whether a count is above 0.
 */
async function drawHalves(
  job: Job,
  { folds = {}, seed }: StabilityOptions,
  pairs: number,
): Promise<Int8Array> {
  const { weights, y, options } = job;
  checkOptionNames('folds', folds, ['groups']);
  const rows = weights.filter((weight) => weight > 0).length;
  if (rows < FEWEST_ROWS) {
    throw invalidInput(
      `stabilitySelection needs at least ${FEWEST_ROWS} rows of weight above 0, but there are ${rows}.`,
    );
  }
  const hasZeros = options.loss === 'poisson' || options.loss === 'tweedie';
  const strata = hasZeros ? y.map(Math.sign) : strataOf(job);
  const [halves, random] = [new Int8Array(pairs * weights.length), seededRandom(seed)];
  for (let pair = 0; pair < pairs; pair++) {
    const rules = { weights, strata, seed: Math.floor(2 ** 31 * random.uniform()) };
    const { labels } = await readFolds({ ...folds, count: 2 }, rules);
    halves.set(labels, pair * weights.length);
  }
  return halves;
}

export async function readSampling(job: Job, options: StabilityOptions): Promise<Sampling> {
  const { penalty, relax } = job.options;
  if (!selects(penalty)) {
    throw new FusefitError(
      'INVALID_OPTION',
      `The ${penalty} penalty makes no zeros or ties, so it selects nothing. Use one that does, such as lasso or fused-lasso.`,
    );
  }
  if (relax) {
    throw new FusefitError(
      'INVALID_OPTION',
      'relax does not apply to stabilitySelection, since a refit changes no zero or tie. Leave it out.',
    );
  }
  const { halfSamples = HALF_SAMPLES } = options;
  checkNumber('halfSamples', halfSamples, { min: 2, max: 10_000, whole: true });
  if (halfSamples % 2)
    throw invalidOption('halfSamples', 'even, as they come in pairs', halfSamples);
  return {
    expectedFalse: checkNumber('expectedFalse', options.expectedFalse, { above: 0 }),
    cutoff: checkNumber('cutoff', options.cutoff, { above: 0.5, max: 1 }),
    queue: checkQueue(options.queue),
    plan: await readGridPlan(job, options),
    halfSamples,
    halves: await drawHalves(job, options, halfSamples / 2),
  };
}
