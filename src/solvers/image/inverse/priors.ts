// The priors of inverse problems, and how strong each should be for a given noise. All is in units in which
// the image has a standard deviation of about 1, and the operator a norm of 1. The constants were chosen on the
// tuning pictures of bench/deblur-quality.js.
import * as tf from '@tensorflow/tfjs-core';
import { mean } from '../../../core/statistics.js';
import { adaptiveRidge } from './adaptive-ridge.js';
import { type Round, shrinkInRounds } from './cosine-rounds.js';
import { objectiveOf } from './objective.js';
import { solvePilot } from './pilot.js';
import type { InverseProblem } from './problem.js';
import { type Ridge, Splitting } from './splitting.js';
import { type Stopping, VariationSolver } from './variation.js';

/** Isotropic total variation's λ is `factor` · gain · deviation ^ `power`. */
const VARIATION = { factor: 1.25, power: 1.35 };
/** Anisotropic differences sum to more, so their λ is this share of that. */
const ANISOTROPIC_SHARE = 0.8;
/**
 * The deviation that the rounds assume falls geometrically from `first` to `last`, which are functions of the
 * data's. A round's weight is `weight` times the data's variance over the one that it assumes.
 */
const ROUNDS = {
  count: 8,
  first: (deviation: number) => 0.112 * deviation ** 0.1,
  last: (deviation: number) => 0.19 * deviation ** 0.4,
  weight: 0.6,
};
/** `bar-dct`'s λ over the variance, as in denoising. */
const COSINE_RATIO = 0.75;
/** A floor on the variance, since the rounds divide by it. */
const LEAST_VARIANCE = 1e-10;

export interface InverseSolution {
  /** For each colour. The scope of the operator's job owns them. */
  x: tf.Tensor2D[];
  iterations: number;
  gap: number;
  objective?: number;
}

export interface InverseTask extends Stopping {
  start: tf.Tensor2D[];
  lambdas: number[];
  /** The root mean square length of A's columns: what white noise of 1 becomes in Aᵀy. */
  gain: number;
}

export interface Prior {
  /** Lambda is in this power of the values' units. */
  power: 1 | 2;
  lambdaFor(deviation: number, gain: number): number;
  solve(problem: InverseProblem, task: InverseTask): Promise<InverseSolution>;
}

const variationLambda = (deviation: number, gain: number): number =>
  VARIATION.factor * gain * deviation ** VARIATION.power;

/** ADMM's x meets its bound only in the limit. */
function solutionOf({ splitting, iterations, residual }: VariationSolver): InverseSolution {
  const { lowest } = splitting.problem;
  const x = splitting.x.map((values) =>
    lowest === undefined
      ? values
      : splitting.job.scope.own(tf.maximum<tf.Tensor2D>(values, lowest)),
  );
  return { x, iterations, gap: residual };
}

function totalVariation(isotropic: boolean): Prior {
  return {
    power: 1,
    lambdaFor: (deviation, gain) =>
      (isotropic ? 1 : ANISOTROPIC_SHARE) * variationLambda(deviation, gain),
    async solve(problem, task) {
      const prior = { lambdas: task.lambdas, isotropic };
      const solver = new VariationSolver(await Splitting.from(problem, task.start), prior);
      await solver.iterate(task);
      solver.dispose();
      const solution = solutionOf(solver);
      return { ...solution, objective: await objectiveOf(problem, prior, solution.x) };
    },
  };
}

const ridged: Prior = {
  power: 1,
  lambdaFor: variationLambda,
  async solve(problem, task) {
    const solver = await solvePilot(problem, task.start, task.lambdas, task.maxIterations - 1);
    // The noise is inferred from lambda, so that passing the same lambda repeats the result.
    const deviation = (mean(task.lambdas) / variationLambda(1, task.gain)) ** (1 / VARIATION.power);
    const ridges: Ridge[] = [];
    for (const [colour, pilot] of solver.splitting.x.entries())
      ridges.push(await adaptiveRidge(problem, pilot, colour, deviation));
    solver.addRidges(ridges);
    await solver.iterate(task);
    return solutionOf(solver);
  },
};

function roundsFor(variances: number[]): Round[] {
  const variance = mean(variances);
  const [first, last] = [ROUNDS.first, ROUNDS.last].map((rule) => rule(Math.sqrt(variance)));
  return Array.from({ length: ROUNDS.count }, (_, round) => {
    const assumed = (first * (last / first) ** (round / (ROUNDS.count - 1))) ** 2;
    return {
      lambdas: variances.map((own) => (COSINE_RATIO * assumed * own) / variance),
      weight: (ROUNDS.weight * variance) / assumed,
    };
  });
}

/** Its lambda is the variance of the noise. */
const cosines: Prior = {
  power: 2,
  lambdaFor: (deviation) => deviation ** 2,
  async solve(problem, task) {
    const variances = task.lambdas.map((lambda) => Math.max(lambda, LEAST_VARIANCE));
    const lambdas = variances.map((variance) => variationLambda(Math.sqrt(variance), task.gain));
    const pilot = await solvePilot(problem, task.start, lambdas);
    pilot.dispose();
    const x = await shrinkInRounds(pilot.splitting, roundsFor(variances));
    return { x, iterations: pilot.iterations + ROUNDS.count, gap: 0 };
  },
};

export const PRIORS = {
  'bar-dct': cosines,
  'tv-ridge': ridged,
  'tv-isotropic': totalVariation(true),
  tv: totalVariation(false),
};
