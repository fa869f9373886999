// Noise with a memory: y = level + wave + white noise, where the wave is autoregressive of order 1.
// A Kalman filter gives the generalised least squares of any breaks. A sharp step gains much under
// it, and a slow swell of the same height little.
import type { Run } from '../../../core/run.js';
import { lengthOf, samplesOf, weightedMean } from '../../../solvers/signal/stack.js';
import { forEachGroup, type Observed } from '../noise/observed.js';
import { countObserved } from '../problem.js';

interface Wave {
  /** Its variance, over that of the white noise on a point of weight 1. */
  size: number;
  /** The correlation of neighbours. */
  memory: number;
}

export const NO_WAVE: Wave = { size: 0, memory: 0 };

export interface NoiseModel extends Wave {
  /** Of the white noise on a point of weight 1. */
  variance: number;
  /** −2 log likelihood, up to a constant. */
  misfit: number;
}

/**
 * The beam width at each candidate, and how many of those hypotheses may end an event. A wider beam
 * gives the same breaks.
 */
const [BEAM, RETURNS] = [8, 2];
/** A wave's size and span are sought within so many doublings of 1. */
const WIDEST_SEARCH = 9;
const MOVES = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
  [1, -1],
  [-1, 1],
];
/** A move must take this much off the misfit: a tenth of what chance gives. */
const LEAST_GAIN = 0.1;
/** A wave's span is stretched by at most this factor, and to at most so many points. */
const STRETCH = { factor: 4, span: 16 };
/** A strong wave would then pass for short events, so the stretch fades between these correlations of neighbours. */
const STRONG = { from: 0.35, wholly: 0.55 };

/** The filter's state: the level and the wave, their variances, and their covariance. */
const LEVEL = 0;
const WAVE = 1;
const LEVEL_VARIANCE = 2;
const WAVE_VARIANCE = 3;
const COVARIANCE = 4;
const STATE = 5;

function forgetLevel(state: Float64Array, at: number): void {
  state[at + LEVEL_VARIANCE] = Infinity;
}

function startFilter(state: Float64Array, at: number, { size }: Wave): void {
  state[at + WAVE] = 0;
  state[at + WAVE_VARIANCE] = size;
  forgetLevel(state, at);
}

/** Takes in a point, and returns its squared error of prediction, over that error's variance. */
function filter(state: Float64Array, at: number, model: Wave, y: number, weight: number): number {
  const { size, memory } = model;
  const wave = memory * state[at + WAVE];
  const waveVariance = size + memory * memory * (state[at + WAVE_VARIANCE] - size);
  const covariance = memory * state[at + COVARIANCE];
  const levelVariance = state[at + LEVEL_VARIANCE];
  if (weight === 0 || levelVariance === Infinity) {
    state[at + WAVE] = wave;
    state[at + WAVE_VARIANCE] = waveVariance;
    state[at + COVARIANCE] = weight === 0 ? covariance : -waveVariance;
    if (weight === 0) return 0;
    state[at + LEVEL] = y - wave;
    state[at + LEVEL_VARIANCE] = waveVariance + 1 / weight;
    return 0;
  }
  const error = y - state[at + LEVEL] - wave;
  const ofLevel = levelVariance + covariance;
  const ofWave = waveVariance + covariance;
  const precision = 1 / (ofLevel + ofWave + 1 / weight);
  state[at + LEVEL] += ofLevel * precision * error;
  state[at + WAVE] = wave + ofWave * precision * error;
  state[at + LEVEL_VARIANCE] = levelVariance - ofLevel * precision * ofLevel;
  state[at + WAVE_VARIANCE] = waveVariance - ofWave * precision * ofWave;
  state[at + COVARIANCE] = covariance - ofLevel * precision * ofWave;
  return error * precision * error;
}

/** The likeliest variance for a wave of this shape, about the segments that begin at `bounds`. */
export function measureNoise(signal: Observed, bounds: number[], wave: Wave): NoiseModel {
  const { y, weights } = signal;
  const { size, memory } = wave;
  const state = new Float64Array(STATE);
  let [squares, logDeterminant, product, count, next] = [0, 0, 1, 0, 0];
  forEachGroup(signal, (start, end) => {
    startFilter(state, 0, wave);
    // What the wave's variance would be if the levels were known.
    let doubt = size;
    for (let at = start; at < end; at++) {
      if (at === bounds[next]) {
        forgetLevel(state, 0);
        next++;
      }
      squares += filter(state, 0, wave, y[at], weights[at]);
      if (weights[at] > 0) count++;
      const growth = 1 + doubt * weights[at];
      doubt = size + memory * memory * (doubt / growth - size);
      product *= growth;
      if (product > 1e100) [logDeterminant, product] = [logDeterminant + Math.log(product), 1];
    }
  });
  const variance = squares / count;
  const misfit = count * Math.log(variance) + logDeterminant + Math.log(product);
  return { size, memory, variance, misfit };
}

export function meanWeight(signal: Observed): number {
  return weightedMean(signal, 0, signal.y.length).weight / countObserved(signal);
}

/**
 * The likeliest noise about given segments, by a compass search on the logarithms of the wave's size
 * and span, and how much it takes off the misfit of white noise.
 */
