// What a break must gain to be kept, when no lambda is given. The constants were set on the scenes of
// bench/signal-breaks.js, with other seeds than it uses, except where a comment names real data.
import { type Run, withScope } from '../../../core/run.js';
import {
  type Partition,
  partitionAtPrice,
  type PartitionProblem,
} from '../../../solvers/signal/partition.js';
import { type Observed, sampleStretches } from '../noise/observed.js';
import {
  correlationEvidence,
  noiseByScale,
  residualsOf,
  WAVE_SPAN,
  withoutWaves,
} from './residuals.js';

type Signal = Observed & PartitionProblem;

/** In white noise a break costs log(points per break) + this many variances. */
const BASE_PRICE = 6.25;
/** Few points give a poor estimate of the noise, so the price is raised by this over their number. */
const SHORT_SIGNAL = 15;
/** The noise is measured about the breaks that are worth this many times their price. */
const SURE = 2;
/** Waves are measured about those worth this many times. */
const SURE_AMONG_WAVES = 3;
/** Taking out a wave takes part of every faint step with it, so the price falls by this factor. */
const WAVE_DISCOUNT = 0.75;
/** In variances, what each degree of freedom of a wave must gain. Akaike's rule would have 2. */
const WAVE_PRICE = 2.2;
/**
 * Real noise that is correlated has local artefacts too, and goes on growing beyond the largest scale
 * measured. Its variance is raised by its last growth, within these factors. The upper one was set on
 * Coriell 05296, to keep its artefacts from being segments.
 */
const MARGIN = { least: 1.25, most: 1.75 };
/** A lower price is taken if it adds more than this share of breaks, which is twice what noise adds. */
const CHANCE_GAIN = 0.06;
const MOST_ROUNDS = 12;

export interface Price {
  /** On Σ w(y − x)². */
  price: number;
  /** If the signal has waves, the price of the breaks about which they are measured. */
  wavePrice?: number;
}

/** Finds the breaks, in the signal less its waves if it has some. */
export function partitionAt(
  signal: Signal,
  { price, wavePrice }: Price,
  run: Run,
  stage?: string,
): Promise<Partition> {
  if (wavePrice === undefined) return partitionAtPrice(signal, price, run, stage);
  return withScope(async ({ workspace }) => {
    const { bounds } = await partitionAtPrice(signal, wavePrice, run);
    const calm = withoutWaves(signal, residualsOf(signal, bounds, workspace), workspace);
    return partitionAtPrice(calm, price, run, stage);
  });
}

/**
 * The variance of correlated noise over long stretches. Too low a price turns it into segments, whose
 * residuals show only part of it, so it is measured again at each higher price until it settles.
 */
async function longRunVariance(
  first: Observed,
  noise: number,
  residualsAt: (level: number) => Promise<Observed>,
): Promise<number> {
  let levels = noiseByScale(first, noise);
  let level = noise;
  for (let round = 0; round < MOST_ROUNDS && levels[levels.length - 1] > 1.05 * level; round++) {
    level = levels[levels.length - 1];
    levels = noiseByScale(await residualsAt(level), noise);
  }
  const last = levels[levels.length - 1];
  const growth = (last / (levels.at(-3) ?? noise)) ** 2;
  return Math.max(level, last) ** 2 * Math.min(MARGIN.most, MARGIN.least * growth);
}

/** `noise` is above 0. */
export function choosePrice(signal: Signal, noise: number, run: Run): Promise<Price> {
  return withScope(async ({ workspace }) => {
    await run.checkpoint({ stage: 'choosing lambda', fraction: 0 });
    const { length } = signal.y;
    const sample = { ...sampleStretches(signal, workspace), minLength: signal.minLength };
    const segmentsFor = (breaks: number): number => 1 + (breaks * length) / sample.y.length;
    const whitePrice = (breaks: number): number =>
      (Math.log(length / segmentsFor(breaks)) + BASE_PRICE) * (1 + SHORT_SIGNAL / length);

    const residualsAt = async (level: number): Promise<Observed> => {
      const { bounds } = await partitionAtPrice(sample, SURE * whitePrice(0) * level ** 2, run);
      return residualsOf(sample, bounds, workspace);
    };
    const residuals = await residualsAt(noise);
    const evidence = correlationEvidence(residuals);
    const longRun =
      evidence > 0 ? await longRunVariance(residuals, noise, residualsAt) : noise ** 2;
    const variance = noise ** 2 * (longRun / noise ** 2) ** evidence;

    // The more breaks there are, the fewer places each has to choose from, and the less it must gain.
    let price = whitePrice(0) * variance;
    let plain = await partitionAtPrice(sample, price, run);
    while (plain.breaks > 0) {
      const lower = whitePrice(plain.breaks) * variance;
      const finer = await partitionAtPrice(sample, lower, run);
      if (finer.breaks - plain.breaks < Math.max(2, CHANCE_GAIN * plain.breaks)) break;
      [price, plain] = [lower, finer];
    }
    if (evidence === 1 || plain.breaks === 0 || length < 3 * WAVE_SPAN) return { price };

    const wavePrice = SURE_AMONG_WAVES * price;
    const wavy = await partitionAt(sample, { price, wavePrice }, run);
    const gain = plain.error - wavy.error + price * (plain.breaks - wavy.breaks);
    const hasWaves = gain > (WAVE_PRICE * noise ** 2 * sample.y.length) / WAVE_SPAN;
    return hasWaves ? { price: WAVE_DISCOUNT * price, wavePrice } : { price };
  });
}
