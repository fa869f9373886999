// Whether the noise has waves, and what a break then costs. Prices are multiples of that in white noise. They
// were set on simulated scenes and on eight real profiles with planted events.
import type { Run } from '../../../core/run.js';
import { mean, quantile } from '../../../core/statistics.js';
import { sumOver } from '../../../core/vector.js';
import { partitionAtPrice, type PartitionProblem } from '../../../solvers/signal/partition.js';
import { lengthOf, samplesOf, weightedMean } from '../../../solvers/signal/stack.js';
import type { Observed } from '../noise/observed.js';
import {
  chooseAmongWaves,
  correlatedVariance,
  fitNoise,
  measureNoise,
  NO_WAVE,
  type NoiseModel,
  stretched,
  type WavePrices,
} from './waves.js';

/** The noise is first fitted about the breaks that are sure, and then about those that are likely. */
const SURE = 3;
const LIKELY = 1.25;
const CANDIDATE = 0.35;
/** The share of a break's price that is charged for a return to the previous level. */
const RETURN = 0.4;
/** What waves must take off the misfit, beyond 2 for each sample. White noise does so about once in 200. */
const EVIDENCE = 6;
/**
 * Faint steps can pass for a wave. Against the breaks of white noise, a true one either gains or still
 * shows, by these shares of its evidence.
 */
const TRUE_WAVE = { gain: 0.2, left: 0.04 };
/** The wave has settled once a round keeps this share of the breaks. */
const SETTLED = 0.9;
const MOST_ROUNDS = 6;
/**
 * Noise with waves also has artefacts, which look like modest events. So the price is strict where there
 * are no events or only towering ones, and falls towards the lenient one as modest ones become common.
 */
const [LENIENT, MODERATE, STRICT, TOWERING] = [0.9, 1.4, 2.4, 15];
/** A profile's events are alike in height. A step under this share of its towering ones must pay the strict price. */
const ALIKE = 0.4;
/** Modest breaks are counted per this many points. */
const STRETCH = 2000;
/** Artefacts have heavy tails, so beyond that length the lenient price grows with this power of it. */
const GROWTH = 0.12;

export interface Waves extends WavePrices {
  models: NoiseModel[];
  /** On Σ w(y − x)², for the partition among whose breaks the search chooses. */
  candidatePrice: number;
  /** What the prices are reported in, so that they suit a plain partition as far as one can. */
  variance: number;
}

/** The height of each break within a group, over all samples. */
function stepHeights(signal: Observed, bounds: number[]): number[] {
  const [samples, fixed] = [samplesOf(signal), new Set(signal.groupStarts)];
  return bounds.flatMap((bound, at) => {
    if (fixed.has(bound)) return [];
    const steps = samples.map((sample) => {
      const [left, right] = [at - 1, at].map((piece) =>
        weightedMean(sample, bounds[piece], bounds[piece + 1]),
      );
      return left.weight && right.weight && right.mean - left.mean;
    });
    return [Math.hypot(...steps)];
  });
}

/** `plain` are the bounds for white noise, and `priceOf` turns a multiple into variances. Undefined if the noise is white. */
export async function findWaves(
  signal: Observed & PartitionProblem,
  variance: number,
  plain: number[],
  priceOf: (multiple: number) => number,
  run: Run,
): Promise<Waves | undefined> {
  const [samples, length] = [samplesOf(signal), lengthOf(signal)];
  const boundsAt = async (multiple: number): Promise<number[]> =>
    (await partitionAtPrice(signal, priceOf(multiple) * variance, run)).bounds;
  const noiseAbout = (bounds: number[]): { models: NoiseModel[]; evidence: number } => {
    const fits = samples.map((sample) => fitNoise(sample, bounds));
    return {
      models: fits.map((fit, at) =>
        stretched(samples[at], { ...fit, variance: fit.variance || variance }),
      ),
      evidence: fits.reduce((sum, { evidence }) => sum + evidence - 2, 0),
    };
  };
  const pricesAt = (multiple: number): WavePrices => ({
    price: priceOf(multiple),
    returnPrice: priceOf(multiple * (1 + RETURN)) - priceOf(multiple),
  });

  let bounds = await boundsAt(SURE);
  let noise = noiseAbout(bounds);
  if (noise.evidence < EVIDENCE) return undefined;
  const candidates = await boundsAt(CANDIDATE);
  const keptAt = (multiple: number, models: NoiseModel[]): Promise<number[]> =>
    chooseAmongWaves(signal, models, candidates, pricesAt(multiple), run);
  // False breaks hide part of a strong wave, so it is measured again for as long as they grow fewer.
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const kept = await keptAt(LIKELY, noise.models);
    if (round > 0 && kept.length >= SETTLED * bounds.length) break;
    [bounds, noise] = [kept, noiseAbout(kept)];
  }
  const { models, evidence } = noise;
  const gain =
    sumOver(
      samples.length,
      (at) => measureNoise(samples[at], plain, NO_WAVE).misfit - models[at].misfit || 0,
    ) +
    priceOf(1) * (plain.length - bounds.length);
  if (evidence < EVIDENCE) return undefined;
  if (gain < TRUE_WAVE.gain * evidence && noiseAbout(plain).evidence < TRUE_WAVE.left * evidence)
    return undefined;

  const towering = stepHeights(signal, await keptAt(TOWERING, models));
  const least = ALIKE * (quantile(towering, 0.5) || 0);
  const alike = stepHeights(signal, await keptAt(MODERATE, models)).filter((one) => one >= least);
  const strict = stepHeights(signal, await keptAt(STRICT, models));
  const modest = Math.max(alike.length, strict.length) - towering.length;
  const lenient = LENIENT * Math.max(1, length / STRETCH) ** GROWTH;
  const multiple =
    modest > 0 ? lenient + (MODERATE - lenient) / (1 + (modest * STRETCH) / length) : STRICT;
  return {
    ...pricesAt(multiple),
    models,
    candidatePrice: priceOf(CANDIDATE) * variance,
    variance: mean(
      models.map((model, at) => Math.max(variance, correlatedVariance(samples[at], model))),
    ),
  };
}