export function fitNoise(signal: Observed, bounds: number[]): NoiseModel & { evidence: number } {
  const white = measureNoise(signal, bounds, NO_WAVE);
  const weight = meanWeight(signal);
  let [best, place] = [white, [0, 0]];
  const attempt = (size: number, span: number): boolean => {
    if (Math.abs(size) > WIDEST_SEARCH || span < 0 || span > WIDEST_SEARCH) return false;
    const wave = { size: 2 ** size / weight, memory: Math.exp(-(2 ** -span)) };
    const model = measureNoise(signal, bounds, wave);
    if (!(model.misfit < best.misfit - LEAST_GAIN)) return false;
    [best, place] = [model, [size, span]];
    return true;
  };
  for (const span of [1, 4]) attempt(-5, span);
  for (const step of best === white ? [] : [2, 1, 0.5]) {
    while (MOVES.some(([size, span]) => attempt(place[0] + step * size, place[1] + step * span)));
  }
  return { ...best, evidence: white.misfit - best.misfit || 0 };
}

/**
 * Real waves reach further than their likeliest span. This stretches one, and keeps its effect on long
 * means. The variance that it loses goes to the white noise.
 */
export function stretched(
  signal: Observed,
  { size, memory, variance, misfit }: NoiseModel,
): NoiseModel {
  const relative = size * meanWeight(signal);
  const correlation = (memory * relative) / (1 + relative);
  const share = Math.min(1, (STRONG.wholly - correlation) / (STRONG.wholly - STRONG.from));
  const factor = Math.max(1, Math.min(STRETCH.factor ** share, -STRETCH.span * Math.log(memory)));
  const growth = 1 + relative * (1 - 1 / factor);
  return {
    size: size / factor / growth,
    memory: memory ** (1 / factor),
    variance: variance * growth,
    misfit,
  };
}

/** The variance of long means, if the wave is most of the noise. Else 0. */
export function correlatedVariance(
  signal: Observed,
  { size, memory, variance }: NoiseModel,
): number {
  const relative = size * meanWeight(signal);
  return relative > 1 ? variance * (1 + (relative * (1 + memory)) / (1 - memory)) : 0;
}

/** The breaks so far, as a list that hypotheses share. */
interface History {
  start: number;
  before?: History;
}

interface Hypothesis {
  history: History;
  cost: number;
  /** A filter for each sample. */
  state: Float64Array;
  /** The filters as they were at the last break, if an event may end by going back to their levels. */
  left?: Float64Array;
}

/** In variances of the noise. */
export interface WavePrices {
  price: number;
  /** The price of a break that returns to the level before the last, and so fits no new one. */
  returnPrice: number;
}

function withNewLevel(
  { history, cost, state: left }: Hypothesis,
  start: number,
  price: number,
): Hypothesis {
  const state = left.slice();
  for (let at = 0; at < state.length; at += STATE) forgetLevel(state, at);
  return { history: { start, before: history }, cost: cost + price, state, left: left.slice() };
}

function withOldLevel(parent: Hypothesis, start: number, price: number): Hypothesis {
  const [state, left] = [parent.state.slice(), parent.left as Float64Array];
  for (let at = 0; at < state.length; at += STATE) {
    state[at + LEVEL] = left[at + LEVEL];
    state[at + LEVEL_VARIANCE] = left[at + LEVEL_VARIANCE];
    state[at + COVARIANCE] = 0;
  }
  return { history: { start, before: parent.history }, cost: parent.cost + price, state };
}

/** The cheapest subset of the bounds `candidates` that a beam search finds. Each sample has a model. */
export async function chooseAmongWaves(
  signal: Observed,
  models: NoiseModel[],
  candidates: number[],
  { price, returnPrice }: WavePrices,
  run: Run,
): Promise<number[]> {
  const [samples, groupStarts] = [samplesOf(signal), new Set(signal.groupStarts)];
  let beam: Hypothesis[] = [];
  for (let piece = 1; piece < candidates.length; piece++) {
    const [start, end] = [candidates[piece - 1], candidates[piece]];
    if (groupStarts.has(start)) {
      const state = new Float64Array(STATE * samples.length);
      models.forEach((model, sample) => startFilter(state, STATE * sample, model));
      beam = [{ history: { start, before: beam[0]?.history }, cost: 0, state }];
    } else {
      const returning = beam.filter(({ left }) => left).slice(0, RETURNS);
      beam = [
        ...beam.filter(({ cost }) => cost < beam[0].cost + price + returnPrice).slice(0, BEAM),
        withNewLevel(beam[0], start, price),
        ...returning.map((parent) => withOldLevel(parent, start, returnPrice)),
      ];
    }
    for (const one of beam) {
      samples.forEach(({ y, weights }, sample) => {
        let squares = 0;
        for (let at = start; at < end; at++) {
          squares += filter(one.state, STATE * sample, models[sample], y[at], weights[at]);
        }
        one.cost += squares / models[sample].variance;
      });
    }
    beam.sort((a, b) => a.cost - b.cost);
    await run.checkpoint();
  }
  const bounds = [lengthOf(signal)];
  for (let last: History | undefined = beam[0].history; last; last = last.before) {
    bounds.push(last.start);
  }
  return bounds.reverse();
}
